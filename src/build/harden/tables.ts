// Brings every jump table to one form, a `tbb` that knows its targets, so that later steps can follow and bound it.
import { holdsValues } from "./directives.js";
import { branchTarget, effectsOf, indirectTarget } from "./effects.js";
import { liveness } from "./liveness.js";
import { closeOpenEnds } from "./open-ends.js";
import type { Unit } from "./parse.js";
import { instructionsOf, labeller, type Routine, rewrite, straightRuns, withScratch } from "./routine.js";
import {
  addressOf,
  bitsOf,
  label,
  like,
  nameOf,
  PC,
  refuse,
  registerOf,
  type Statement,
  splitOperands,
  symbolsIn,
  type ThumbInstruction,
} from "./syntax.js";

/** Clang's name for a table. One that follows `mov pc` is a row of branches. */
const CLANG_TABLE = /^\.LJTI/;

export const tableIndex = ({ operands }: ThumbInstruction): number => addressOf(operands)?.index as number;

const tableJump = (model: ThumbInstruction, index: number, table: readonly string[]): ThumbInstruction => ({
  ...like(model, "tbb", `[pc, ${nameOf(index)}]`),
  table,
});

interface Table {
  readonly name: string | undefined;
  readonly targets: string[];
  readonly entries: Statement[];
}

/** The table that lies straight after a jump: its last label, then its entries as far as the next label. */
function tableAfter(body: readonly Statement[], jump: number): Table {
  const [targets, entries]: [string[], Statement[]] = [[], []];
  let name: string | undefined;
  for (const statement of body.slice(jump + 1)) {
    if (statement.kind === "label") {
      if (targets.length > 0) break;
      name = statement.name;
      continue;
    }
    if (statement.kind === "instruction") {
      if (statement.op !== "b" || !CLANG_TABLE.test(name ?? "")) break;
      targets.push(branchTarget(statement) as string);
    } else if (holdsValues(statement.name) && !statement.inert) {
      targets.push(...splitOperands(statement.rest).map((entry) => symbolsIn(entry)[0] ?? ""));
    } else continue;
    entries.push(statement);
  }
  return { name, targets, entries };
}

/** Swaps tables of offsets and of addresses for the one form. A row of branches only gets its targets noted. */
function gather(routine: Routine): { routine: Routine; rows: Map<ThumbInstruction, string> } {
  const { body } = routine;
  const labels = new Set(body.flatMap((each) => (each.kind === "label" ? [each.name] : [])));
  const changes = new Map<Statement, Statement[]>();
  const rows = new Map<ThumbInstruction, string>();
  let previous: ThumbInstruction | undefined;
  for (const [index, jump] of body.entries()) {
    if (jump.kind !== "instruction") continue;
    const [before, isOffsets] = [previous, /^tb[bh]$/.test(jump.op)];
    const isAddresses = jump.op === "ldr" && registerOf(jump.operands[0]) === PC;
    previous = jump;
    if (!isOffsets && !isAddresses && !(jump.op === "mov" && indirectTarget(jump) !== undefined)) continue;
    const { name, targets, entries } = tableAfter(body, index);
    if (jump.op === "mov" && !CLANG_TABLE.test(name ?? "")) continue;
    const address = addressOf(jump.operands.slice(isOffsets ? 0 : 1));
    const hasBase =
      before?.op === "adr" && registerOf(before.operands[0]) === address?.base && before.operands[1] === name;
    const isFound = isOffsets ? address?.base === PC && address.index !== undefined : !isAddresses || hasBase;
    if (!isFound || jump.condition || targets.length === 0 || !targets.every((target) => labels.has(target))) {
      throw refuse(jump.origin, "its table cannot be found. Put the labels' offsets straight after a tbb or tbh.");
    }
    for (const entry of entries) changes.set(entry, []);
    if (isAddresses) changes.set(before as ThumbInstruction, []);
    const known = address ? tableJump(jump, address.index as number, targets) : { ...jump, table: targets };
    if (!address) rows.set(known, name as string);
    changes.set(jump, [known]);
  }
  return { routine: { ...routine, body: body.flatMap((each) => changes.get(each) ?? each) }, rows };
}

