import { LONGEST_SEQUENCE, modelsPipeline, mostCycles, stallCycles } from "../isa/costs.js";
import { type InstructionKind, isRelative, kindOf } from "../isa/effects.js";
import type { Decoded } from "../isa/instruction.js";
import { instructionSetFor } from "../isa/instruction-set.js";
import { Bus } from "./bus.js";
import { CompiledCore } from "./codegen.js";
import { GuestConsole } from "./console.js";
import { Counters } from "./counters.js";
import { buildCsrFile } from "./csr-file.js";
import type { CsrRegister } from "./csr-register.js";
import type { Device, DeviceHost, Stateful } from "./devices/device.js";
import { Htif } from "./devices/htif.js";
import { createDevices } from "./devices/index.js";
import { Semihosting } from "./devices/semihosting.js";
import { SliceRunner } from "./engine.js";
import { HartState } from "./hart-state.js";
import { State } from "./layout.js";
import { Memory } from "./memory.js";
import { Mmu } from "./mmu.js";
import type { MachineOptions } from "./options.js";
import { Privileged } from "./privileged.js";
import { Protection } from "./protection.js";
import type { MachineSpec } from "./spec.js";
import { Cause, type Stop, type Trap } from "./stop.js";
import { createSystem } from "./system.js";
import { Timer } from "./timer.js";

const DEFAULT_OUTPUT_LIMIT = 2 ** 26;

/** Wires a machine's parts together, and runs it from one event to the next: a trap, an interrupt, a stop. */
export class Scheduler implements DeviceHost {
  readonly core: CompiledCore;
  readonly memory: Memory;
  readonly hart: HartState;
  readonly timer: Timer;
  readonly privileged: Privileged;
  readonly console: GuestConsole;
  readonly mmu: Mmu;
  readonly bus: Bus;
  readonly csrs: ReadonlyMap<number, CsrRegister>;
  readonly engine: SliceRunner;
  readonly stateful: Stateful[];
  /** `halt` is a stop that the machine cannot go on from. */
  state: { halt: Stop | undefined } = { halt: undefined };
  /** What the last call to `advance` came across. */
  trap: Trap | undefined;
  csrWritten: number | undefined;

  private readonly devices: readonly Device[];
  private readonly htif: Htif | undefined;
  private readonly slowestInstruction: number;
  private pause: Stop | undefined;
  private waiting: "sleep" | "spin" | undefined;
  private readonly protection: Protection;

  constructor(
    spec: MachineSpec,
    start: number,
    private readonly options: MachineOptions,
  ) {
    this.core = new CompiledCore(
      options.instructionSet ?? instructionSetFor(spec.isa),
      spec.misaligned === "trap",
      spec.cycleCosts,
    );
    const hasSequences = spec.cycleCosts && this.core.set.bases.some(({ steps }) => steps);
    this.slowestInstruction = mostCycles(spec.cycleCosts) * (hasSequences ? LONGEST_SEQUENCE : 1);
    this.memory = new Memory(spec.memory, start);
    this.hart = new HartState(this.memory.view, spec.isa.xlen);
    this.hart.pc = BigInt(start);
    // Nothing could switch the unit on in a core that has no mstatus, and with Zfinx it is never off.
    if (!spec.privileged || this.core.floatsInX) this.hart.floatStatus = 3;
    this.timer = new Timer(
      this.hart,
      spec.cyclesPerTick ?? 1,
      spec.interruptDelayCycles,
      spec.protectedTimer === "mtime",
    );
    if (spec.resetTimerCompare !== undefined) this.timer.state.compare = BigInt(spec.resetTimerCompare);
    this.privileged = new Privileged(spec, this.hart, this.timer, options.fatalTrapHandler);
    this.privileged.onTrap = (trap, fatal) => {
      this.trap = trap;
      if (fatal) this.state.halt = { kind: "trap", trap };
    };
    this.console = new GuestConsole(options.maxOutputBytes ?? DEFAULT_OUTPUT_LIMIT, () =>
      this.pauseFor({ kind: "output-limit" }),
    );
    const devices = createDevices(spec.devices, this);
    this.devices = devices;
    this.htif = devices.find((device) => device instanceof Htif);
    this.mmu = new Mmu(this.privileged.supervisor, spec.isa.xlen, this.memory, this.privileged);
    this.bus = new Bus(
      this,
      this.mmu,
      devices,
      this.core.trapsMisaligned,
      (stop) => this.pauseFor(stop),
      options.openBus,
    );

    const { hart, timer, privileged, bus } = this;
    const counters = new Counters(hart, 1 + stallCycles(spec.cycleCosts, "system"));
    const semihosting = spec.semihosting ? new Semihosting(this, spec.clockHz) : undefined;
    const parts = { spec, hart, timer, privileged, counters };
    this.csrs = buildCsrFile(parts);
    this.stateful = [this, timer, privileged, counters, semihosting, ...devices].filter(
      (part) => part?.state,
    ) as Stateful[];
    const system = createSystem({
      ...parts,
      bus,
      semihosting,
      csrs: this.csrs,
      onCsrWrite: (number) => {
        this.csrWritten = number;
      },
      onWait: () => this.waitFor("sleep"),
      onJumpToSelf: () => {
        // A `jalr` to itself may change its own base register, and `mret` changes the mode.
        if (isRelative(this.lastKind)) this.waitFor("spin");
      },
    });
    const onlyInterprets = options.instructionSet || modelsPipeline(spec.cycleCosts);
    const translation = onlyInterprets ? "never" : (options.translation ?? "auto");
    this.protection = new Protection(this, bus);
    this.engine = new SliceRunner(
      this.core,
      this.memory,
      hart,
      this.protection,
      system,
      translation,
      options.profile ?? false,
    );
  }

