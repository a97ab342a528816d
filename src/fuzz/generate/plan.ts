// Plans a phrase: a few classes of instruction that run back to back, and the hazards between them.
import { type InstructionClass, isAccess, type Point, type Port } from "../coverage.js";
import type { Draft } from "./draft.js";

export interface Step {
  readonly name: InstructionClass;
  /** The earlier step whose result it takes as this operand, or whose destination it overwrites. */
  uses?: { readonly step: number; readonly port: Port | "rd"; readonly file: string };
  /** Whether it accesses the word that the latest access did. */
  isSameWord?: boolean;
}

function connect(draft: Draft, steps: Step[], writer: number, reader: number, chosen?: Port | "rd"): void {
  const { dice, model } = draft;
  const [from, to] = [steps[writer], steps[reader]];
  if (!from || !to) return;
  const ports = chosen ? [chosen] : model.portsBetween(from.name, to.name);
  const port = dice.pick(ports);
  const files = ports.length > 0 ? model.filesBetween(from.name, to.name, port) : [];
  if (files.length > 0) to.uses = { step: writer, port, file: dice.pick(files) };
}

export function randomPlan(draft: Draft, length: number): Step[] {
  const { dice, mix } = draft;
  const steps: Step[] = [];
  for (let index = 0; index < length; index++) {
    const name = index > 0 && dice.chance(0.15) ? (steps[index - 1] as Step).name : dice.pick(mix.classes);
    steps.push({ name, isSameWord: isAccess(name) && dice.chance(0.4) });
    if (dice.chance(mix.dependent))
      connect(draft, steps, index - dice.pick([1, 1, 1, 2, 2, 3]), index, dice.chance(0.12) ? "rd" : undefined);
  }
  return steps;
}

/** The steps that reach a point of the coverage model. */
export function planFor(draft: Draft, { classes, hazard }: Point): Step[] {
  const steps = classes.map((name): Step => ({ name, isSameWord: hazard === "same word" }));
  if (hazard === "rs1" || hazard === "rs2") connect(draft, steps, 0, 1, hazard);
  if (hazard === "same destination") connect(draft, steps, 0, 1, "rd");
  if (hazard === "second reads first") connect(draft, steps, 0, 1);
  if (hazard === "third reads second") connect(draft, steps, 1, 2);
  if (hazard === "third reads first") connect(draft, steps, 0, 2);
  return steps;
}
