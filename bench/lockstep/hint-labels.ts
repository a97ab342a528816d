// Which hints are true of a planted bug, going by its kind and its name. These are model-labelled.
import type { Hint } from "../../src/lockstep/follow/record.js";

/** A rule is true of a bug when this fits "kind: name". */
const TRUE_OF: Record<string, RegExp> = {
  "sign-extension": /^sign extension|sign-extend|zero-extend|sra\w*: (acts as srl|fills with zero)/,
  "previous-value": /is stale|older of two writes|writes back after/,
  "byte-lane": /^byte lanes/,
  "lost-store": /gets the old value|^byte lanes.*\bs[bhw]\b/,
  "stuck-bit": /stuck/,
  "other-operation": /acts as|signed/,
  "control-flow": /^jumps and branches|not flushed|illegal instruction|: (c\.)?b(eq|ne|lt|ge)\w*[:,]|of branch/,
  fetch: /loses its upper half/,
  "zero-register": /x0/,
};

export function isTrueOf({ rule, message }: Hint, kind: string, name: string): boolean {
  // Where a bug is another instruction, the hint must name that one.
  const [, other] = /acts as (\S+)/.exec(name) ?? [];
  if (rule === "other-operation" && other) return message.split(" ").includes(other);
  return TRUE_OF[rule]?.test(`${kind}: ${name}`) ?? false;
}
