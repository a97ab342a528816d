import type { Instruction } from "../instruction.js";
import { ATOMIC } from "./atomic.js";
import { BASE } from "./base.js";
import { BITS } from "./bits.js";
import { COMPRESSED } from "./compressed.js";
import { CRYPTO_BITS } from "./crypto-bits.js";
import { FLOAT } from "./float.js";
import { HINTS } from "./hints.js";
import { MULTIPLY } from "./multiply.js";
import { PUSH_POP } from "./push-pop.js";
import { SYSTEM } from "./system.js";

/** Every instruction's encoding, operands and meaning. Everything else about an instruction follows from its entry. */
export const INSTRUCTIONS: readonly Instruction[] = [
  // An entry that names one case of another comes before it, as these do, and as `zext.h` does before `pack`.
  ...HINTS,
  ...BASE,
  ...MULTIPLY,
  ...ATOMIC,
  ...FLOAT,
  ...COMPRESSED,
  ...PUSH_POP,
  ...BITS,
  ...CRYPTO_BITS,
  ...SYSTEM,
];
