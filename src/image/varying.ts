// The lines of a program's output that differ from run to run, such as those that hold a time.
import type { Elf } from "./elf.js";

const PREFIX = "__varies_";
/** The room for them, where the output is kept in the target's memory. */
export const VARYING_BYTES = 2048;

/** The output without the lines that hold one of these texts. It need not be UTF-8. */
export function steadyPart(output: Buffer, varies: readonly string[] = []): Buffer {
  if (varies.length === 0) return output;
  const texts = varies.map((text) => Buffer.from(text).toString("latin1"));
  const lines = output.toString("latin1").split(/(?<=\n)/);
  return Buffer.from(lines.filter((line) => !texts.some((text) => line.includes(text))).join(""), "latin1");
}

/** Lines for the link script. The image carries the texts in the names of symbols, so that it can be judged alone. */
export function varyingDefinitions(varies: readonly string[] = []): string {
  return varies.map((text) => `\n${PREFIX}${Buffer.from(text).toString("hex")} = 0;`).join("");
}

export function varyingIn(elf: Elf | undefined): string[] {
  const names = (elf?.symbols ?? []).map(({ name }) => name).filter((name) => /^__varies_([0-9a-f]{2})+$/.test(name));
  return names.map((name) => Buffer.from(name.slice(PREFIX.length), "hex").toString());
}
