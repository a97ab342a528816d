// Exception handlers. Each gets an entry that runs it under guest/ports/arm/guard-handler.S.

import { Symbols } from "../../image/symbols.js";
import { holdsValues } from "./directives.js";
import { withSavedReturn } from "./frame-list.js";
import type { Unit } from "./parse.js";
import { callService, type Routine, rewrite } from "./routine.js";
import { restoresReturn } from "./shadow.js";
import { type Directive, refuse, splitOperands, symbolsIn } from "./syntax.js";
import { makesVtorAddress, storeToVtor } from "./system-stores.js";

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

/** The symbols that a function's instructions and constants name, other than its own labels. */
function namesIn({ body }: Routine): Set<string> {
  const texts = body.flatMap((each) => {
    if (each.kind === "directive") return holdsValues(each.name) ? [each.rest] : [];
    return each.kind === "instruction" && /^mov[wt]$/.test(each.op) ? each.operands.slice(1) : [];
  });
  return new Set(texts.flatMap(symbolsIn).filter((name) => !name.startsWith(".L")));
}

/** Tells the checker to look for more vector tables than the start-up code's. */
export function vectorTableLines({ items, writableTables }: Unit): string[] {
  const routines = items.filter((item) => item.kind === "routine");
  for (const routine of routines.filter(({ isPrivileged }) => isPrivileged)) {
    const [store, [table = "", other]] = [storeToVtor(routine), namesIn(routine)];
    // Anything less plain is left to `checkVectors`.
    if (store && writableTables.has(table) && other === undefined) {
      throw refuse(store.origin, `any store could change a vector table in RAM. Make ${table} const.`);
    }
  }
  const moves = routines.some((each) => storeToVtor(each) || makesVtorAddress(each));
  return moves ? [`.weak ${Symbols.movesVectors}`, `.set ${Symbols.movesVectors}, 1`] : [];
}

/** Only a privileged function can set VTOR, so each checks on its way out that the table is not in RAM. */
export function checkVectors(routine: Routine): Routine {
  return rewrite(withSavedReturn(routine), (each) =>
    restoresReturn(each) ? [callService(each, "__check_vectors"), each] : undefined,
  );
}
