// Forward control-flow integrity: labels before functions whose address is taken, and checks before indirect branches.
import { LABEL, LABEL_OFFSET } from "../../checker/marks.js";
import { hex } from "../../hex.js";
import { effectsOf, FLAGS, indirectTarget, isCall } from "./effects.js";
import { liveness } from "./liveness.js";
import type { Unit } from "./parse.js";
import {
  failIf,
  guarded,
  keepingFlags,
  type Routine,
  rewrite,
  straightRuns,
  withFailure,
  withScratch,
} from "./routine.js";
import { at, bitsOf, immediateOf, like, nameOf, refuse, registerOf, type ThumbInstruction } from "./syntax.js";
import { tableIndex } from "./tables.js";

const takenSymbol = (name: string): string => `__taken.${name}`;

/**
 * The lines that go before a function's entry. Whether another file takes its address is left to the linker: the word
 * is a weak symbol, which is 0 unless such a file defines it.
 */
export function labelLines({ name, alignment }: Routine, { taken, exported, aliases }: Unit): string[] {
  const others = [...aliases].flatMap(([alias, first]) => (first === name ? [alias] : []));
  // One word cannot wait on two symbols. The Arm run-time ABI's names are only ever called.
  const isShared = others.some((alias) => exported.has(alias) && !alias.startsWith("__aeabi_"));
  const padding = alignment > 4 ? [`.space ${alignment - 4}`] : [];
  if (isShared || [name, ...others].some((each) => taken.has(each))) return [...padding, `.word ${hex(LABEL)}`];
  return exported.has(name) ? [...padding, `.weak ${takenSymbol(name)}`, `.word ${takenSymbol(name)}`] : [];
}

/** Tells other files which of their symbols have their address taken here. */
export function takenLines({ taken, defined, exported, aliases, items }: Unit): string[] {
  const functions = new Set(items.flatMap((item) => (item.kind === "routine" ? [item.name] : [])));
  const mayBeElsewhere = (name: string): boolean =>
    defined.has(name) ? functions.has(name) && exported.has(name) : !name.startsWith(".") && !aliases.has(name);
  const symbols = [...taken].filter(mayBeElsewhere).map(takenSymbol);
  return symbols.flatMap((symbol) => [`.weak ${symbol}`, `.set ${symbol}, ${hex(LABEL)}`]);
}

/** Whether the compiler's own `cmp` and `bhi` keep the index in the table, with no other way in. */
function isBounded(run: readonly ThumbInstruction[], jump: ThumbInstruction): boolean {
  const [index, size] = [tableIndex(jump), jump.table?.length ?? 0];
  let limit: number | undefined;
  let bounded = false;
  for (const instruction of run.slice(0, run.indexOf(jump))) {
    const { op, operands, condition } = instruction;
    const { writes } = effectsOf(instruction);
    if (op === "b" && limit !== undefined && limit >= 0) {
      bounded ||= (condition === "hi" && limit < size) || (condition === "cs" && limit <= size);
    }
    if (writes & (FLAGS | bitsOf(index))) limit = undefined;
    if (writes & bitsOf(index) || isCall(instruction)) bounded = false;
    if (op === "cmp" && !condition && registerOf(operands[0]) === index) limit = immediateOf(operands[1]);
  }
  return bounded;
}

/** `cmp` holds eight significant bits, so a longer table is padded with its last target. */
function comparable(table: readonly string[]): string[] {
  const step = 2 ** Math.max(0, Math.ceil(Math.log2(table.length + 1)) - 8);
  return Array.from({ length: step * Math.ceil(table.length / step) }, (_, index) => table[index] ?? `${table.at(-1)}`);
}

export function checkBranches(routine: Routine): Routine {
  const live = liveness(routine);
  const unbounded = new Set(
    straightRuns(routine).flatMap((run) => run.filter((at) => at.table && !isBounded(run, at))),
  );
  const checked = rewrite(routine, (jump) => {
    const busy = live(jump).before;
    if (unbounded.has(jump)) {
      const [index, table] = [tableIndex(jump), comparable(jump.table ?? [])];
      const check = keepingFlags(jump, { busy, needed: bitsOf(index) }, () => [
        like(jump, "cmp", nameOf(index), `#${table.length}`),
        failIf(routine, jump, "cs", "table"),
      ]);
      return [...check, { ...jump, table }];
    }
    const target = indirectTarget(jump);
    if (target === undefined) return undefined;
    if (!isCall(jump) && routine.gotoLabels.size > 0) {
      throw refuse(jump.origin, "under CFI, a jump must land on a function's entry. Use switch, not a computed goto.");
    }
    const compare = withScratch(jump, { busy, needed: bitsOf(target) }, (scratch) => [
      like(jump, "ldr", nameOf(scratch), at(target, LABEL_OFFSET)),
      like(jump, "cmp", nameOf(scratch), `#${hex(LABEL)}`),
    ]);
    return guarded([...compare, failIf(routine, jump, "ne", "label"), jump]);
  });
  return withFailure(withFailure(checked, "label"), "table");
}
