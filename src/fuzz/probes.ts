// Before any random program: finds a harness that works on this core, and tries what a core need not have.
import { Csr, csrsOf } from "../isa/csrs.js";
import { hasExtension, unmodelledIn } from "../isa/isa.js";
import { csrCoreOf, type RiscvTarget } from "../target/riscv.js";
import { Emitter } from "./code/emitter.js";
import { type Form, ILLEGAL, MissingInstruction } from "./code/forms.js";
import { opOf } from "./code/lines.js";
import { Dice } from "./generate/dice.js";
import type { Abilities } from "./generate/draft.js";
import { isTight, keepsInRegisters } from "./image/frame.js";
import { setInterrupt } from "./image/harness.js";
import { probeLowerModes, type TryLowerMode } from "./lower-mode-probes.js";
import type { FuzzProgram, InterruptSource, Setting } from "./program.js";
import type { Failure, Tester, Trial } from "./tester.js";

/** What the harness uses that it can also do without, likeliest to be wrong first. */
const DISPENSABLE = ["srli", "slli", "bne", "andi", "lui", "addi", "sb", "slt", "or", "add"];
const SPACING = 3;
const [SPARE, A, B, POINTER] = [5, 10, 11, 12];
const CLINT = { compare: 0x4000, time: 0xbff8 } as const;
const SCRATCH_VALUE = 0x555n;
const INTERRUPT_WAIT_TURNS = 500;

const register = (index: number, number = 0n): Setting => ({ kind: "register", index, value: { number } });

export function written(tester: Tester, write: (code: Emitter) => void, more: Partial<FuzzProgram> = {}): FuzzProgram {
  const code = new Emitter(tester.style.forms, tester.style.spacing);
  write(code);
  return { lines: code.lines, offset: 0, spare: SPARE, state: [register(A), register(B)], ...more };
}

export function countDown(code: Emitter, counter: number, scratch: number, turns: number): void {
  code.constant(counter, turns);
  const top = code.mark();
  code.increase(counter, -1, scratch);
  code.jumpIf("different", counter, 0, top);
}

/** No instructions, and values that have every digit in every position. */
function emptyProgram(tester: Tester): FuzzProgram {
  const [dice, { xlen }] = [new Dice("harness"), tester.target.isa];
  const isSmall = isTight(tester.frame);
  const value = (): bigint => BigInt.asIntN(isSmall ? 12 : xlen, dice.bits(xlen));
  const registers = Array.from({ length: isSmall ? 2 : 10 }, (_, index) => register(6 + index, value()));
  const words = Array.from(
    { length: !tester.style.forms.reachesMemory ? 0 : isSmall ? 1 : 20 },
    (_, index): Setting => ({ kind: "memory", index: 8 * index, value: { number: value() } }),
  );
  return written(tester, () => {}, { state: [...registers, ...words] });
}

/** Undefined if the core lacks an instruction that the program needs, or has no room for it. */
function tryToPrepare(tester: Tester, program: () => FuzzProgram): Trial | undefined {
  try {
    return tester.prepare(program());
  } catch (error) {
    if (error instanceof MissingInstruction) return undefined;
    throw error;
  }
}

const runPatiently = (tester: Tester, trial: Trial): Promise<Failure | undefined> =>
  tester.run(trial, { timeLimitMs: tester.pace.generousLimitMs(trial.instructions) });

/** Other ways to write the harness: with nops between its instructions, and then without one of them. */
function otherHarnesses(tester: Tester): { tester: Tester; how: string }[] {
  const { forms } = tester.style;
  const spacing = isTight(tester.frame) ? 0 : SPACING;
  return [
    ...(spacing > tester.style.spacing
      ? [{ tester: tester.withStyle({ spacing }), how: "with nops between its instructions" }]
      : []),
    ...DISPENSABLE.filter((name) => forms.has(name)).map((name) => ({
      tester: tester.withStyle({ forms: forms.without([name]), spacing }),
      how: `without \`${name}\``,
    })),
  ];
}

/** The first of them with which this program passes. */
export async function harnessThatPasses(tester: Tester, program: FuzzProgram) {
  const tried = [tester.link(program)?.code];
  for (const { tester: other, how } of otherHarnesses(tester)) {
    const trial = tryToPrepare(other, () => program);
    if (!trial || tried.some((code) => code?.equals(trial.code))) continue;
    tried.push(trial.code);
    if (!(await other.run(trial)))
      return { tester: other, note: `The code that sets and reports values only works on this core ${how}.` };
  }
  return undefined;
}

