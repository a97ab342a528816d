import type { TraceFormat } from "../format.js";
import { coreVVerif } from "./core-v-verif.js";
import { cv32e40p } from "./cv32e40p.js";
import { cva6 } from "./cva6.js";
import { ibex } from "./ibex.js";
import { neorv32, oldNeorv32 } from "./neorv32.js";
import { plain } from "./plain.js";
import { riscvDv } from "./riscv-dv.js";
import { rocket } from "./rocket.js";
import { spike } from "./spike.js";

/** The first that recognises a trace reads it. CVA6 imitates Spike, so it comes before. */
export const FORMATS: readonly TraceFormat[] = [
  plain,
  ibex,
  cv32e40p,
  neorv32,
  oldNeorv32,
  coreVVerif,
  rocket,
  riscvDv,
  cva6,
  spike,
];
