// Plans a phrase: classes of instruction that run back to back, and the hazards between them.
import { type InstructionClass, isAccess, type Point, type Port } from "../coverage.js";
import type { Draft } from "./draft.js";

export interface Step {
  readonly name: InstructionClass;
  /** The earlier step whose result it takes as this operand, or whose destination it overwrites. */
  uses: { readonly step: number; readonly port: Port | "rd" } | undefined;
  /** The register file that its result must go to, since a later step uses it. */
  writes: number | undefined;
  /** Whether it accesses the word that the latest access did. */
  readonly isSameWord: boolean;
}

/** How far back a step looks for a result. A step that has none is passed over. */
const DISTANCES = [1, 1, 1, 1, 2, 2, 2, 3, 3, 4];

function stepOf(draft: Draft, name: InstructionClass, isSameWord: boolean): Step {
  return { name: draft.draws(name) ? name : "alu", uses: undefined, writes: undefined, isSameWord };
}

function connect(
  draft: Draft,
  steps: Step[],
  writer: number,
  reader: number,
  chosen?: Port | "rd",
  isOptional = false,
): boolean {
  const { dice, model } = draft;
  if (writer < 0) return false;
  const [from, to] = [steps[writer] as Step, steps[reader] as Step];
  const ports = chosen ? [chosen] : model.portsBetween(from.name, to.name);
  if (ports.length === 0) return false;
  const port = dice.pick(ports);
  // An address takes several instructions to prepare, and they leave the earlier step no choice of its own.
  if (isOptional && port === "rs1" && isAccess(to.name) && dice.chance(0.6)) return false;
  const files = model.filesBetween(from.name, to.name, port);
  if (files.length === 0) return false;
  to.uses = { step: writer, port };
  from.writes ??= dice.pick(files);
  return true;
}

export function randomPlan(draft: Draft, length: number): Step[] {
  const { dice, mix } = draft;
  const steps: Step[] = [];
  for (let index = 0; index < length; index++) {
    const name = index > 0 && dice.chance(0.12) ? (steps[index - 1] as Step).name : dice.pick(mix.classes);
    steps.push(stepOf(draft, name, isAccess(name) && dice.chance(mix.sameWord)));
    if (!dice.chance(mix.dependent)) continue;
    const port = dice.chance(0.15) ? "rd" : undefined;
    if (!connect(draft, steps, index - dice.pick(DISTANCES), index, port, true))
      connect(draft, steps, index - dice.pick(DISTANCES), index, port, true);
  }
  return steps;
}

/** Steps that reach some of these points of the coverage model, one after another. */
export function steeredPlan(draft: Draft, length: number, points: readonly Point[]): Step[] {
  const steps: Step[] = [];
  do {
    const [{ classes, hazard }, at] = [draft.dice.pick(points), steps.length];
    for (const name of classes) steps.push(stepOf(draft, name, hazard === "same word"));
    if (hazard === "rs1" || hazard === "rs2") connect(draft, steps, at, at + 1, hazard);
    if (hazard === "same destination") connect(draft, steps, at, at + 1, "rd");
    if (hazard === "second reads first") connect(draft, steps, at, at + 1);
    if (hazard === "third reads second") connect(draft, steps, at + 1, at + 2);
    if (hazard === "third reads first") connect(draft, steps, at, at + 2);
  } while (steps.length + 3 <= length);
  return steps;
}
