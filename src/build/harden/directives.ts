// The directives that the pass knows. Those that make text of their own, such as macros, would hide instructions from it.
import { PRIVILEGED_SECTION } from "../../checker/marks.js";
import { type Directive, immediateOf, splitOperands } from "./syntax.js";

const words = (text: string): Set<string> => new Set(text.split(/\s+/).map((word) => `.${word}`));

const NOTES = words(`addrsig addrsig_sym arch arch_extension cantunwind code comm cpu eabi_attribute end equ extern file
  fnend fnstart fpu global globl hidden ident internal lcomm loc local ltorg movsp pad pool protected save set setfp size
  syntax thumb thumb_func thumb_set type vsave weak weakref`);

export const SECTION_CHANGES = words("bss data popsection previous pushsection section text");

const UNIT_BYTES: Record<string, number> = {
  ...{ ".byte": 1, ".short": 2, ".hword": 2, ".2byte": 2, ".word": 4, ".long": 4, ".int": 4, ".4byte": 4 },
  ...{ ".float": 4, ".double": 8, ".quad": 8, ".8byte": 8 },
};
const ALIGNMENTS = words("align p2align balign");
const OTHER_DATA = words("ascii asciz string space zero skip fill sleb128 uleb128 incbin base64");

export const isNote = (name: string): boolean => NOTES.has(name) || name.startsWith(".cfi_");
export const holdsValues = (name: string): boolean => name in UNIT_BYTES;
export const takesRoom = (name: string): boolean => holdsValues(name) || ALIGNMENTS.has(name) || OTHER_DATA.has(name);

export function alignmentOf({ name, rest }: Directive): number | undefined {
  const amount = ALIGNMENTS.has(name) ? immediateOf(splitOperands(rest)[0] ?? "2") : undefined;
  return amount === undefined || name === ".balign" ? amount : 2 ** amount;
}

/** The most bytes that a directive puts among instructions. Undefined if that cannot be told. */
export function mostBytes(directive: Directive): number | undefined {
  const { name, rest, inert } = directive;
  if (inert) return 0;
  if (holdsValues(name)) return (UNIT_BYTES[name] as number) * splitOperands(rest).length;
  if (ALIGNMENTS.has(name)) return alignmentOf(directive) && (alignmentOf(directive) as number) - 1;
  if (/^\.(ascii|asciz|string)$/.test(name)) return rest.length;
  return /^\.(space|zero|skip)$/.test(name) ? immediateOf(splitOperands(rest)[0]) : undefined;
}

export interface Section {
  readonly name: string;
  readonly isCode: boolean;
}

export const mayHoldCode = (section: string): boolean =>
  /^\.text(\.|$)/.test(section) || section === PRIVILEGED_SECTION;

/** Follows the directives that choose a section. */
export class Sections {
  current: Section = { name: ".text", isCode: true };
  private previous = this.current;
  private readonly pushed: Section[] = [];

  change(directive: string, rest: string): void {
    const [quoted = "", flags = ""] = splitOperands(rest);
    const name = directive.endsWith("section") ? quoted.replaceAll('"', "") : directive;
    let next: Section = { name, isCode: mayHoldCode(name) || /^".*x.*"$/.test(flags) };
    if (directive === ".pushsection") this.pushed.push(this.current);
    if (directive === ".popsection") next = this.pushed.pop() ?? this.current;
    if (directive === ".previous") next = this.previous;
    [this.previous, this.current] = [this.current, next];
  }
}
