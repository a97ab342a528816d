// The shadow stack: a copy of each saved return address, a fixed distance above its place on the stack.
import type { Hardening } from "../../checker/marks.js";
import { Symbols } from "../../image/symbols.js";
import { effectsOf, fallsThrough, isCall } from "./effects.js";
import { follower } from "./flow.js";
import { type Live, liveness } from "./liveness.js";
import { shapeOf } from "./mnemonics.js";
import {
  callService,
  failIf,
  guarded,
  instructionsOf,
  keepingFlags,
  loadConstant,
  parkingLink,
  type Routine,
  rewrite,
  SPILL_BYTES,
  withFailure,
  withScratch,
} from "./routine.js";
import {
  at,
  bitsOf,
  immediateOf,
  LR,
  like,
  listOf,
  membersOf,
  nameOf,
  PC,
  refuse,
  registerOf,
  SP,
  type ThumbInstruction,
} from "./syntax.js";

const MOST_OFFSET = 4095;

export const listed = ({ operands }: ThumbInstruction): number[] => membersOf(operands[0]) ?? [];
export const savesReturn = (each: ThumbInstruction): boolean =>
  each.op === "push" && (bitsOf(...listed(each)) & ~(each.unstored ?? 0) & bitsOf(LR)) !== 0;
export const restoresReturn = (each: ThumbInstruction): boolean =>
  each.op === "pop" && (listed(each).at(-1) ?? 0) >= LR;

const isNear = ({ stackBytes }: Hardening): boolean => stackBytes - 4 <= MOST_OFFSET;

/** In instructions, for one save and one return. */
export const shadowCost = (hardening: Hardening): number => (isNear(hardening) ? 2 : 4);

/** How far `add sp, #n` or `sub sp, #n` moves the stack pointer. */
export function stackStep({ op, operands, setsFlags }: ThumbInstruction): number | undefined {
  const onlySp = operands.slice(0, -1).every((operand) => registerOf(operand) === SP);
  const amount = /^(add|sub)w?$/.test(op) && onlySp && !setsFlags ? immediateOf(operands.at(-1)) : undefined;
  return amount === undefined ? undefined : op.startsWith("sub") ? -amount : amount;
}

/** Whether sp gets a value from another register, which may have been through memory. */
export function setsStackPointer(instruction: ThumbInstruction): boolean {
  const { op, operands } = instruction;
  const isStepped = /Many|store/.test(shapeOf(instruction)) || stackStep(instruction) !== undefined;
  return !isStepped && !/^v/.test(op) && registerOf(operands[0]) === SP && effectsOf(instruction).writes !== 0;
}

/** Stores lr into the shadow of the word at `sp + offset`. */
export function copyToShadow(
  model: ThumbInstruction,
  offset: number,
  busy: number,
  { stackBytes }: Hardening,
): ThumbInstruction[] {
  if (stackBytes + offset <= MOST_OFFSET) return guarded([like(model, "str", "lr", at(SP, stackBytes + offset))]);
  return withScratch(model, { busy, needed: bitsOf(LR) }, (scratch, lowered) =>
    guarded([
      like(model, "add", nameOf(scratch), "sp", `#${stackBytes}`),
      like(model, "str", "lr", at(scratch, offset + lowered)),
    ]),
  );
}

// Before the push, the slot mirrors the word below sp. An interrupt's own frame keeps any handler's slots away from it.
function save(push: ThumbInstruction, { before, after }: Live, hardening: Hardening): ThumbInstruction[] {
  const early = copyToShadow(push, -4, before, hardening);
  const late = copyToShadow(push, 4 * (listed(push).length - 1), after, hardening);
  return early.length <= late.length ? [...early, push] : [push, ...late];
}

function restore(pop: ThumbInstruction, hardening: Hardening): ThumbInstruction[] {
  const registers = listed(pop);
  const last = nameOf(registers.pop() as number);
  const [near, distance] = [isNear(hardening), hardening.stackBytes];
  return guarded([
    // It faults if the slot lies below the stack, where its shadow would be open to any store.
    registers.length > 0 ? like(pop, "pop", listOf([...registers, LR])) : like(pop, "ldr", "lr", "[sp]", "#4"),
    ...(near ? [] : [like(pop, "add", "lr", "sp", `#${distance}`)]),
    like(pop, "ldr", last, near ? at(SP, distance - 4) : at(LR, -4)),
  ]);
}

/** The slots are found from sp, so it must stay on the stack. */
function checkStackPointer(
  routine: Routine,
  model: ThumbInstruction,
  busy: number,
  stack: Hardening,
): ThumbInstruction[] {
  return keepingFlags(model, { busy, needed: 0 }, (needed) =>
    withScratch(model, { busy, needed }, (scratch) => [
      ...loadConstant(model, scratch, stack.stackBase),
      like(model, "sub", nameOf(scratch), "sp", nameOf(scratch)),
      like(model, "cmp", nameOf(scratch), `#${stack.stackBytes}`),
      failIf(routine, model, "hi", "stack"),
    ]),
  );
}

/**
 * GCC's `interrupt` attribute aligns sp, and takes the old value back from the stack. The core has aligned it already,
 * so both moves can go.
 */
export function dropRealignment(routine: Routine): Routine {
  const [instructions, next] = [instructionsOf(routine), follower(routine)];
  const textOf = ({ op, operands }: ThumbInstruction): string => `${op} ${operands.join(",")}`;
  if (instructions.slice(0, 3).map(textOf).join(";") !== "mov r0,sp;bic r1,r0,#7;mov sp,r1") return routine;
  const undoes = (each: ThumbInstruction): boolean => textOf(each) === "mov sp,r0" && !fallsThrough(next(each) ?? each);
  return rewrite(routine, (each) => (each === instructions[2] || undoes(each) ? [] : undefined));
}

export function addShadowStack(routine: Routine, hardening: Hardening): Routine {
  const live = liveness(routine);
  const saves = instructionsOf(routine).some((each) => each.op === "push" && listed(each).includes(LR));
  const [next, makesCalls] = [
    follower(routine),
    instructionsOf(routine).some((each) => isCall(each) && !each.keepsRegisters),
  ];
  const isListed = instructionsOf(routine).some(({ note }) => note);
  const shadowed = rewrite(routine, (instruction) => {
    if (savesReturn(instruction)) return save(instruction, live(instruction), hardening);
    if (setsStackPointer(instruction)) {
      // A callee uses the slots from sp down, and an exception leaves the first two alone.
      const mayCall = makesCalls && !next(instruction)?.keepsRegisters;
      return [
        instruction,
        ...checkStackPointer(routine, instruction, live(instruction).after, hardening),
        ...parkingLink(
          callService(instruction, isListed ? Symbols.checkStack : Symbols.dropFrames),
          (mayCall ? 1 : 2) * SPILL_BYTES,
        ),
      ];
    }
    if (!restoresReturn(instruction)) return undefined;
    if (!saves || bitsOf(LR, PC) === (bitsOf(...listed(instruction)) & bitsOf(LR, PC))) {
      throw refuse(instruction.origin, "no `push` in this function saved that return address. Save lr with push.");
    }
    return restore(instruction, hardening);
  });
  return withFailure(shadowed, "stack");
}
