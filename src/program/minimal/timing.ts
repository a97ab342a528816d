// The instructions that a dependence puts around the one under test, in minimal code.
import { X_NAMES } from "../../isa/registers.js";
import type { Timing } from "../isa/case.js";
import type { PlannedCase } from "../isa/plan.js";
import type { TestedInstruction } from "../isa/subject.js";
import { type Assembler, Inapplicable, Unbuildable } from "./assembler.js";
import { registerWith, setRegister, storeConstant, wordAccess } from "./constants.js";
import { jumper, when } from "./control.js";
import type { MinimalProgram } from "./program.js";

export interface Surroundings {
  /** Says what is special about the case. */
  readonly note?: string;
  before?(asm: Assembler): void;
  /** May return a register that must then hold the result too. */
  after?(result: bigint): number | undefined;
  /** What the destination holds in the end, if not the result. */
  readonly replacement?: bigint;
  readonly isSkipped?: boolean;
}

const JUNK = 0x5adn;
const apart = (distance: number): string => `${distance} instruction${distance === 1 ? "" : "s"}`;

function wait(asm: Assembler, distance: number): void {
  for (let gap = 1; gap < distance; gap++) asm.nop();
}

/** The source is then set to `stale`, and `before` gives it its value. */
function fed(asm: Assembler, register: number, value: bigint, stale: bigint, timing: Timing & { kind: "fed" }) {
  const { by, distance } = timing;
  const note = `${X_NAMES[register]} written by ${by === "two moves" ? by : `a ${by}`} ${apart(distance)} before`;
  const given = register === 0 ? JUNK : value;
  let write: (into: Assembler) => void;
  if (by === "load") {
    const [load, store] = [wordAccess(asm, "l"), wordAccess(asm, "s")];
    if (8 * Math.min(load.bytes, store.bytes) < asm.set.isa.xlen) throw new Unbuildable("ld and sd");
    const address = asm.allocate(load.bytes);
    storeConstant(asm, store.name, address, given);
    const rs1 = registerWith(asm, BigInt(address));
    write = (into) => into.emit(into.choose(load.name), { rd: register, rs1 }, given);
  } else {
    const moved = [...(by === "two moves" ? [stale] : []), given].map((each) => registerWith(asm, each));
    write = (into) => {
      for (const holder of moved) into.move(register, holder);
    };
  }
  const before = (into: Assembler): void => {
    write(into);
    wait(into, distance);
  };
  return { note, before };
}

function read(asm: Assembler, rd: number, { by, distance }: Timing & { kind: "read" }, expected: bigint): Surroundings {
  const note = `${X_NAMES[rd]} read ${by.startsWith("rs") ? "as" : "by a"} ${by} ${apart(distance)} later`;
  const copy = asm.spare();
  const reading = (emit: () => void): Surroundings => ({
    note,
    after() {
      wait(asm, distance);
      emit();
      asm.known[copy] = undefined;
      return copy;
    },
  });
  if (by === "rs1") return reading(() => asm.move(copy, rd));
  if (by === "rs2") return reading(() => asm.emit(asm.choose("add", "or", "xor"), { rd: copy, rs2: rd }));
  if (by === "store") {
    const [load, store] = [wordAccess(asm, "l"), wordAccess(asm, "s")];
    if (8 * Math.min(load.bytes, store.bytes) < asm.set.isa.xlen) throw new Unbuildable("ld and sd");
    const rs1 = registerWith(asm, BigInt(asm.allocate(store.bytes)));
    return reading(() => {
      asm.emit(asm.choose(store.name), { rs1, rs2: rd });
      asm.emit(asm.choose(load.name), { rd: copy, rs1 });
    });
  }
  setRegister(asm, copy, expected);
  const other = registerWith(asm, ~expected);
  return reading(() => when(asm, rd, "is not", copy, 1, () => asm.move(copy, other)));
}

function overwrite(asm: Assembler, register: number, value: bigint, rd: number | undefined): Surroundings {
  const holder = registerWith(asm, value);
  return {
    note: `${X_NAMES[register]} overwritten by the next instruction`,
    after: () => void asm.move(register, holder),
    replacement: register === rd && rd !== 0 ? value : undefined,
  };
}

/** Sets up a case's sources and whatever its dependence needs, and returns the rest. */
export function surround(
  { asm }: MinimalProgram,
  subject: TestedInstruction,
  { timing, decoded, outcome, followsPc }: PlannedCase,
  values: readonly bigint[],
): Surroundings {
  const sources = subject.sources.map(({ operand }) => decoded[operand]);
  const rd = subject.destination && decoded.rd;
  const first = [...values];
  // A wrong address must still be a harmless one.
  const staleOf = (source: number, suggested: bigint): bigint =>
    subject.takesAddress && source === 0 ? (values[0] as bigint) + 8n : suggested;
  let around: Surroundings = {};
  if (timing?.kind === "fed") {
    const { source } = timing;
    first[source] = staleOf(source, timing.stale);
    around = fed(asm, sources[source] as number, values[source] as bigint, first[source], timing);
  } else if (timing?.kind === "read") {
    if (timing.by === "branch" && followsPc) throw new Inapplicable();
    around = read(asm, decoded.rd, timing, outcome.result);
  } else if (timing?.kind === "source overwritten") {
    around = overwrite(asm, sources[timing.source] as number, staleOf(timing.source, timing.stale), rd);
  } else if (timing?.kind === "result overwritten") around = overwrite(asm, decoded.rd, JUNK, rd);
  else if (timing?.kind === "repeated")
    around = { note: "twice in a row", before: (into) => into.emitBits(decoded.bits) };
  else if (timing?.kind === "straddling")
    around = { note: "after a compressed instruction", before: (into) => into.shortNop() };
  else if (timing?.kind === "skipped") {
    if (subject.transfersControl || (rd && sources.includes(rd))) throw new Inapplicable();
    const jump = jumper(asm);
    setRegister(asm, rd ?? 0, JUNK);
    const before = (into: Assembler): void => (into === asm ? jump(4 + decoded.length) : undefined);
    around = { note: "jumped over, so that it must do nothing", before, isSkipped: true, replacement: rd ? JUNK : 0n };
  }
  for (const [index, register] of sources.entries()) setRegister(asm, register, first[index] as bigint);
  return around;
}
