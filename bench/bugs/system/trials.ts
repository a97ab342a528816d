// Short random runs from random states. They show that a planted bug changes behaviour, with no help from any suite.
import { Csr, Status } from "../../../src/isa/csrs.js";
import type { Operands } from "../../../src/isa/encoding.js";
import type { InstructionSet } from "../../../src/isa/instruction-set.js";
import { Random } from "../../../src/program/isa/random.js";
import { machineSpecFor } from "../../../src/run/twin.js";
import { Machine, type Snapshot } from "../../../src/sim/machine.js";
import { loadTarget } from "../../../src/target/load.js";
import type { Bug } from "../bug.js";
import { targetFor } from "../targets.js";
import { type Fault, FaultyCore } from "./faulty-core.js";

const [BASE, CODE_BYTES, BYTES] = [0x8000_0000, 192, 256];
const [MSIP, MTIMECMP] = [0x200_0000, 0x200_4000];
/** x5 to x9 hold any values. These hold the addresses of data, msip and mtimecmp. */
const [DATA, SOFTWARE, COMPARE] = [10, 11, 12];
const STEPS = 24;
const MOST_TRIALS = 30_000;

const CSRS = [
  ...[Csr.mstatus, Csr.mstatus, Csr.mstatus, Csr.mie, Csr.mie, Csr.mscratch, Csr.mscratch, Csr.mepc, Csr.mtvec],
  ...[Csr.mip, Csr.mcause, Csr.mtval, Csr.misa, Csr.mhartid, Csr.fcsr, Csr.frm, 0x100, 0x7b0],
  ...[
    Csr.mcycle,
    Csr.mcycleh,
    Csr.minstret,
    Csr.minstreth,
    Csr.cycle,
    Csr.cycleh,
    Csr.instret,
    Csr.instreth,
    Csr.timeh,
  ],
  ...[Csr.pmpcfg0, Csr.pmpcfg0, Csr.pmpaddr0, Csr.pmpaddr0 + 1],
];
const EXACT = [0, 0xffffffff, 0x8330000f, 0x10200073, 0x7b200073, 0x12000073, 0x30208073, 0xf3, 0x6101, 0x8002, 0x8001];

/** Instructions that are likely to meet: few registers, few CSRs, and addresses close together. */
function snippet(set: InstructionSet, random: Random, hasMachineMode: boolean): number[] {
  const register = (): number => random.pick([0, 5, 5, 6, 6, 8, 9]);
  const make = (name: string, operands: Partial<Operands> = {}): number[] =>
    set.has(name) ? [set.encode(name, { rd: register(), rs1: register(), rs2: register(), ...operands })] : [];
  const oneOf = (names: string, operands?: Partial<Operands>): number[] =>
    make(random.pick(names.split(" ")), operands);
  const csr = (imm = random.pick(CSRS)): number[] =>
    oneOf("csrrw csrrs csrrs csrrc csrrwi csrrsi csrrci", { imm, ...(random.below(8) ? {} : { rs1: 24 }) });
  const access = (): number[] =>
    oneOf("lw lw lh lb sw sw sb", {
      rs1: random.pick([DATA, DATA, 5, 6]),
      imm: random.below(3) ? 4 * random.below(8) : random.below(32),
    });
  const counter = (): number[] =>
    make("csrrs", { rs1: 0, imm: random.pick([Csr.cycle, Csr.cycleh, Csr.instret, Csr.instret]) });
  const sparse = (bits: number): number => Number(random.bits(bits) & random.bits(bits) & random.bits(bits));
  const same = random.pick(CSRS);
  const arithmetic = (): number[] => oneOf("add sub mul div");
  if (!hasMachineMode) return random.pick([counter, arithmetic, () => make("lw", { rs1: DATA })])();
  return random.pick([
    csr,
    counter,
    access,
    access,
    arithmetic,
    arithmetic,
    () => [...csr(same), ...(random.below(2) ? arithmetic() : []), ...csr(same)],
    () => [...csr(random.pick([Csr.mepc, Csr.mstatus, Csr.mtvec, Csr.mie])), ...oneOf("mret ecall add")],
    () => [...csr(Csr.pmpcfg0), ...access()],
    () => [...csr(Csr.frm), ...make("fcvt.s.w", { rm: 7 })],
    () => oneOf("ecall ebreak c.ebreak mret mret wfi fence.i"),
    () => oneOf("beq bne jal", { imm: random.pick([8, 8, 12, 10]) }),
    () => make("jalr"),
    () => oneOf("c.addi c.lw c.sw", { rd: 8, rs1: DATA, rs2: 9, imm: 4 }),
    () => oneOf("amoadd.w fld", { rs1: random.pick([DATA, 5]) }),
    () => make("sw", { rs1: SOFTWARE }),
    () => make("sw", { rs1: COMPARE, rs2: 0, imm: 4 }),
    () => [random.pick(EXACT)],
    () => [
      ((sparse(17) << 15) |
        (random.below(256) << 7) |
        (random.pick([0, 1, 3, 4, 6, 8, 11, 12, 12, 14, 20, 24, 25, 28]) << 2) |
        3) >>>
        0,
    ],
    () => [
      ((random.pick([1, 16, 20, 32, 33, 8]) << 25) |
        (sparse(10) << 15) |
        (random.below(256) << 7) |
        random.pick([0x13, 0x33, 0x1b, 0x2f])) >>>
        0,
    ],
    () => [(random.below(8) << 13) | ((random.below(2) ? sparse(11) : random.below(2048)) << 2) | random.below(3)],
    // Overwrites the instruction behind fence.i, or one that has already run.
    () => [...make("auipc", { rd: 7 }), ...make("sw", { rs1: 7, imm: 12 }), ...make("fence.i"), ...arithmetic()],
    () => [
      ...make("auipc", { rd: 7 }),
      ...arithmetic(),
      ...make("sw", { rs1: 7, imm: 4 }),
      ...make("fence.i"),
      ...make("jal", { imm: -12 }),
    ],
  ])();
}

