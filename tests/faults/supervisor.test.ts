import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { establishCampaign, openCampaign } from "../../src/faults/campaign/folder.js";
import { planOf } from "../../src/faults/campaign/plan.js";
import { samplingFor } from "../../src/faults/campaign/sampling.js";
import { inject } from "../../src/faults/inject.js";
import { prepare } from "../../src/faults/sim/experiment.js";
import { requestOf } from "../../src/faults/sim/setup.js";
import { campaignSpecFor } from "../../src/run/exec.js";
import { assemble, EXIT } from "../sim/guest.js";
import { workspace } from "../support/workspace.js";

const { root } = workspace();
const elf = assemble(`nop; ${EXIT}; sfence.vma`, "rv32imc");
const options = { selfChecking: true, exhaustive: true, registers: ["a0"], time: { from: 0, to: 1 } };
const hasSupervisorMode = (folder) => openCampaign(folder).plan.setup.machine.isa.others?.includes("s") ?? false;

test("a campaign on an image with sfence.vma has supervisor mode, unless it was begun without", async () => {
  const fresh = join(root, "fresh");
  // The second run takes up the first's campaign.
  for (let run = 0; run < 2; run++) await inject(elf.path, { ...options, out: fresh, jobs: 1 });
  expect(hasSupervisorMode(fresh)).toBe(true);

  const out = join(root, "begun");
  const { design } = await prepare(elf, requestOf(campaignSpecFor(elf, false), options), samplingFor(options));
  establishCampaign(out, planOf(design, { program: basename(elf.path) }, design.image), elf.path);
  const analysis = await inject(elf.path, { ...options, out, jobs: 1 });
  expect([analysis.campaign.complete, hasSupervisorMode(out)]).toEqual([true, false]);
});