  get lastDecoded(): Decoded | undefined {
    return this.core.decode(this.hart.bits);
  }

  exit(code: number): void {
    this.state.halt ??= { kind: "exit", code };
    this.hart.yield();
  }

  /** To be called when breakpoints or watchpoints change. */
  reconsiderProtection(): void {
    this.protection.reconsider();
  }

  /** Queues bytes for the guest to read from its console. */
  type(bytes: Uint8Array): void {
    for (const byte of bytes) this.console.input.push(byte);
    for (const device of this.devices) device.noticeInput?.();
  }

  /** Takes a request that is still half written, because the guest will do no more. */
  flushDevices(): void {
    this.htif?.serve();
  }

  /** Takes one interrupt, or runs up to `limit` instructions. Returns a stop if there is a reason for one. */
  advance(limit: number, mayTranslate: boolean): Stop | undefined {
    const { hart, privileged } = this;
    this.trap = this.csrWritten = this.pause = this.waiting = undefined;
    if (this.state.halt) return this.state.halt;
    const end = hart.retired + limit;
    const untilInterrupt = this.cyclesUntilInterrupt;
    if (untilInterrupt === 0) privileged.interrupt(privileged.dueInterrupt as number);
    else if (hart.view.getUint8(State.pc) & (this.core.hasCompressed ? 1 : 3))
      privileged.raise(Cause.misalignedFetch, hart.pc);
    else {
      const untilDevice = (this.htif?.state.dueAt ?? Infinity) - hart.retired;
      const budget = Math.min(limit, untilDevice, Math.ceil(untilInterrupt / this.slowestInstruction));
      this.engine.run(budget, this.protection.update() && mayTranslate);
      if (this.waiting || this.state.halt || hart.retired >= (this.htif?.state.dueAt ?? Infinity)) this.flushDevices();
      if (this.waiting === "sleep") this.sleep();
      if (this.waiting === "spin") this.spin(end - hart.retired);
    }
    return this.state.halt ?? this.pause;
  }

  private get lastKind(): InstructionKind {
    return kindOf(this.lastDecoded as Decoded);
  }

  private get cyclesUntilInterrupt(): number {
    return this.options.ownInterrupts === false ? Infinity : this.privileged.cyclesUntilInterrupt;
  }

  private pauseFor(stop: Stop): void {
    this.pause = stop;
    this.hart.yield();
  }

  private waitFor(how: "sleep" | "spin"): void {
    this.waiting = how;
    this.hart.yield();
  }

  private sleep(): void {
    const cycles = this.privileged.cyclesUntilWake;
    if (cycles === Infinity) this.pause = { kind: "asleep", pc: this.hart.pc - 4n };
    else this.hart.stall += cycles;
  }

  /** Skips to the interrupt that ends a spin, counting every turn of it. */
  private spin(limit: number): void {
    const { hart } = this;
    const cycles = this.cyclesUntilInterrupt;
    if (cycles === Infinity) this.pause = { kind: "spin", pc: hart.pc };
    else if (!this.options.profile && this.bus.breakpoints.length === 0 && !this.bus.isAtLandmark) {
      const stall = stallCycles(this.core.costs, this.lastKind === "branch" ? "taken_branch" : "jump");
      const turns = Math.min(limit, Math.ceil(cycles / (1 + stall)));
      hart.retiredBeforeSlice += turns;
      hart.stall += turns * stall;
    }
  }
}
