// Puts a test bench into a campaign's plan, and makes it again from there.

import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { basename } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Elf } from "../../image/elf.js";
import { makeIsa } from "../../isa/isa.js";
import { sourcesDigest } from "../../run/runners/build/build.js";
import { simulatorCommand } from "../../run/runners/command.js";
import { locateTool } from "../../run/runners/tool.js";
import { settingsOf, type Target } from "../../target/load.js";
import { imageOf, imagePath } from "../campaign/folder.js";
import type { Campaign } from "../campaign/kind.js";
import type { RtlSetup } from "../campaign/plan-file.js";
import { Bench } from "./bench.js";

export async function simulatorDigest({ target }: Bench): Promise<string> {
  const ofSources = sourcesDigest(target);
  if (ofSources) return ofSources;
  const hash = createHash("sha256");
  await pipeline(createReadStream(locateTool(simulatorCommand(target.runner), target)), hash);
  return hash.digest("hex");
}

export function savedBench({
  target,
  injection,
  registers,
  image,
}: Bench): Pick<RtlSetup, "targetName" | "target" | "programName"> {
  const inject = { ...injection, registers: registers.map(({ path, bits }) => `${path} ${bits}`) };
  const settings = settingsOf({ ...target, runner: { ...target.runner, inject } });
  return { targetName: target.name, target: JSON.parse(settings), programName: basename(image.elf?.name ?? "") };
}

export function restoredBench(campaign: Campaign<RtlSetup>): Bench {
  const { targetName, programName } = campaign.plan.setup;
  const saved = { ...campaign.plan.setup.target, name: targetName } as Target;
  // JSON has no sets.
  const target =
    saved.arch === "riscv"
      ? { ...saved, isa: makeIsa(saved.isa.xlen, saved.isa.embedded, saved.isa.extensions) }
      : saved;
  const elf: Elf = { ...imageOf(campaign), name: programName };
  return new Bench(target, { path: imagePath(campaign), elf, warnings: "" });
}