export class Trials {
  private readonly machine: Machine;
  private readonly reset: Snapshot;
  private readonly starts: Snapshot[] = [];
  private readonly rightResults: string[] = [];

  /** With `ownInterrupts`, only `onMachine` may be used. */
  constructor(target: string, ownInterrupts = false) {
    const memory = [{ base: BASE, size: 4096, writable: true }];
    const spec = { ...machineSpecFor(loadTarget(target)), memory, cyclesPerTick: 1 };
    this.machine = new Machine(spec, { entry: BASE, segments: [] }, { ownInterrupts });
    this.reset = this.machine.snapshot();
  }

  /** The first trial that ends otherwise than on a correct core. */
  firstChanged(fault: () => Fault): number | undefined {
    for (let trial = 0; trial < MOST_TRIALS; trial++) {
      this.rightResults[trial] ??= this.withFault(trial, {});
      if (this.withFault(trial, fault()) !== this.rightResults[trial]) return trial;
    }
    return undefined;
  }

  withFault(trial: number, fault: Fault): string {
    this.start(trial);
    return this.result(new FaultyCore(this.machine).run(fault, STEPS).kind);
  }

  /** The same trial, run by the machine alone. */
  onMachine(trial: number): string {
    this.start(trial);
    for (let step = 0; step < STEPS; step++) {
      const { stop } = this.machine.step();
      if (stop) return this.result(stop.kind);
    }
    return this.result("limit");
  }

  /** What a program could find out. */
  private result(ending: string): string {
    const { machine } = this;
    const registers = Array.from({ length: 32 }, (_, index) => machine.readRegister("x", index));
    const floats = [0, 5, 6, 8, 9].map((index) => machine.readRegister("f", index));
    const memory = Buffer.from(machine.readMemory(BASE, BYTES)).toString("latin1");
    return [
      ending,
      machine.pc,
      machine.privilege,
      registers,
      floats,
      CSRS.map((number) => machine.readCsr(number)),
      memory,
    ].join();
  }

  private start(trial: number): void {
    this.starts[trial] ??= this.prepare(new Random(`trial ${trial}`));
    this.machine.restore(this.starts[trial]);
  }