/** The trap handler uses `add`, and a wrong one must not be blamed on the instruction that traps. */
export async function handlerThatPasses(tester: Tester, program: FuzzProgram) {
  const other = tester.withStyle({ forms: tester.style.forms.without(["add"]) });
  const trial = program.traps && tester.style.forms.has("add") ? tryToPrepare(other, () => program) : undefined;
  const passes = trial && !(await runPatiently(other, trial));
  return passes ? { tester: other, note: "The trap handler only works on this core without `add`." } : undefined;
}

export type Harnessed =
  | { readonly tester: Tester; readonly note?: string }
  | { readonly tester?: undefined; readonly trial: Trial | undefined; readonly failure?: Failure };

export async function findHarness(tester: Tester): Promise<Harnessed> {
  const program = emptyProgram(tester);
  const trial = tester.prepare(program);
  if (!trial) return { trial };
  const failure = await runPatiently(tester, trial);
  return failure ? ((await harnessThatPasses(tester, program)) ?? { trial, failure }) : { tester };
}

function interruptSources({ devices, timer }: RiscvTarget): InterruptSource[] {
  const clint = devices.find(({ kind }) => kind === "clint")?.address;
  if (clint !== undefined)
    return [
      { kind: "software", address: clint },
      { kind: "timer", address: clint + CLINT.compare, time: clint + CLINT.time },
    ];
  const hasCompare = timer.kind === "memory" && timer.direction === "up" && timer.bits === 64;
  return hasCompare && timer.compare !== undefined
    ? [{ kind: "timer", address: timer.compare, time: timer.address }]
    : [];
}

/** The twin takes no interrupt, so one that arrives shows as a difference: the handler leaves mcause in the spare. */
async function interrupts(tester: Tester, source: InterruptSource): Promise<boolean> {
  const traps = { log: B, interrupts: { ...source, pointer: POINTER } };
  const write = (code: Emitter): void => {
    setInterrupt(code, traps.interrupts, true);
    countDown(code, A, B, INTERRUPT_WAIT_TURNS);
    code.op("slt", A, SPARE, 0);
    code.constant(B, 0);
  };
  const trial = tryToPrepare(tester, () => written(tester, write, { traps }));
  const failure = trial && (await runPatiently(tester, trial));
  return (
    failure?.kind === "wrong-value" && failure.values.every(({ place, actual }) => place.index === A && actual === 1n)
  );
}

function readTrapVector(code: Emitter): void {
  code.readCsr(A, Csr.mtvec);
  code.immediate("andi", A, A, -4);
}

function misalignedProgram(tester: Tester): FuzzProgram {
  const offsets = tester.target.isa.xlen === 32 ? [0, 4] : [0];
  const words = offsets.map((index): Setting => ({ kind: "memory", index, value: { number: -2n } }));
  const pointer: Setting = { ...register(B), value: { from: "data", number: 0n } };
  const write = (code: Emitter): void => {
    code.store(4, B, B, 1);
    code.load(4, A, B, 1);
  };
  return written(tester, write, { state: [register(A), pointer, ...words] });
}

/** A debugger takes `ebreak` for itself, and so may a bench that ends on one. */
const mayBreak = ({ runner, exit, console }: RiscvTarget, { mode }: Tester["frame"]): boolean =>
  mode === "console" &&
  (runner.kind === "builtin" || runner.kind === "command") &&
  ![exit.kind, console.kind].some((kind) => kind === "trap" || kind === "semihosting") &&
  !(exit.kind === "register" && exit.then_trap);

/** Small cores leave it out, though they have traps. One that keeps wrong bits is for the search to find. */
async function keepsScratch(tester: Tester): Promise<boolean> {
  const state = [{ ...register(0, SCRATCH_VALUE), kind: "csr", index: Csr.mscratch } as const];
  const trial = tryToPrepare(tester, () => written(tester, () => {}, { state }));
  const failure = trial && (await runPatiently(tester, trial));
  return !failure || (failure.kind === "wrong-value" && failure.values[0]?.actual !== 0n);
}

/** Many benches end the simulation on such an instruction, before the core has taken its trap. */
async function endsSimulation(tester: Tester, forms: readonly Form[]): Promise<boolean> {
  const write = (code: Emitter): void => void code.lines.push(...forms.map((form) => opOf(form)));
  const trial = forms.length > 0 && tryToPrepare(tester, () => written(tester, write, { traps: { log: B } }));
  const failure = trial ? await runPatiently(tester, trial) : undefined;
  return failure?.kind === "no-result" && !failure.isTimeout;
}

