// Known kinds of bug. A rule gives a hint only when its explanation gives exactly the value that the core produced.
import { hex } from "../../hex.js";
import { Cause } from "../../sim/stop.js";
import { NONE } from "../trace/entry.js";
import type { FirstDifference } from "./finding.js";
import type { TraceFollower } from "./follower.js";
import { MEMORY_RULES } from "./hints-memory.js";
import { assemblyOf, registerName } from "./namer.js";
import type { Hint } from "./record.js";
import { type Shape, sourcesOf } from "./shape.js";
import type { Twin } from "./twin.js";
import { type Change, whatIf } from "./what-if.js";

export interface HintInput extends FirstDifference {
  readonly expected: bigint;
  readonly actual: bigint;
  readonly shape: Shape;
  readonly twin: Twin;
  readonly follower: TraceFollower;
  /** Whether the culprit, so changed, gives what the core did. */
  explainedBy(change: Change): boolean;
}

export type Rules = Record<string, (evidence: HintInput) => string | undefined | false>;

/** No pipeline keeps a result in flight for longer. */
const DEEPEST_PIPELINE = 8;
/** As far back as a five-stage pipeline forwards. Beyond it, only a value that cannot be chance is evidence. */
const USUAL_FORWARDING = 3;
const MOST_HINTS = 3;
const PAGE_FAULTS: readonly number[] = [Cause.fetchPageFault, Cause.loadPageFault, Cause.storePageFault];
const RERUNNABLE = ["pc", "result", "address", "store-data"];

/** Whether a value has too many of both ones and zeros to come out of two different faults by chance. */
function isDistinctive(value: bigint, bits: number): boolean {
  const ones = value.toString(2).replaceAll("0", "").length;
  return Math.min(ones, bits - ones) >= 4;
}

/** rs1, and rs2 or the immediate. Hints work from these where the twin may lack the instruction to compare with. */
function operandsOf({ shape: { rs1, rs2, imm }, twin }: HintInput): [bigint, bigint] {
  const valueIn = (register: number): bigint => (register > 0 ? twin.value(register) : 0n);
  return [valueIn(rs1), rs2 === NONE ? BigInt(imm) : valueIn(rs2)];
}

function fillsWithZeros(evidence: HintInput): boolean {
  const { shape, actual, bits, operandsIntact } = evidence;
  if (!operandsIntact || !/^sra/.test(shape.name)) return false;
  const width = /w$/.test(shape.name) ? 32 : bits;
  const [value, amount] = operandsOf(evidence);
  return actual === BigInt.asUintN(width, value) >> (amount & BigInt(width - 1));
}

/** A signed and an unsigned comparison disagree just when the operands' signs differ. */
function mixesSigns(evidence: HintInput): boolean {
  const { kind, shape, culprit, line, expected, actual, twin, operandsIntact } = evidence;
  if (!operandsIntact || !/^(slti?|blt|bge)u?$/.test(shape.name)) return false;
  const ways = [shape.length, shape.imm].map((offset) => twin.unsigned(culprit.pc + offset));
  const isOpposite =
    shape.kind === "branch"
      ? kind === "pc" && culprit.line < line && ways.includes(actual)
      : kind === "result" && actual === 1n - expected;
  const { xlen } = twin.machine.instructionSet.isa;
  const [first, second] = operandsOf(evidence).map((value) => BigInt.asIntN(xlen, value) < 0n);
  return isOpposite && first !== second;
}

function signExtension(evidence: HintInput): string | undefined {
  const { kind, shape, expected, actual, bits, twin, explainedBy } = evidence;
  const { name, bytes, rs1, imm } = shape;
  if (kind === "result") {
    if (fillsWithZeros(evidence)) return "No sign extension: the shift filled with zeros, as a logical one does.";
    const width = shape.loads ? 8 * bytes : /w$/.test(name) ? 32 : bits;
    if (width < bits && actual === BigInt.asUintN(width, expected))
      return `No sign extension: the low ${width} bits are right, and the rest are zeros.`;
    if (width < bits && actual === BigInt.asUintN(bits, BigInt.asIntN(width, expected)))
      return `The value was sign-extended from bit ${width - 1}, and should be zero-extended.`;
  }
  // Adding 4096 to the register does what a 12-bit immediate does when it loses its sign.
  const addsImmediate = /^(addiw?|jalr)$/.test(name) || kind === "address";
  if (imm < 0 && addsImmediate && rs1 > 0 && explainedBy({ register: rs1, value: twin.value(rs1) + 4096n }))
    return "No sign extension: the immediate was taken as unsigned.";
  return undefined;
}

