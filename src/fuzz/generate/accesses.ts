// Loads and stores. Each has a known address in one of the program's windows, whatever the values that it moves.
import type { Family, Form } from "../code/forms.js";
import type { Op } from "../code/lines.js";
import type { Draft } from "./draft.js";
import { append, chooseOp, type Wish } from "./operands.js";
import type { Pointer, Window } from "./roles.js";

export interface Spot {
  readonly window: Window;
  readonly offset: number;
}

/** Somewhere in a window, and often beside or on top of the latest access. */
export function chooseSpot(draft: Draft, isSameWord = false): Spot {
  const { dice, latestAccess, roles } = draft;
  if (latestAccess && (isSameWord || dice.chance(0.3))) {
    const { window, offset } = latestAccess;
    const moved = isSameWord ? offset ^ dice.pick([0, 0, 1, 2, 3]) : offset + dice.between(-8, 8);
    return { window, offset: Math.min(window.offset + window.bytes - 1, Math.max(window.offset, moved)) };
  }
  const window = dice.pick(roles.windows);
  const inLatest = latestAccess && dice.chance(0.4) ? latestAccess.offset - latestAccess.window.offset : undefined;
  return { window, offset: window.offset + ((inLatest ?? dice.below(window.bytes)) % window.bytes) };
}

/** The start of the eight bytes that hold a spot, where an access of any width is aligned. */
export const alignedOffset = ({ offset }: Spot): number => offset - (offset % 8);

/** Sets a register to an address in a window. */
export function pointAt(draft: Draft, rd: number, window: Window, offset: number): void {
  const pointer = draft.dice.pick(window.pointers);
  draft.code.immediate("addi", rd, pointer.register, offset - pointer.offset);
}

/** The default base is one of the window's own pointers. An atomic has no offset, so it needs a `base` at the spot. */
export function access(draft: Draft, family: Family, spot: Spot, wish: Wish, base?: Pointer): Op | undefined {
  const { dice, mix, code } = draft;
  const { window } = spot;
  const isMisaligned = dice.chance(mix.misaligned);
  let [offset, bytes] = [0, 0];
  const adapt = (form: Form, adapted: Wish): boolean => {
    const pointer = base ?? dice.pick(window.pointers);
    bytes = form.traits.access?.bytes ?? 1;
    offset = spot.offset - (spot.offset % bytes);
    if (isMisaligned && !form.traits.float) offset = Math.min(spot.offset, window.offset + window.bytes - bytes);
    if (family === "atomic") offset = pointer.offset;
    Object.assign(adapted, { rs1: pointer.register, imm: offset - pointer.offset });
    return true;
  };
  const op = chooseOp(draft, family, { ...wish, adapt });
  if (!op) return undefined;
  draft.latestAccess = { window, offset };
  if (family !== "load")
    for (const byte of [offset, offset + bytes - 1]) draft.unfolded.words.add(byte - (byte % code.wordBytes));
  return append(draft, op);
}
