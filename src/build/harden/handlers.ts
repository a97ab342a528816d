// Exception handlers. Each gets an entry that runs it under guest/ports/arm/guard-handler.S.
import { VECTOR_ALIGNMENT } from "../../checker/marks.js";
import { Symbols } from "../../image/symbols.js";
import type { Unit } from "./parse.js";
import type { Routine } from "./routine.js";
import { type Directive, refuse, splitOperands } from "./syntax.js";
import { storeToVtor } from "./system-stores.js";

/** CMSIS's names for the handlers of system exceptions and of a device's interrupts. */
const HANDLER_NAME = /_(IRQ)?Handler$/;

export function isHandler({ name }: Routine, { aliases, inVectorTables }: Unit): boolean {
  const names = [name, ...[...aliases].flatMap(([alias, first]) => (first === name ? [alias] : []))];
  return names.some((each) => HANDLER_NAME.test(each) || inVectorTables.has(each));
}

/** The handler's own name goes to its entry. */
export const bodyName = (name: string): string => `${name}.body`;

/** `labelLines` are those of CFI. An ordinary call goes straight on to the body: only EXC_RETURN is above -32. */
export function entryLines({ name, number }: Routine, labelLines: readonly string[]): string[] {
  const [body, guarded] = [bodyName(name), `.Lharden_exception_${number}`];
  return [
    `\t.pushsection .firstlight.entry.${name}, "ax", %progbits`,
    "\t.p2align 2",
    ...labelLines,
    "\t.thumb_func",
    `${name}:`,
    "\tcmn lr, #32",
    `\tbcs ${guarded}`,
    `\tb.w ${body}`,
    `${guarded}:`,
    `\tmovw ip, #:lower16:${body}`,
    `\tmovt ip, #:upper16:${body}`,
    "\tb.w __guard_handler",
    `\t.size ${name}, . - ${name}`,
    "\t.popsection",
    `\t.type ${body}, %function`,
    "\t.thumb_func",
  ];
}

/** Gives a handler's `.size` to its body. */
export function sizingBody(directive: Directive, handlers: ReadonlySet<string>): Directive {
  const [name = "", size = ""] = directive.name === ".size" ? splitOperands(directive.rest) : [];
  if (!handlers.has(name)) return directive;
  const ofBody = size.replace(/[\w.$]+/g, (symbol) => (symbol === name ? bodyName(name) : symbol));
  return { ...directive, rest: `${bodyName(name)}, ${ofBody}` };
}

/** Tells the checker to look for more vector tables than the start-up code's. */
export function vectorTableLines({ items, hasWritableTable }: Unit): string[] {
  const [store] = items.flatMap((item) => (item.kind === "routine" && item.isPrivileged && storeToVtor(item)) || []);
  if (!store) return [];
  if (hasWritableTable) {
    const table = `it sets VTOR, and the file has a variable that is aligned to ${VECTOR_ALIGNMENT} bytes or more`;
    throw refuse(store.origin, `${table}. Any store could change a vector table in RAM, so make it const.`);
  }
  return [`.weak ${Symbols.movesVectors}`, `.set ${Symbols.movesVectors}, 1`];
}