  private prepare(random: Random): Snapshot {
    const { machine } = this;
    const { instructionSet: set, spec } = machine;
    machine.restore(this.reset);
    const store = (address: number, value: number): void => {
      machine.writeMemory(BASE, new Uint8Array(Uint32Array.of(set.encode("sw", { rs1: 5, rs2: 6 })).buffer));
      machine.writeRegister("x", 5, BigInt(address));
      machine.writeRegister("x", 6, BigInt(value));
      machine.pc = BigInt(BASE);
      machine.step();
    };
    store(MSIP, Number(random.below(4) === 0));
    store(MTIMECMP, random.below(12));
    store(MTIMECMP + 4, random.below(2));

    const memory = Buffer.from(Array.from({ length: BYTES }, () => random.below(256)));
    const starts: number[] = [];
    for (let at = 0; at < CODE_BYTES; ) {
      starts.push(BASE + at);
      for (const bits of snippet(set, random, spec.privileged))
        at =
          (bits & 3) === 3 || !set.has("c.addi")
            ? memory.writeUInt32LE(bits, at)
            : memory.writeUInt16LE(bits & 0xffff, at);
    }
    machine.writeMemory(BASE, memory);
    machine.pc = BigInt(BASE);

    const code = (): number => random.pick(starts);
    const value = (): bigint =>
      random.pick([
        0n,
        -1n,
        0x88n,
        0x800n,
        BigInt(code()),
        BigInt(code()),
        BigInt(BASE + CODE_BYTES + random.below(32)),
        random.bits(32),
        random.bits(64),
      ]);
    for (let index = 1; index < DATA; index++) machine.writeRegister("x", index, value());
    for (const [index, address] of [
      [DATA, BASE + CODE_BYTES + 16],
      [SOFTWARE, MSIP],
      [COMPARE, MTIMECMP],
    ] as const)
      machine.writeRegister("x", index, BigInt(address));
    for (const number of [Csr.mscratch, Csr.mcause, Csr.mtval, Csr.mcounteren, Csr.mcycleh, Csr.minstreth])
      machine.writeCsr(number, value());
    for (const number of [Csr.mcycle, Csr.minstret]) machine.writeCsr(number, random.pick([0n, -4n]));
    machine.writeCsr(Csr.mcountinhibit, random.pick([0n, 0n, 0n, 5n]));
    machine.writeCsr(Csr.mstatus, random.bits(32) & ~BigInt(random.below(4) ? Status.mprv : 0));
    machine.writeCsr(Csr.mie, random.pick([0n, 0x8n, 0x80n, 0x88n]));
    machine.writeCsr(Csr.mepc, BigInt(code()));
    machine.writeCsr(Csr.mtvec, BigInt((code() & ~3) + 2 ** 32 + random.below(2)) & 0xffffffffn);
    if (spec.pmpEntries > 0) this.protect(random);
    if (spec.userMode && random.below(4) === 0) machine.stepper().privilege = 0;
    return machine.snapshot();
  }

  /** Up to three entries near the code or the data, in front of one that usually lets everything through. */
  private protect(random: Random): void {
    const { machine } = this;
    const address = (): number => BASE / 4 + (random.below(2) ? random.below(8) : CODE_BYTES / 4 + random.below(12));
    for (let index = 0; index < 3; index++) machine.writeCsr(Csr.pmpaddr0 + index, BigInt(address()));
    machine.writeCsr(Csr.pmpaddr0 + 15, -1n);
    machine.writeCsr(Csr.pmpcfg0, random.below(2) ? random.bits(24) : 0n);
    machine.writeCsr(
      Csr.pmpcfg0 + (machine.spec.isa.xlen === 32 ? 3 : 2),
      random.below(8) ? 0x1fn << BigInt(machine.spec.isa.xlen - 8) : 0n,
    );
  }
}

const trialsByTarget = new Map<string, Trials>();

export function changesBehaviour(bug: Bug): boolean {
  const target = targetFor(bug);
  const trials = trialsByTarget.get(target) ?? new Trials(target);
  trialsByTarget.set(target, trials);
  return bug.fault !== undefined && trials.firstChanged(bug.fault) !== undefined;
}
