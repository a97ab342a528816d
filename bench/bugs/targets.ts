import { fileURLToPath } from "node:url";
import { instructionSetFor } from "../../src/isa/instruction-set.js";
import { parseIsa } from "../../src/isa/isa-string.js";
import type { Bug } from "./bug.js";

const NARROW = instructionSetFor(parseIsa("rv32imc_zifencei"));
const targetFile = (name: string): string => fileURLToPath(new URL(`${name}.toml`, import.meta.url));

/** The default target where it has the broken part. */
export function targetFor({ wide, instructions, target }: Bug, small = false): string {
  if (target) return targetFile(target);
  const isNarrow = !wide && instructions.every((name) => NARROW.has(name));
  if (small) return targetFile(isNarrow ? "rv32-8k" : "rv64-8k");
  return isNarrow ? "rv32imc" : targetFile("rv64-all");
}