async function endingSimulation(tester: Tester, forms: readonly Form[]): Promise<Form[]> {
  const ending: Form[] = [];
  if (await endsSimulation(tester, forms))
    for (const form of forms) if (await endsSimulation(tester, [form])) ending.push(form);
  return ending;
}

export interface Probed {
  readonly tester: Tester;
  readonly abilities: Abilities;
  /** What was left out, and why. */
  readonly notes: string[];
}

export async function probe(plain: Tester, all: Abilities["forms"]): Promise<Probed> {
  const { target, frame } = plain;
  const unmodelled = unmodelledIn(target.isa);
  const notes =
    unmodelled.length > 0 ? [`No instructions of ${unmodelled.join(", ")}: the twin does not model them.`] : [];
  const failureOf = async (
    tester: Tester,
    program: () => FuzzProgram,
  ): Promise<Failure["kind"] | "unfit" | undefined> => {
    const trial = tryToPrepare(tester, program);
    return trial ? (await runPatiently(tester, trial))?.kind : "unfit";
  };
  const hasCsrInstructions = all.has("csrrw") && all.has("csrrs");
  const privileged = plain.withStyle({ hasMachineMode: true });
  const vector =
    target.core.csrs && hasCsrInstructions && !isTight(frame)
      ? await failureOf(privileged, () => written(plain, readTrapVector))
      : "unfit";
  const csrsWork = hasCsrInstructions && vector !== "no-result" && vector !== "trap";
  if (hasCsrInstructions && !csrsWork)
    notes.push("No CSRs or floating point: a program that writes and reads mtvec does not end.");
  if (vector === "wrong-value")
    notes.push("No traps or interrupts: mtvec does not keep the address that is written to it.");
  const tester = target.core.csrs && csrsWork ? privileged : plain;
  const isFixed = target.core.mtvec === "fixed";
  if (isFixed) notes.push("No traps or interrupts: core.mtvec is fixed, so a program cannot name its own handler.");
  const traps = vector === undefined && all.has("mret") && !isFixed;

  const sources: InterruptSource[] = [];
  for (const source of traps ? interruptSources(target) : []) {
    if (await interrupts(tester, source)) sources.push(source);
    else notes.push(`No ${source.kind} interrupts: one was raised, and did not arrive.`);
  }
  const passesIn: TryLowerMode = async (lower, write) =>
    (await failureOf(tester, () => written(tester, (code) => write(code, A), { traps: { log: B, lower } }))) ===
    undefined;
  const lowerModes = traps ? await probeLowerModes(tester, sources, passesIn, notes) : undefined;
  let misaligned = target.core.misaligned === "allow" && !isTight(frame);
  if (misaligned) {
    misaligned = [undefined, "wrong-value"].includes(await failureOf(tester, () => misalignedProgram(tester)));
    if (!misaligned)
      notes.push('No misaligned accesses: the core does not carry one out, though core.misaligned is "allow".');
  }

  if (!all.reachesMemory && all.all.some(({ traits }) => traits.access))
    notes.push("No loads or stores: memory can only be set and checked with both a load and a store of a whole word.");

  const hasFloats =
    csrsWork && !keepsInRegisters(frame) && (hasExtension(target.isa, "f") || hasExtension(target.isa, "zfinx"));
  const claimsScratch =
    tester.style.hasMachineMode && csrsOf(csrCoreOf(target)).some(({ number }) => number === Csr.mscratch);
  const hasScratch = claimsScratch && (await keepsScratch(tester));
  if (claimsScratch && !hasScratch) notes.push("No CSR instructions on mscratch: the core does not have it.");
  const mayTrap = ({ family, name, length }: Form): boolean =>
    traps && family === "trap" && length === 4 && (name !== "ebreak" || mayBreak(target, frame));
  const ending = await endingSimulation(tester, all.all.filter(mayTrap));
  for (const { name } of ending)
    notes.push(`No ${name === ILLEGAL ? "illegal instruction" : name}: the simulator stops at one.`);
  const csrs = [...(hasScratch ? [Csr.mscratch] : []), ...(hasFloats ? [Csr.fflags] : [])];
  const isDrawn = (form: Form): boolean => {
    const { family, traits } = form;
    if (family === "trap") return mayTrap(form) && !ending.includes(form);
    if (traits.access && !all.reachesMemory) return false;
    if (family === "sequence") return !isTight(frame);
    return family === "csr" ? csrs.length > 0 : !traits.float || hasFloats;
  };
  return {
    tester,
    abilities: { forms: all, drawn: all.all.filter(isDrawn), misaligned, traps, csrs, interrupts: sources, lowerModes },
    notes,
  };
}
