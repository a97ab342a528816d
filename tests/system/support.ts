import { runOnTwin } from "../../src/diagnose/suspects/evidence.js";
import { readExpected } from "../../src/program/expected.js";
import { resultOf } from "../../src/run/attempt.js";
import { openSession } from "../../src/run/session.js";
import { cacheFolder } from "../support/workspace.js";

/** A core with everything that the suite has rules for. */
export const FULL_CORE = `
extends = "rv32imc"
isa = "rv32imafc_zicsr_zicntr_zifencei"
memory.ram.size = "1M"
core.unmapped_address = 0x4000_0000
devices = [
  { kind = "clint", address = 0x200_0000, hz = 10_000_000 },
  { kind = "interrupt", address = 0x300_0000, raise = 5, lower = 2, lower_address = 0x300_0004 },
]
`;

export async function buildSuite(options) {
  const { builder, each } = await openSession({ programs: ["system"], cacheFolder, ...options });
  const built = await each(async (program) => ({ program, image: (await builder.build(program)).image }));
  return { builder, built };
}

/** Runs the same images on a twin with other `[core]` keys, or with a fault. */
export async function runOn({ builder, built }, core, settings = {}) {
  const { mode, tools } = builder;
  const target = { ...builder.target, core: { ...builder.target.core, ...core } };
  const results = [];
  for (const { program, image } of built) {
    const expected = readExpected(program);
    const { observation } = await runOnTwin({ target, mode, tools }, image, expected, {
      translation: "never",
      maxInstructions: 3e6,
      ...settings,
    });
    results.push(resultOf(program, { status: "ran", image, observation }, expected));
  }
  return results;
}

export const complaints = (results) =>
  results
    .filter(({ status }) => status !== "pass")
    .map(({ program, status, reason }) => `${program}: ${status}: ${reason}`);
