// The forms to draw from, by family and length.
import type { Family, Form } from "../code/forms.js";

/** Forms with the same operands take one path through a core. Those of a path that few take are listed several times. */
function balanced(forms: readonly Form[]): Form[] {
  const shapeOf = ({ slots }: Form): string => slots.map(({ operand, file, max }) => [operand, file, max]).join();
  const shapes = forms.map(shapeOf);
  const sizes = shapes.map((shape) => shapes.filter((other) => other === shape).length);
  const times = (at: number): number => Math.round(Math.sqrt(Math.max(...sizes) / (sizes[at] as number)));
  return forms.flatMap((form, at) => Array<Form>(times(at)).fill(form));
}

function formsByFamily(drawn: readonly Form[], length: 2 | 4): Map<Family, readonly Form[]> {
  const forms = drawn.filter((form) => form.length === length);
  const families = [...new Set(forms.map(({ family }) => family))];
  return new Map(families.map((name) => [name, balanced(forms.filter(({ family }) => family === name))]));
}

export type FormLists = Readonly<Record<"long" | "short", ReadonlyMap<Family, readonly Form[]>>>;
const listsByDrawn = new WeakMap<readonly Form[], FormLists>();

export function formListsOf(drawn: readonly Form[]): FormLists {
  const lists = listsByDrawn.get(drawn) ?? { long: formsByFamily(drawn, 4), short: formsByFamily(drawn, 2) };
  listsByDrawn.set(drawn, lists);
  return lists;
}
