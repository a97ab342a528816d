// Takes a terminal's codes out of a log, where they would make equal values differ.

const ESCAPE = 0x1b;
/** By ECMA-48: a control sequence, a title or a link, and the choice of a character set or the saving of the cursor. */
const AFTER_ESCAPE = String.raw`\[[\d;:?]*[A-Za-z]|\][^\x07\x1b\r\n]*(?:\x07|\x1b\\)|[()][B0]|[78]`;
/** On the Linux console and under tmux, `tput sgr0` ends with a "shift in". */
const SHIFT_IN = String.raw`\x0f?`;
const TERMINAL_CODE = new RegExp(String.raw`\x1b(?:${AFTER_ESCAPE})${SHIFT_IN}`, "g");

export const withoutColours = (bytes: Buffer): Buffer =>
  bytes.includes(ESCAPE) ? Buffer.from(bytes.toString("latin1").replace(TERMINAL_CODE, ""), "latin1") : bytes;