function reencode({ machine }: Twin, { decoded }: Shape, name: string): number | undefined {
  try {
    return machine.instructionSet.encode(name, decoded);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function previousValue(evidence: HintInput): string | undefined {
  const { kind, shape, register, actual, bits, twin, explainedBy } = evidence;
  for (const source of sourcesOf(shape)) {
    const history = twin.registers.history(source);
    if (!history) continue;
    const { previous, age, line } = history;
    const value = hex(BigInt.asUintN(twin.widthOf(source), previous), twin.widthOf(source) / 4);
    // A zero is as likely to have come from the wrong register, and many operands give a result of 0 or -1.
    const isTelling = previous !== 0n && kind !== "pc" && !shape.loads && isDistinctive(actual, bits);
    const fits =
      kind === "operand"
        ? source === register && previous === actual
        : age <= (isTelling ? DEEPEST_PIPELINE : USUAL_FORWARDING) &&
          explainedBy({ register: source, value: previous });
    if (!fits) continue;
    const cause = age <= DEEPEST_PIPELINE ? "Check forwarding and stalls." : "That write may have been lost.";
    return `It fits ${registerName(source)}'s previous value, ${value}, from before the write at line ${line}. ${cause}`;
  }
  return undefined;
}

/** A result of 0 or 1, or the way that a branch goes, fits half of all instructions. So only the sibling counts. */
function otherOperation(evidence: HintInput): string | undefined {
  const { kind, shape, actual, bits, twin, explainedBy } = evidence;
  const base = shape.decoded?.base;
  if (!base || shape.bytes > 0 || shape.kind === "csr") return undefined;
  const sibling = /u$/.test(base.name) ? base.name.slice(0, -1) : `${base.name}u`;
  const isWeak =
    kind === "pc" ||
    actual <= 1n ||
    BigInt.asIntN(bits, actual) === -1n ||
    sourcesOf(shape).some((source) => twin.value(source) === actual);
  const fitting = twin.machine.instructionSet.bases
    .filter(({ name, syntax }) => name !== base.name && syntax === base.syntax && (!isWeak || name === sibling))
    .filter(({ name, bytes }) => !bytes && explainedBy({ bits: reencode(twin, shape, name) }))
    .map(({ name }) => name);
  if (fitting.includes(sibling) || mixesSigns(evidence))
    return `It is what ${sibling} would do: signed and unsigned are mixed up.`;
  if (fitting.length === 0 || fitting.length > 2) return undefined;
  return `It is what ${fitting.join(" or ")} would give. Check the decoder.`;
}

/** A value that is one or two out, or a byte's, differs in one bit too often to say anything. */
function stuckBit({ kind, expected, actual, bits, shape }: HintInput): string | undefined {
  const difference = expected ^ actual;
  const isNarrow = bits < 32 || (shape.loads && shape.bytes < 4);
  if (difference & (difference - 1n) || isNarrow || !/^(result|operand|store-data|instruction)$/.test(kind))
    return undefined;
  const bit = difference.toString(2).length - 1;
  if (bit < 2 && !isDistinctive(expected, bits)) return undefined;
  const level = actual & difference ? 1 : 0;
  if (kind !== "result") return `Only bit ${bit} differs. It may be stuck at ${level}.`;
  const { onesLow, onesHigh, zerosLow, zerosHigh, count } = shape.seen;
  const [low, high] = level === 1 ? [zerosLow, zerosHigh] : [onesLow, onesHigh];
  // An earlier result had it at the other level.
  if (((bit < 32 ? low : high) >>> (bit & 31)) & 1) return undefined;
  const support = count > 1 ? `: it was ${level} in all ${count} earlier ${shape.name} results too` : "";
  return `Only bit ${bit} differs. It may be stuck at ${level}${support}.`;
}

function controlFlow({ kind, shape, culprit, line, expected, actual, follower, twin }: HintInput): string | undefined {
  if (kind !== "pc") return undefined;
  const [straightOn, target] = [culprit.pc + shape.length, culprit.pc + shape.imm].map((each) => twin.unsigned(each));
  if (follower.traps.handlers.includes(twin.signed(actual)))
    return "That is the trap handler, but nothing here should trap, and interrupts are off.";
  if (culprit.line === line) {
    if (actual === straightOn) return "One instruction was skipped, or the tracer lost its line.";
    const again = follower.executor.recent.all.at(-1)?.pc === twin.signed(actual);
    return again ? "The instruction before ran twice, or the tracer printed it again in a stall." : undefined;
  }
  if (shape.kind === "indirect-jump" && actual === expected + 1n) return "jalr must clear bit 0 of its target.";
  if (shape.kind === "branch" && actual === target) return "The branch was taken, and should not have been.";
  if (actual !== straightOn) return undefined;
  return shape.kind === "branch"
    ? "The branch was not taken, or the instruction after it was not flushed."
    : "The instruction after it ran: it was not flushed, or the jump did not happen.";
}

const RULES: Rules = {
  "sign-extension": signExtension,
  ...MEMORY_RULES,
  "control-flow": controlFlow,
  "other-operation": (evidence) => !signExtension(evidence) && otherOperation(evidence),
  "previous-value": previousValue,
  "omitted-result": ({ kind, register = 0, twin }) => {
    const history = kind === "operand" ? twin.registers.history(register) : undefined;
    const culprit = history && assemblyOf(twin.shapeAt(history.pc), history.pc);
    return (
      history?.shown === false &&
      `The trace left out the result of ${culprit} at line ${history.line}, so that is the first suspect.`
    );
  },
  "zero-register": ({ kind, register }) =>
    register === 0 && kind !== "pc" && "x0 must always be 0, whatever is written to it.",
};

/** Hints that need no pair of values. */
function generalHint(finding: FirstDifference, { csrs, twin }: TraceFollower): Hint | undefined {
  const { kind, undefinedBits, undefinedField, trap, culprit } = finding;
  if (undefinedBits && kind === "instruction" && twin.registers.time === 0)
    return {
      rule: "not-loaded",
      message:
        "The first instruction has x or z bits. Either the image was not loaded, or the fetch path is not driven.",
    };
  if (undefinedBits || undefinedField)
    return {
      rule: "undefined",
      message: "The core's value has x or z bits. Look for a signal that is not reset or not driven.",
    };
  if (culprit.shape?.kind === "csr" && csrs.precedent) return { rule: "csr", message: csrs.precedent };
  const { precedent } = twin.misaligned;
  if (precedent && culprit.shape?.bytes && twin.accessAddress(culprit.shape) % culprit.shape.bytes !== 0)
    return { rule: "misaligned", message: precedent };
  if (trap?.cause === Cause.misalignedLoad || trap?.cause === Cause.misalignedStore)
    return {
      rule: "misaligned",
      message: 'If the core handles misaligned accesses, set core.misaligned = "allow" in its target.',
    };
  if (trap && PAGE_FAULTS.includes(trap.cause))
    return {
      rule: "page-fault",
      message: `The page tables do not allow this access to ${hex(trap.value)}, and no older entry that a TLB may still hold does. Check the walker's tests of the entry, and that sfence.vma empties the TLB.`,
    };
  return undefined;
}

export function hintsFor(finding: FirstDifference, follower: TraceFollower): Hint[] {
  const { expected, actual, culprit, kind, line, operandsIntact } = finding;
  const general = generalHint(finding, follower);
  if (general) return [general];
  if (expected === undefined || actual === undefined || !culprit.shape) return [];
  const { twin } = follower;
  const canRerun = operandsIntact && RERUNNABLE.includes(kind) && (kind !== "pc" || culprit.line < line);
  const explainedBy = (change: Change): boolean =>
    canRerun && (change.bits ?? change.register) !== undefined && whatIf(twin, finding, change) === actual;
  const evidence = { ...finding, expected, actual, shape: culprit.shape, twin, follower, explainedBy };
  const apply = (rules: Rules): Hint[] =>
    Object.entries(rules).flatMap(([rule, test]) => {
      const message = test(evidence);
      return message ? [{ rule, message }] : [];
    });
  const hints = apply(RULES).slice(0, MOST_HINTS);
  // Any of the others explains the one wrong bit better.
  return hints.length > 0 ? hints : apply({ "stuck-bit": stuckBit });
}
