// The instructions that a dependence puts around the one under test.

import { type RegisterRef, registerNameOf } from "../../isa/registers.js";
import type { Timing } from "./case.js";
import type { Datum, Draft } from "./draft.js";

export interface Source extends RegisterRef {
  /** Where its value is in the record. */
  readonly offset: number;
}

export interface Scene {
  readonly draft: Draft;
  readonly sources: readonly Source[];
  readonly destination: RegisterRef | undefined;
  readonly result: Datum;
  /** The line of the instruction under test. */
  readonly instruction: string;
  /** A wrong value for a source that is still safe to use. */
  staleValue(source: number, suggested: bigint): Datum;
}

export interface Surroundings {
  /** Says what is special about the case, in a failure's message. */
  readonly note?: string;
  readonly before?: string[];
  readonly after?: string[];
  /** Takes the place of the result in the destination. */
  readonly replacement?: Datum;
  /** Something else that `after` leaves to be checked. */
  readonly copy?: { what: string; register: RegisterRef; expected: Datum; spilled?: boolean };
}

const JUNK = 0x1badf00d_5eedc0den;
const COMPRESSED_NOP = ".2byte 0x0001";
const nops = (count: number): string[] => Array(count).fill("nop");
const apart = (distance: number): string => `${distance} instruction${distance === 1 ? "" : "s"}`;
const isZero = ({ file, index }: RegisterRef): boolean => file === "x" && index === 0;

function fed(scene: Scene, { source, by, distance, stale }: Extract<Timing, { kind: "fed" }>): Surroundings {
  const { draft } = scene;
  const register = scene.sources[source] as Source;
  const note = `${registerNameOf(register)} written by ${by === "two moves" ? by : `a ${by}`} ${apart(distance)} before`;
  const holder = draft.spare(register.file);
  if (isZero(register)) draft.set(holder, JUNK);
  else if (by !== "load") draft.emit(draft.load(holder, register.offset));
  const staleHolder = by === "two moves" ? draft.spare(register.file) : register;
  if (!isZero(register)) draft.set(staleHolder, scene.staleValue(source, stale));
  const older = by === "two moves" ? [draft.move(register, staleHolder)] : [];
  const write = by === "load" ? draft.load(register, register.offset) : draft.move(register, holder);
  return { note, before: [...older, write, ...nops(distance - 1)] };
}

function read(scene: Scene, { by, distance }: Extract<Timing, { kind: "read" }>): Surroundings {
  const { draft, result } = scene;
  const destination = scene.destination as RegisterRef;
  const name = registerNameOf(destination);
  const what = `${name}, read ${by.startsWith("rs") ? "as" : "by a"} ${by} ${apart(distance)} later`;
  const waiting = nops(distance - 1);
  if (by === "store") {
    const pointer = registerNameOf(draft.spare("x"));
    draft.emit(`lla ${pointer}, spill`);
    const copy = { what, register: destination, expected: result, spilled: true };
    return { after: [...waiting, draft.store(destination, `0(${pointer})`)], copy };
  }
  const register = draft.spare(destination.file);
  const copy = { what, register, expected: result };
  const spare = registerNameOf(register);
  if (by === "rs1") return { after: [...waiting, draft.move(register, destination)], copy };
  if (by === "rs2") {
    const second = destination.file === "x" ? `MERGE ${spare}, zero, ${name}` : draft.move(register, destination);
    return { after: [...waiting, second], copy };
  }
  draft.set(register, result);
  return { after: [...waiting, `beq ${name}, ${spare}, . + 8`, `addi ${spare}, ${spare}, 1`], copy };
}

function overwrite({ draft }: Scene, register: RegisterRef, value: Datum): Surroundings {
  const holder = draft.spare(register.file);
  draft.set(holder, value);
  return {
    note: `${registerNameOf(register)} overwritten by the next instruction`,
    after: [draft.move(register, holder)],
  };
}

/** Emits what the dependence needs set up, and returns the rest. */
export function surround(scene: Scene, timing: Timing | undefined): Surroundings {
  const { destination } = scene;
  switch (timing?.kind) {
    case "fed":
      return fed(scene, timing);
    case "read":
      return read(scene, timing);
    case "source overwritten": {
      const source = scene.sources[timing.source] as Source;
      const value = scene.staleValue(timing.source, timing.stale);
      const isResult = destination?.file === source.file && destination.index === source.index && !isZero(source);
      return { ...overwrite(scene, source, value), replacement: isResult ? value : undefined };
    }
    case "result overwritten":
      return {
        ...overwrite(scene, destination as RegisterRef, JUNK),
        replacement: isZero(destination as RegisterRef) ? 0n : JUNK,
      };
    case "repeated":
      return { note: "twice in a row", before: [scene.instruction] };
    case "straddling":
      return { note: "across two words", before: [COMPRESSED_NOP], after: [COMPRESSED_NOP] };
    case "skipped":
      return {
        note: "jumped over, so it must do nothing",
        before: [`beq zero, zero, . + ${4 + scene.draft.subject.length}`],
      };
    default:
      return {};
  }
}
