// Writes CoreMark's porting layer for a target, from the templates in guest/coremark.

import { quoteForC } from "../../build/runtime.js";
import { loadTarget, type Target } from "../../target/load.js";
import { expectedOutput, programSettings } from "./coremark-program.js";
import { portTemplate, timerSettings, type WriteOptions, writePort } from "./folder.js";
import { type PortChoices, planPort } from "./plan.js";
import type { PortPlan, PortRecord } from "./record.js";

export interface PortOptions extends PortChoices, WriteOptions {
  readonly target?: string;
  /** What the log gives as its memory location. */
  readonly memory?: string;
}

function settingsFor(target: Target, { clockHz, iterations, perMHz, timer }: PortPlan, options: PortOptions): string {
  const hasRom = "memory" in target && target.memory.rom !== undefined;
  const memory = options.memory ?? (hasRom ? "Code in ROM, static data in RAM" : "Code and static data in RAM");
  const reason =
    options.iterations !== undefined
      ? "As --iterations gave it."
      : clockHz === null
        ? "With 0, CoreMark finds a count by itself."
        : `Over 10 seconds at ${clockHz} Hz, for a core of up to ${perMHz} CoreMark/MHz.`;
  return `/* ${reason} */
#ifndef ITERATIONS
#define ITERATIONS ${iterations}
#endif

/* To report CoreMark/MHz, add the ratio of the memory's clock to the core's, such as 1:1. */
#define PORT_MEMORY ${quoteForC(memory)}

${timerSettings(timer)}`;
}

export function portCoremark(options: PortOptions): PortRecord {
  const target = loadTarget(options.target);
  const plan = planPort(target, options);
  const files = {
    "core_portme.h": portTemplate("coremark/core_portme.h", settingsFor(target, plan, options)),
    "core_portme.c": portTemplate("coremark/core_portme.c"),
    "program.toml": programSettings(plan),
    "coremark.out": expectedOutput(plan),
  };
  return writePort(target, plan, files, options);
}
