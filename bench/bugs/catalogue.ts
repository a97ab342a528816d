import type { Bug } from "./bug.js";
import { COMPRESSED, CONTROL_FLOW, DECODING } from "./decode-bugs.js";
import { SMALL_EXTENSIONS } from "./extension-bugs.js";
import { FLOATING_POINT } from "./float-bugs.js";
import { ARITHMETIC, COMPARISONS, MULTIPLY_AND_DIVIDE, SHIFTS, SIGN_EXTENSION, STUCK_BITS } from "./integer-bugs.js";
import { ATOMICS, BYTE_LANES } from "./memory-bugs.js";
import { PIPELINE } from "./pipeline-bugs.js";

export const BUGS_BY_KIND: Record<string, readonly Bug[]> = {
  "sign extension": SIGN_EXTENSION,
  shifts: SHIFTS,
  "stuck result bits": STUCK_BITS,
  "adder and logic": ARITHMETIC,
  comparisons: COMPARISONS,
  "multiply and divide": MULTIPLY_AND_DIVIDE,
  "byte lanes": BYTE_LANES,
  atomics: ATOMICS,
  "jumps and branches": CONTROL_FLOW,
  decoding: DECODING,
  "compressed decoding": COMPRESSED,
  "floating point": FLOATING_POINT,
  "Zcmp, Zcb, Zfinx, Zbk": SMALL_EXTENSIONS,
  pipeline: PIPELINE,
};
