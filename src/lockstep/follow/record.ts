// What `lockstep` gives. Addresses and values are `0x` strings throughout.
import { z } from "zod";
import { amount, fields, fieldsOf, header, hex, list, text } from "../../fields.js";

const location = fields({
  pc: hex,
  function: text.nullable(),
  /** Such as `sample.c:30`. */
  source: text.nullable(),
});
export type Location = z.infer<typeof location>;

const shownInstruction = fields({ ...fieldsOf(location), line: amount, disassembly: text });
export type ShownInstruction = z.infer<typeof shownInstruction>;

const value = text.regex(/^0x[0-9a-fx]+$/).describe("An undefined digit is x.");

const shownOperand = fields({
  register: text,
  /** Null for a register that was never written. */
  value: value.nullable(),
  writtenAtLine: amount.nullable(),
});

const hint = fields({ rule: text, message: text });
export type Hint = z.infer<typeof hint>;

const divergenceKind = z.enum([
  ...(["pc", "instruction", "operand", "result", "destination", "address", "store-data", "store-lanes"] as const),
  ...(["float-flags", "missing-trap", "unexpected-trap"] as const),
]);
export type DivergenceKind = z.infer<typeof divergenceKind>;

const before = list(fields({ ...fieldsOf(shownInstruction), result: text.nullable() }));

const divergence = fields({
  ...fieldsOf(location),
  /** The trace line on which the difference shows. */
  line: amount,
  disassembly: text,
  kind: divergenceKind,
  /** The text of `line`. */
  text,
  /** The line of the instruction to blame. It is earlier for a branch that went wrong, or a late write-back. */
  instructionLine: amount,
  mnemonic: text,
  /** One sentence. */
  summary: text,
  /** Null where that side has nothing, such as a write that is missing. An undefined digit is `x`. */
  expected: value.nullable(),
  actual: value.nullable(),
  differingBits: hex.nullable(),
  operands: list(shownOperand),
  /** For a load or store: where the twin went, and the symbol there. */
  access: fields({ address: hex, bytes: amount, symbol: text.nullable() }).optional(),
  /** For a wrong load, the store that last wrote its address; for a wrong operand, the instruction that made it. */
  lastWrite: shownInstruction.optional(),
  /** The text of the source line, if the file is still where it was compiled. */
  sourceText: text.optional(),
  before,
  hints: list(hint),
});
export type Divergence = z.infer<typeof divergence>;

/** The instruction that should have retired next, when the trace stops with nothing lost from its end. */
const unretired = fields({
  mnemonic: text,
  disassembly: text,
  operands: list(shownOperand),
  access: fields({ address: hex, bytes: amount, symbol: text.nullable() }).optional(),
  sourceText: text.optional(),
  before,
  hints: list(hint),
});
export type Unretired = z.infer<typeof unretired>;

const leniency = z.object({
  /** Reads of counters, and of other CSRs whose values are the core's own. */
  csrReads: amount,
  deviceReads: amount,
  /** Values of registers and memory that the program never wrote. */
  unwrittenValues: amount,
  /** Results that the trace does not show. They are checked where they are used. */
  omittedResults: amount,
  interrupts: amount,
  /** Left out when there were none. */
  debugVisits: amount.optional(),
});
/** How often lockstep took a value from the trace, or had none to compare. */
export type Leniency = z.infer<typeof leniency>;

export const lockstepRecord = fields({
  ...header("lockstep"),
  /** `twin` says whether the twin's settings came from a target, or were worked out from the ELF and the trace. */
  provenance: z.object({ firstlight: text, elf: text, trace: text, isa: text, twin: z.enum(["target", "guessed"]) }),
  verdict: z.enum(["match", "diverged", "incomplete"]),
  /** One sentence: how the program ended, what differs, or where the trace stops. */
  reason: text,
  format: text,
  /** How many of the trace's instructions agreed with the twin. */
  compared: amount.describe("How many of the trace's instructions agreed with the twin."),
  /** Instructions before the entry point. */
  skipped: amount.describe("Instructions before the entry point."),
  unchecked: leniency.readonly(),
  divergence: divergence.nullable(),
  /** For an incomplete trace: its last line, and the instruction that should have come next. */
  stoppedAt: fields({ ...fieldsOf(location), line: amount }).optional(),
  unretired: unretired.optional(),
  /** The end of the trace was still in the simulator's buffer, so `stoppedAt` is not where the core stopped. */
  buffered: z.boolean().optional(),
  /** The match is of addresses and instruction words alone, since the tracer has no way to log a value. */
  pathOnly: z.boolean().optional(),
  /** The program's exit code, where the twin saw one. */
  exitCode: z.number().optional(),
});
export type LockstepRecord = z.infer<typeof lockstepRecord>;
