import { readFileSync } from "node:fs";
import { join } from "node:path";
import { shippedPath } from "../files/shipped.js";
import { writeAtomically } from "../files/write.js";
import { benchText, moduleFileOf } from "./bench-file.js";
import type { BenchPlan } from "./plan.js";
import { targetText } from "./target-file.js";

/** The text of each file of a bench, by its name. */
export function benchFiles(plan: BenchPlan): Record<string, string> {
  const copied = [
    "system.sv",
    "port.sv",
    ...new Set(plan.buses.map(moduleFileOf)),
    ...(plan.recognition.rvfi ? ["rvfi.sv"] : []),
  ];
  return {
    "target.toml": targetText(plan, [...copied, "bench.sv"]),
    "bench.sv": benchText(plan),
    ...Object.fromEntries(copied.map((name) => [name, readFileSync(shippedPath("testbench", name), "utf8")])),
  };
}

export function writeBench(plan: BenchPlan): string[] {
  return Object.entries(benchFiles(plan)).map(([name, text]) => {
    writeAtomically(join(plan.folder, name), text);
    return name;
  });
}