/** Clang jumps to `table + 4 * index`. The index is at hand if that sum is the last step; else it is worked back. */
function recoverIndices(routine: Routine, rows: ReadonlyMap<ThumbInstruction, string>): Routine {
  if (rows.size === 0) return routine;
  const live = liveness(routine);
  const changes = new Map<ThumbInstruction, ThumbInstruction[]>();
  for (const run of straightRuns(routine)) {
    for (const [place, jump] of run.entries()) {
      const [row, table = []] = [rows.get(jump), jump.table];
      if (!row) continue;
      const [target, sum, base] = [indirectTarget(jump) as number, run[place - 1], run[place - 2]];
      const { after } = live(jump);
      if (after & bitsOf(target)) throw refuse(jump.origin, "its target is used again. Add -fno-jump-tables.");
      const [to, from, index, shift] = sum?.op === "add" && !sum.condition && !sum.setsFlags ? sum.operands : [];
      if (sum && registerOf(to) === target && shift === "lsl #2") {
        changes.set(sum, []).set(jump, [tableJump(jump, registerOf(index) as number, table)]);
        const isSpare = base?.op === "adr" && base.operands[0] === from && !(after & effectsOf(base).writes);
        if (isSpare) changes.set(base, []);
        continue;
      }
      const name = nameOf(target);
      const steps = withScratch(jump, { busy: after, needed: bitsOf(target) }, (scratch) => [
        like(jump, "adr", nameOf(scratch), row),
        like(jump, "sub", name, name, nameOf(scratch)),
      ]);
      changes.set(jump, [...steps, like(jump, "ror", name, name, "#2"), tableJump(jump, target, table)]);
    }
  }
  return rewrite(routine, (instruction) => changes.get(instruction));
}

/** An offset only reaches forwards, so a target that lies behind is reached through a branch after the table. */
function forwardOnly(routine: Routine): Routine {
  const [behind, newLabel] = [new Set<string>(), labeller(routine, "case")];
  const body = routine.body.flatMap((jump): Statement[] => {
    if (jump.kind === "label") behind.add(jump.name);
    if (jump.kind !== "instruction" || !jump.table) return [jump];
    const stubs = new Map(jump.table.filter((target) => behind.has(target)).map((target) => [target, newLabel()]));
    const table = jump.table.map((target) => stubs.get(target) ?? target);
    return [{ ...jump, table }, ...[...stubs].flatMap(([target, stub]) => [label(stub), like(jump, "b", target)])];
  });
  return { ...routine, body };
}

/** The labels on instructions that something other than a branch or a table refers to. */
function findGotoLabels({ body }: Routine, { taken, exported }: Unit, cases: ReadonlySet<string>): Set<string> {
  const found = new Set<string>();
  let waiting: string[] = [];
  for (const statement of body) {
    if (statement.kind === "label") waiting.push(statement.name);
    if (statement.kind === "directive" && holdsValues(statement.name) && !statement.inert) waiting = [];
    if (statement.kind !== "instruction") continue;
    const isEntered = (name: string): boolean => exported.has(name) || (taken.has(name) && !cases.has(name));
    for (const name of waiting) if (isEntered(name) && !/^\.L(JTI|CPI)/.test(name)) found.add(name);
    waiting = [];
  }
  return found;
}

/** Works out every way into and through a function. */
export function resolveJumps(original: Routine, unit: Unit): Routine {
  const { routine, rows } = gather(original);
  const labels = new Set(routine.body.flatMap((each) => (each.kind === "label" ? [each.name] : [])));
  for (const instruction of instructionsOf(routine)) {
    const target = branchTarget(instruction) ?? (instruction.op === "bl" ? (instruction.operands[0] ?? "") : "");
    if (instruction.op === "bl" ? labels.has(target) : target.startsWith(".L") && !labels.has(target)) {
      throw refuse(instruction.origin, "it enters a function in the middle. Give the target a function of its own.");
    }
  }
  const cases = new Set(instructionsOf(routine).flatMap(({ table = [] }) => table));
  const gotoLabels = findGotoLabels(original, unit, cases);
  return forwardOnly(recoverIndices(closeOpenEnds({ ...routine, gotoLabels }, unit.taken), rows));
}
