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

/** What takes an offset to another byte of its word, or leaves it. */
const LANES = { 4: [0, 0, 1, 2, 3], 8: [0, 0, 1, 2, 3, 4, 4, 6] } as const;

function nextSpot({ dice, spots, roles, mix, code }: Draft, isSameWord: boolean): Spot {
  const [latest] = spots;
  if (latest && isSameWord) return { window: latest.window, offset: latest.offset ^ dice.pick(LANES[code.wordBytes]) };
  if (latest && dice.chance(mix.walking)) {
    const { window } = latest;
    const within = (latest.offset - window.offset + mix.stride + window.bytes) % window.bytes;
    return { window, offset: window.offset + within };
  }
  if (latest && dice.chance(0.25)) return dice.pick(spots);
  const window = dice.pick(roles.windows);
  const inLatest = latest && dice.chance(0.4) ? latest.offset - latest.window.offset : undefined;
  return { window, offset: window.offset + ((inLatest ?? dice.below(window.bytes)) % window.bytes) };
}

/** Somewhere in a window, and often beside or on top of one of the last few accesses. */
export function chooseSpot(draft: Draft, isSameWord = false): Spot {
  const spot = nextSpot(draft, isSameWord);
  const [latest = spot, older = spot] = draft.spots;
  draft.spots = [spot, latest, older];
  return spot;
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
  // A base may hold the address of any other eight bytes of the window, if the step that writes it is skipped.
  const end = base ? alignedOffset(spot) + 8 : window.offset + window.bytes;
  let [offset, bytes] = [0, 0];
  wish.adapt = (form: Form): boolean => {
    const pointer = base ?? (form.length === 2 ? (window.pointers[0] as Pointer) : dice.pick(window.pointers));
    bytes = form.traits.access?.bytes ?? 1;
    offset = spot.offset - (spot.offset % bytes);
    if (isMisaligned && !form.traits.float) offset = Math.min(spot.offset, end - bytes);
    if (family === "atomic") offset = pointer.offset;
    wish.rs1 = pointer.register;
    wish.imm = offset - pointer.offset;
    return true;
  };
  const op = chooseOp(draft, family, wish);
  if (!op) return undefined;
  if (family !== "load")
    for (const byte of [offset, offset + bytes - 1]) draft.unfolded.words.add(byte - (byte % code.wordBytes));
  return append(draft, op);
}
