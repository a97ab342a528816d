// Which code the link script puts in the trusted part of ROM: that of the very files which the build made or chose.
import { PRIVILEGED_SECTION } from "../../checker/marks.js";
import { Symbols } from "../../image/symbols.js";

/** Stands in the script until the link's inputs are known. */
export const TRUSTED_CODE_PLACE = "/* trusted code */";

export interface TrustedFiles {
  /** Start-up code that did not go through the pass. */
  readonly objects: readonly string[];
  /** All else in this archive went through the pass, which refuses the trusted sections. */
  readonly runtime: string;
  /** The compiler's own helper routines. */
  readonly helpers: string | undefined;
}

/** The two linkers quote differently, so each byte that either might misread is matched by `?`. */
const pattern = (path: string): string =>
  Buffer.from(path)
    .toString("latin1")
    .replace(/[^\w./-]/g, "?");

/** guard-handler.S relies on the handlers' entries coming straight after it. */
export function trustedCode({ objects, runtime, helpers }: TrustedFiles): string {
  return [
    ...objects.map((path) => `KEEP(${pattern(path)}(.firstlight.start)) ${pattern(path)}(.text.__trap_handler)`),
    ...(helpers ? [`${pattern(helpers)}:*(.text .text.*)`] : []),
    `${pattern(runtime)}:*(.firstlight.trusted.*)`,
    `${pattern(runtime)}:*(.firstlight.guard)`,
    `${Symbols.trustedEnd} = .; *(.firstlight.entry.*) ${Symbols.entriesEnd} = .;`,
    `${Symbols.privilegedStart} = .; *(${PRIVILEGED_SECTION}) ${Symbols.privilegedEnd} = .;`,
  ].join("\n    ");
}
