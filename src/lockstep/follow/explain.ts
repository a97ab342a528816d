// Puts a finding into words, with everything around it that helps to find the fault.
import { hex } from "../../hex.js";
import { type ControlField, NONE } from "../trace/entry.js";
import type { FirstDifference, Place } from "./finding.js";
import type { TraceFollower } from "./follower.js";
import { hintsFor } from "./hints.js";
import { assemblyOf, type Namer, registerName } from "./namer.js";
import type { Divergence, Unretired } from "./record.js";
import { type Shape, sourcesOf } from "./shape.js";
import type { Twin } from "./twin.js";

const SHOWN_BEFORE = 6;
const UNDEFINED_FIELDS: Record<ControlField, string> = {
  valid: "its retirement signal",
  mode: "its privilege mode",
  rd: "its register write",
  mask: "its store strobes",
  trap: "its trap signal",
};

function showValue(value: bigint | undefined, bits: number, undefinedBits = 0n): string | null {
  if (value === undefined) return null;
  const digits = [...value.toString(16).padStart(bits / 4, "0")];
  const isUndefined = (index: number): boolean =>
    ((undefinedBits >> BigInt(4 * (digits.length - 1 - index))) & 15n) !== 0n;
  return `0x${digits.map((digit, index) => (isUndefined(index) ? "x" : digit)).join("")}`;
}

function summarise(
  { kind, expected, actual, register = 0, culprit, line, trap, undefinedBits, undefinedField }: FirstDifference,
  mnemonic: string,
): string {
  const name = registerName(register);
  if (undefinedField) return `The core left ${UNDEFINED_FIELDS[undefinedField]} undefined (x or z) for ${mnemonic}.`;
  if (undefinedBits && kind === "pc")
    return `The core's pc is undefined (x or z) ${culprit.line < line ? "after" : "in place of"} ${mnemonic}.`;
  const wrong = undefinedBits ? "an undefined" : "the wrong";
  const wrote = (number: bigint | undefined): string =>
    number === undefined ? "no register" : registerName(Number(number));
  switch (kind) {
    case "pc":
      return culprit.line < line
        ? `${mnemonic} went to the wrong address.`
        : `The core did not run the ${mnemonic} that comes next.`;
    case "instruction":
      return `The core fetched ${undefinedBits ? "undefined bits in place of" : "other bits than"} those of ${mnemonic}.`;
    case "operand":
      return `${mnemonic} read ${wrong} value from ${name}.`;
    case "result":
      return actual === undefined
        ? `${mnemonic} did not write ${name}.`
        : `${mnemonic} wrote ${wrong} value to ${name}.`;
    case "destination":
      return `${mnemonic} wrote ${wrote(actual)}, and should write ${wrote(expected)}.`;
    case "address":
      return `${mnemonic} used ${wrong} address.`;
    case "store-data":
      if (expected === undefined) return `${mnemonic} stored to memory, and should not.`;
      return actual === undefined ? `${mnemonic} stored nothing.` : `${mnemonic} stored ${wrong} value.`;
    case "store-lanes":
      return `${mnemonic} stored to the wrong byte lanes.`;
    case "float-flags":
      return `${mnemonic} left the wrong flags in fflags.`;
    case "missing-trap":
      return `${mnemonic} should have trapped: ${trap?.name}.`;
    case "unexpected-trap":
      return `${mnemonic} trapped, and should not.`;
  }
}

/** Where the wrong value should have come from. */
function originOf({ kind, register = 0, culprit, operandsIntact }: FirstDifference, twin: Twin): Place | undefined {
  const { shape } = culprit;
  if (kind === "operand") {
    const history = twin.registers.history(register);
    return history && { ...history, shape: twin.shapeAt(history.pc) };
  }
  if (kind !== "result" || !shape?.loads || !operandsIntact) return undefined;
  const address = twin.accessAddress(shape);
  const writes = Array.from({ length: shape.bytes }, (_, index) => twin.memory.lastWrite(address + index));
  const last = writes.reduce((latest, each) => (each.writer > latest.writer ? each : latest));
  const pc = Math.floor(culprit.pc / 2 ** 32) * 2 ** 32 + (last.pc >>> 0);
  return last.writer > 0 ? { line: last.writer, pc, shape: twin.shapeAt(pc) } : undefined;
}

/** An instruction with its operands and what ran before it. The operands are left out unless `operandsIntact`. */
export function surroundings(
  { line, pc, shape }: Place,
  operandsIntact: boolean,
  { twin, executor }: TraceFollower,
  namer: Namer,
): Omit<Unretired, "hints"> {
  const showRegister = (register: number, value: bigint): string =>
    hex(BigInt.asUintN(twin.widthOf(register), value), twin.widthOf(register) / 4);
  const hasAddress = shape?.bytes && operandsIntact && twin.registers.isKnown(shape.rs1);
  const address = hasAddress ? twin.accessAddress(shape) : undefined;
  return {
    mnemonic: shape?.decoded?.instruction.name ?? "illegal",
    disassembly: assemblyOf(shape, pc),
    operands: (shape && operandsIntact ? sourcesOf(shape) : []).map((register) => ({
      register: registerName(register),
      value: twin.registers.isKnown(register) ? showRegister(register, twin.value(register)) : null,
      writtenAtLine: twin.registers.history(register)?.line ?? null,
    })),
    access:
      address === undefined
        ? undefined
        : {
            address: hex(twin.virtualAddress(shape as Shape)),
            bytes: shape?.bytes ?? 0,
            symbol: namer.symbolAt(address),
          },
    sourceText: namer.sourceText(pc),
    before: executor.recent.all
      .filter((each) => each.line < line || (each.line === line && each.pc !== pc))
      .slice(-SHOWN_BEFORE)
      .map((each) => {
        const rd = each.shape?.rd ?? NONE;
        const result = each.result === undefined ? null : `${registerName(rd)} = ${showRegister(rd, each.result)}`;
        return { ...namer.show(each), result };
      }),
  };
}

export function explain(finding: FirstDifference, follower: TraceFollower, namer: Namer): Divergence {
  const { kind, line, text, culprit, expected, actual, bits, undefinedBits = 0n, operandsIntact } = finding;
  const around = surroundings(culprit, operandsIntact, follower, namer);
  const origin = originOf(finding, follower.twin);
  const isComparable = expected !== undefined && actual !== undefined;
  return {
    kind,
    line,
    text,
    instructionLine: culprit.line,
    ...namer.locate(culprit.pc),
    ...around,
    summary: summarise(finding, culprit.shape?.decoded ? around.mnemonic : "An illegal instruction"),
    expected: showValue(expected, bits),
    actual: showValue(actual, bits, undefinedBits),
    differingBits: isComparable ? showValue((expected ^ actual) | undefinedBits, bits) : null,
    lastWrite: origin && namer.show(origin),
    hints: hintsFor(finding, follower),
  };
}
