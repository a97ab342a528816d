// The hardening pass: Thumb-2 assembly in, Thumb-2 assembly out. docs/hardening.md describes what it writes.
import { DEFENCES, type Hardening } from "../../checker/marks.js";
import { hex } from "../../hex.js";
import { Symbols } from "../../image/symbols.js";
import { checkBranches, labelLines, takenLines } from "./cfi.js";
import { branchAround, itBlocks } from "./conditions.js";
import { deferSaves } from "./early-exits.js";
import { indirectTarget, isCall } from "./effects.js";
import { trimFrame } from "./frame.js";
import { listFrame, mayLeave, noteLines } from "./frame-list.js";
import { bodyName, checkVectors, entryLines, isHandler, sizingBody, vectorTableLines } from "./handlers.js";
import { isSetjmp } from "./long-jumps.js";
import { dropNeedlessSaves, wantedByCallers } from "./needless-saves.js";
import { parseAssembly } from "./parse.js";
import { joinFrameToPush, placeStores } from "./placement.js";
import { extendReach } from "./reach.js";
import { instructionsOf, labeller, type Routine } from "./routine.js";
import { addShadowStack, dropRealignment, restoresReturn, savesReturn, setsStackPointer } from "./shadow.js";
import { shareSums } from "./shared-sums.js";
import { mergeSteps } from "./steps.js";
import { hardenStores, keepPushes } from "./stores.js";
import { immediateOf, registerOf, SP, type Statement, type ThumbInstruction } from "./syntax.js";
import { exposeSystemStores, looseSystemAddress } from "./system-stores.js";
import { resolveJumps } from "./tables.js";

/** From this length on, one branch costs less than the IT blocks. */
const LONG_RUN = 3;

interface Source {
  readonly isCompiled: boolean;
  readonly hasLooseAddress: boolean;
  /** By function, the registers that it must preserve. */
  readonly wanted: ReadonlyMap<string, number>;
}

function hardenRoutine(original: Routine, { isCompiled, hasLooseAddress, wanted }: Source, asked: Hardening): Routine {
  const defences = asked.defences.filter((defence) => !original.isPrivileged || defence !== "store-hardening");
  const hardening = { ...asked, defences };
  const [shadow, stores, cfi] = DEFENCES.map((defence) => defences.includes(defence));
  let routine = shadow && isCompiled ? dropRealignment(original) : original;
  const movesStack = (each: ThumbInstruction): boolean =>
    Boolean(shadow) && setsStackPointer(each) && mayLeave(routine);
  const listedFor = instructionsOf(routine).find((each) => isSetjmp(each) || movesStack(each));
  const getsGuard = (each: ThumbInstruction): boolean =>
    (listedFor !== undefined && (isCall(each) || savesReturn(each) || restoresReturn(each))) ||
    Boolean(cfi && indirectTarget(each) !== undefined) ||
    Boolean(shadow && (savesReturn(each) || restoresReturn(each) || setsStackPointer(each)));
  // With sp checked, a push cannot reach the shadow stack. Without that, each saved register is a store of its own.
  const splitsPushes = Boolean(stores && !shadow);
  if (splitsPushes && isCompiled) routine = dropNeedlessSaves(routine, wanted.get(routine.name) as number);
  routine = branchAround(routine, "guard", (run) => run.some(getsGuard));
  const mayMoveVectors = shadow && routine.isPrivileged && mayLeave(routine);
  if (mayMoveVectors) routine = checkVectors(routine);
  if (listedFor) routine = listFrame(routine, listedFor);
  else if ((shadow || stores) && !mayMoveVectors) routine = deferSaves(routine, hardening, splitsPushes);
  if (cfi) routine = checkBranches(routine);
  if (shadow) routine = addShadowStack(routine, hardening);
  if (stores) {
    routine = placeStores(shareSums(splitsPushes ? joinFrameToPush(routine) : keepPushes(routine)));
    routine = exposeSystemStores(mergeSteps(hardenStores(routine)), hasLooseAddress);
  }
  const hasGrown = (run: ThumbInstruction[]): boolean => new Set(run.map(({ origin }) => origin)).size < run.length;
  return extendReach(branchAround(routine, "long", (run) => run.length >= LONG_RUN && hasGrown(run)));
}

