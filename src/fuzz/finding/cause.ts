// Tells findings of one cause from those of another, by the instructions that shrinking could not take out of them.
import type { Family, Form } from "../code/forms.js";
import { destinationOf, type Op, registerIn } from "../code/lines.js";
import type { FindingCause } from "../record.js";
import { isNop } from "../shrink/edits.js";

/** Those that a program can best do without come first. */
const BY_RARITY: readonly Family[] = [
  ...([
    "sequence",
    "special",
    "trap",
    "fence",
    "float divide",
    "atomic",
    "csr",
    "divide",
    "multiply",
    "float",
  ] as const),
  ...(["indirect jump", "store", "load", "jump", "branch"] as const),
];
const DEEPEST_HAZARD = 4;

function hazardsIn(ops: readonly Op[]): string[] {
  return ops.flatMap((op, at) =>
    op.form.traits.sources.flatMap((source) => {
      const register = registerIn(op, source);
      const distance =
        at -
        ops
          .slice(0, at)
          .findLastIndex(
            (earlier) => !isNop(earlier) && earlier.form.traits.destination && destinationOf(earlier) === register,
          );
      return distance <= Math.min(at, DEEPEST_HAZARD) ? [`${source.operand} from ${distance} before`] : [];
    }),
  );
}

/** `addi` is what shrinking puts in place of any instruction that does not matter. */
export function causeOf(ops: readonly Op[]): FindingCause {
  const unique = (names: string[]): string[] => [...new Set(names)].sort();
  const telling = ops.filter(({ form }) => form.name !== "addi");
  const names = unique(telling.flatMap(({ form }) => [form.name, form.base.name]));
  const families = unique(telling.flatMap(({ form }) => (form.family === "alu" ? [] : [`any ${form.family}`])));
  const all = unique([...ops.map(({ form }) => form.base.name), ...names, ...families, ...hazardsIn(ops)]);
  const [only] = ops;
  if (only && ops.length === 1) return { needs: [only.form.name], has: all };
  if (families.length > 0) return { needs: families, has: all };
  const specific = names.filter((name) => name !== "add");
  const needs = specific.length > 0 ? specific : unique(hazardsIn(ops));
  return { needs: needs.length > 0 ? needs : all, has: all };
}

const explains = (a: FindingCause, b: FindingCause): boolean =>
  a.needs.every((each) => b.has.includes(each)) && (a.needs.length > 0 || b.has.length === 0);

export const isSameCause = (a: FindingCause, b: FindingCause): boolean => explains(a, b) || explains(b, a);

/** Instructions to leave out of a program, so that any failure which remains has another cause. */
export function culpritsOf({ needs }: FindingCause, drawn: readonly Form[]): string[] {
  const family = BY_RARITY.find((each) => needs.includes(`any ${each}`));
  const isCulprit = ({ name, base, family: own }: Form): boolean =>
    family ? own === family : needs.includes(name) || needs.includes(base.name);
  return drawn.filter(isCulprit).map(({ name }) => name);
}
