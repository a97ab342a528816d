// Puts a finding into words, with everything around it that helps to find the fault.
import { hex } from "../../hex.js";
import { NONE } from "../trace/entry.js";
import type { FirstDifference, Place } from "./finding.js";
import type { TraceFollower } from "./follower.js";
import { hintsFor } from "./hints.js";
import { assemblyOf, type Namer, registerName } from "./namer.js";
import type { Divergence } from "./record.js";
import { sourcesOf } from "./shape.js";
import type { Twin } from "./twin.js";

const SHOWN_BEFORE = 6;

function showValue(value: bigint | undefined, bits: number, undefinedBits = 0n): string | null {
  if (value === undefined) return null;
  const digits = [...value.toString(16).padStart(bits / 4, "0")];
  const isUndefined = (index: number): boolean =>
    ((undefinedBits >> BigInt(4 * (digits.length - 1 - index))) & 15n) !== 0n;
  return `0x${digits.map((digit, index) => (isUndefined(index) ? "x" : digit)).join("")}`;
}

function summarise(
  { kind, expected, actual, register = 0, culprit, line, trap }: FirstDifference,
  mnemonic: string,
): string {
  const name = registerName(register);
  const wrote = (number: bigint | undefined): string =>
    number === undefined ? "no register" : registerName(Number(number));
  switch (kind) {
    case "pc":
      return culprit.line < line
        ? `${mnemonic} went to the wrong address.`
        : `The core did not run the ${mnemonic} that comes next.`;
    case "instruction":
      return `The core fetched other bits than those of ${mnemonic}.`;
    case "operand":
      return `${mnemonic} read the wrong value from ${name}.`;
    case "result":
      return actual === undefined
        ? `${mnemonic} did not write ${name}.`
        : `${mnemonic} wrote the wrong value to ${name}.`;
    case "destination":
      return `${mnemonic} wrote ${wrote(actual)}, and should write ${wrote(expected)}.`;
    case "address":
      return `${mnemonic} used the wrong address.`;
    case "store-data":
      if (expected === undefined) return `${mnemonic} stored to memory, and should not.`;
      return actual === undefined ? `${mnemonic} stored nothing.` : `${mnemonic} stored the wrong value.`;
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
  const pc = culprit.pc - (culprit.pc % 2 ** 32) + (last.pc >>> 0);
  return last.writer > 0 ? { line: last.writer, pc, shape: twin.shapeAt(pc) } : undefined;
}

export function explain(finding: FirstDifference, follower: TraceFollower, namer: Namer): Divergence {
  const { twin } = follower;
  const { kind, line, text, culprit, expected, actual, bits, undefinedBits = 0n, operandsIntact } = finding;
  const { shape, pc } = culprit;
  const mnemonic = shape?.decoded?.instruction.name ?? "illegal";
  const origin = originOf(finding, twin);
  const showRegister = (register: number, value: bigint): string =>
    hex(BigInt.asUintN(twin.widthOf(register), value), twin.widthOf(register) / 4);
  const address = shape?.bytes && operandsIntact ? twin.accessAddress(shape) : undefined;
  const isComparable = expected !== undefined && actual !== undefined;
  return {
    kind,
    line,
    text,
    instructionLine: culprit.line,
    ...namer.locate(pc),
    mnemonic,
    disassembly: assemblyOf(shape, pc),
    summary: summarise(finding, shape?.decoded ? mnemonic : "An illegal instruction"),
    expected: showValue(expected, bits),
    actual: showValue(actual, bits, undefinedBits),
    differingBits: isComparable ? showValue((expected ^ actual) | undefinedBits, bits) : null,
    operands: (shape && operandsIntact ? sourcesOf(shape) : []).map((register) => ({
      register: registerName(register),
      value: twin.registers.isKnown(register) ? showRegister(register, twin.value(register)) : null,
      writtenAtLine: twin.registers.history(register)?.line ?? null,
    })),
    access:
      address === undefined
        ? undefined
        : { address: hex(address), bytes: shape?.bytes ?? 0, symbol: namer.symbolAt(address) },
    lastWrite: origin && namer.show(origin),
    sourceText: namer.sourceText(pc),
    before: follower.executor.recent.all
      .filter((each) => each.line < culprit.line || (each.line === culprit.line && each.pc !== pc))
      .slice(-SHOWN_BEFORE)
      .map((each) => {
        const rd = each.shape?.rd ?? NONE;
        const result = each.result === undefined ? null : `${registerName(rd)} = ${showRegister(rd, each.result)}`;
        return { ...namer.show(each), result };
      }),
    hints: hintsFor(finding, follower),
  };
}