/** In an IT block, GNU as does not choose the 12-bit form of `add` or `sub` by itself. */
function needsWideForm({ op, setsFlags, condition, suffix, operands }: ThumbInstruction): boolean {
  const amount = operands.length === 3 && registerOf(operands[1]) !== SP ? (immediateOf(operands[2]) ?? 0) : 0;
  return /^(add|sub)$/.test(op) && Boolean(condition) && !setsFlags && !suffix && amount > 255 && amount < 4096;
}

function print(statement: Statement): string {
  if (statement.kind === "label") return `${statement.name}:`;
  if (statement.kind === "directive") return `\t${statement.name} ${statement.rest}`;
  const { op, setsFlags, condition = "", suffix = "", operands } = statement;
  return `\t${op}${needsWideForm(statement) ? "w" : ""}${setsFlags ? "s" : ""}${condition}${suffix} ${operands.join(", ")}`;
}

function printRoutine(routine: Routine): string[] {
  const [blocks, newLabel] = [itBlocks(routine), labeller(routine, "table")];
  const lines = routine.body.flatMap((statement) => {
    if (statement.kind !== "instruction") return [print(statement)];
    const { op, table } = statement;
    if (statement.note) return [print(statement), ...noteLines(statement, newLabel())];
    if (!table) return [...(blocks.has(statement) ? [`\t${blocks.get(statement)}`] : []), print(statement)];
    // An odd table is padded with a real entry, so that every byte of it is a safe one.
    const [start, targets] = [newLabel(), op === "tbb" && table.length % 2 ? [...table, table[0]] : table];
    const entries = targets.map((target) => `\t${op === "tbb" ? ".byte" : ".short"} (${target} - ${start}) / 2`);
    return [print(statement), `${start}:`, ...entries];
  });
  return [`${routine.name}:`, ...lines];
}

/** Throws a BuildError, with the line, for anything that it does not know. `fileName` is the source's. */
export function hardenAssembly(text: string, fileName: string, hardening: Hardening): string {
  const unit = parseAssembly(text, fileName);
  const [shadow, stores, cfi] = DEFENCES.map((defence) => hardening.defences.includes(defence));
  const loose = stores ? looseSystemAddress(unit) : undefined;
  const items = unit.items.map((item) => {
    if (item.kind !== "routine") return item;
    return shadow || stores ? trimFrame(resolveJumps(item, unit)) : resolveJumps(item, unit);
  });
  const wanted = wantedByCallers(
    items.filter((item) => item.kind === "routine"),
    unit,
  );
  const source = { isCompiled: fileName.endsWith(".c"), hasLooseAddress: loose !== undefined, wanted };
  const handlers = new Set(
    unit.items.flatMap((item) => (shadow && item.kind === "routine" && isHandler(item, unit) ? [item.name] : [])),
  );
  const indent = (line: string): string => `\t${line}`;
  const lines = items.flatMap((item) => {
    if (item.kind !== "routine") return [print(item.kind === "directive" ? sizingBody(item, handlers) : item)];
    const [label, routine] = [cfi ? labelLines(item, unit).map(indent) : [], hardenRoutine(item, source, hardening)];
    if (!handlers.has(item.name)) return [...label, ...printRoutine(routine)];
    return [...entryLines(item, label), ...printRoutine({ ...routine, name: bodyName(item.name) })];
  });
  const marks = [
    ...(cfi ? takenLines(unit) : []),
    ...(shadow ? vectorTableLines(unit) : []),
    ...(loose ? [`.weak ${Symbols.looseSystemAddress}`, `.set ${Symbols.looseSystemAddress}, ${hex(loose)}`] : []),
  ];
  return ["\t.syntax unified", "\t.thumb", ...marks.map(indent), ...lines, ""].join("\n");
}
