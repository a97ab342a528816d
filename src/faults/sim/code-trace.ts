import { Slot } from "../../sim/stepper.js";
import type { CodeTrace } from "../analysis/source.js";
import { imageOf } from "../campaign/folder.js";
import type { Campaign } from "../campaign/kind.js";
import { Golden, keepStepping } from "./golden.js";
import { addressIn } from "./moments.js";
import { placesIn } from "./places.js";
import type { SimSetup } from "./setup.js";

/** Repeats the golden run from the campaign's own image. */
export async function traceCode(
  campaign: Campaign,
  ...[{ from, to, signal }, visit]: Parameters<CodeTrace>
): Promise<void> {
  const { setup } = (campaign as Campaign<SimSetup>).plan;
  const golden = await Golden.record(setup, imageOf(campaign), signal);
  const { machine, elf, spec } = golden;
  await golden.goTo(from, signal);
  const [stepper, placeOf] = [machine.stepper(), placesIn(elf)];
  await keepStepping(() => {
    const time = machine.instructions;
    visit(time, placeOf(addressIn(stepper, Slot.pc, spec.isa.xlen)));
    while (machine.instructions === time && !stepper.stop) stepper.step();
    return time + 1 < to && !stepper.stop;
  }, signal);
}
