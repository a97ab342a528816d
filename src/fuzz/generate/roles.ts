// What one program uses its registers and its data for. It is drawn anew for each, so that every register gets every job.
import type { Isa } from "../../isa/isa.js";
import { FIRST_FLOAT } from "../code/forms.js";
import { SCRATCH } from "../image/harness.js";
import type { InterruptSource } from "../program.js";
import type { Dice } from "./dice.js";

export const [RA, SP, T0] = [1, 2, 5];
/** What Zcmp's instructions change, with lists of up to three saved registers. */
export const STACKED = [RA, 8, 9, 10, 11, 18];
export const isShort = (register: number): boolean => register % 32 >= 8 && register % 32 < 16;

/** A register that holds the same address in the data from start to end. */
export interface Pointer {
  readonly register: number;
  readonly offset: number;
}

/** Bytes of the data that loads and stores aim at. */
export interface Window {
  readonly offset: number;
  readonly bytes: number;
  readonly pointers: readonly Pointer[];
}

export interface Roles {
  readonly spare: number;
  /** Undefined where memory is too tight for more than a few instructions, whose results are all reported. */
  readonly signature: number | undefined;
  readonly passCounter: number | undefined;
  readonly windows: readonly Window[];
  /** Words for addresses on their way through memory, and for Zcmp's frames. Random stores never go there. */
  readonly stash: Window;
  /** Whether sp is at the top of the stash. */
  readonly hasStack: boolean;
  readonly interrupts: (InterruptSource & { readonly pointer: number; readonly scratch: number }) | undefined;
  /** Random instructions only read these, so the same operands meet again and again. */
  readonly constants: readonly number[];
  /** The rest. */
  readonly pool: readonly number[];
  readonly floats: readonly number[];
}

export interface RoleChoices {
  readonly isa: Isa;
  readonly dataBytes: number;
  readonly isTight: boolean;
  readonly hasSignature: boolean;
  readonly hasFloats: boolean;
  readonly hasStack: boolean;
  readonly interrupts: InterruptSource | undefined;
}

/** The first window lies across the end of a line. The second is as far on as caches and store buffers confuse. */
const ROOMY = { stash: 16, window: 48, bytes: 32 } as const;
const STRIDES = [32, 64, 256, 1024, 2048, 4096, 4096, 8192, 16_384, 65_536];

export function drawRoles(
  dice: Dice,
  { isa, dataBytes, isTight, hasSignature, hasFloats, hasStack, interrupts }: RoleChoices,
): Roles {
  const all = Array.from({ length: isa.embedded ? 15 : 31 }, (_, index) => index + 1);
  let left = dice.shuffled(all);
  const take = (isSuitable = (register: number): boolean => register > SP && !isShort(register)): number => {
    const isFree = (register: number): boolean => !hasStack || (register !== SP && !STACKED.includes(register));
    const free = left.filter(isFree);
    const taken = free.find(isSuitable) ?? (free.find((register) => register > SP) as number);
    left = left.filter((register) => register !== taken);
    return taken;
  };
  const anyOther = (register: number): boolean => register > SP;
  const spare = take(dice.chance(0.2) ? anyOther : undefined);
  const allFloats = Array.from({ length: hasFloats ? 32 : 0 }, (_, index) => FIRST_FLOAT + index);
  const shuffledFloats = dice.shuffled(allFloats);
  const floats = [...new Set([...shuffledFloats.filter(isShort).slice(0, 2), ...shuffledFloats])].slice(
    0,
    isTight ? 2 : 10,
  );
  const wordBytes = isa.xlen / 8;

  if (isTight) {
    const pointers = [{ register: take(anyOther), offset: SCRATCH.bytes }];
    const windows = [{ offset: SCRATCH.bytes, bytes: 8, pointers }];
    const stash = { offset: SCRATCH.bytes + 8, bytes: wordBytes, pointers };
    const none = { passCounter: undefined, interrupts: undefined, hasStack: false, constants: [] };
    const signature = hasSignature ? take() : undefined;
    return { ...none, signature, spare, windows, stash, pool: left.slice(0, 6), floats };
  }

  // Compressed accesses need a short register or sp, and a small offset upwards.
  const near = (offset: number, isSuitable: (register: number) => boolean): Pointer => ({
    register: take(isSuitable),
    offset: offset - 8 * dice.below(4),
  });
  const anywhere = (offset: number): Pointer => ({ register: take(), offset: offset + dice.between(-1900, 1900) });
  const stackPointer = hasStack ? [{ register: SP, offset: ROOMY.window }] : [];
  const main = near(ROOMY.window, dice.chance(0.3) ? (register) => register === SP : isShort);
  const first = [main, ...stackPointer, ...(isa.embedded ? [] : [anywhere(ROOMY.window)])];
  const far = ROOMY.window + dice.pick(STRIDES.filter((stride) => ROOMY.window + stride + ROOMY.bytes <= dataBytes));
  const windows: Window[] = [{ offset: ROOMY.window, bytes: ROOMY.bytes, pointers: first }];
  if (!isa.embedded || !interrupts)
    windows.push({ offset: far, bytes: 16, pointers: [dice.chance(0.5) ? near(far, isShort) : anywhere(far)] });
  return {
    spare,
    signature: take(),
    passCounter: take(),
    windows,
    stash: { offset: ROOMY.stash, bytes: ROOMY.window - ROOMY.stash, pointers: [main] },
    hasStack,
    interrupts: interrupts && { ...interrupts, pointer: take(), scratch: take() },
    constants: isa.embedded ? [] : [take(), take(), take()],
    pool: left.filter((register) => !hasStack || register !== SP),
    floats,
  };
}
