// Programs for supervisor and user mode. Every change to an entry is fenced, so a TLB has no choice that could show.
import { Csr, Status, SupervisorInterrupt } from "../../isa/csrs.js";
import { PAGE_BYTES, type PagingMode, Pte } from "../../isa/paging.js";
import { Alias, aliasAddress, entryAddress, flagsFor } from "../image/lower-mode.js";
import type { LowerMode } from "../program.js";
import type { Dice } from "./dice.js";
import type { Abilities, Draft } from "./draft.js";
import type { Roles, Window } from "./roles.js";
import type { Structure } from "./structures.js";

/** What works on a core with supervisor mode. */
export interface LowerModes {
  readonly opensPmp: boolean;
  readonly delegates: boolean;
  readonly paging: readonly PagingMode[];
}

const SHARES = { lower: 0.7, user: 0.2, paged: 0.8, delegating: 0.6 } as const;

/** The handlers share one register, so a program has either machine mode's interrupts or a handler of its own. */
export function drawLowerMode(dice: Dice, modes: LowerModes, { windows, interrupts }: Roles): LowerMode | undefined {
  if (!dice.chance(SHARES.lower)) return undefined;
  const isUser = dice.chance(SHARES.user);
  const [near, far = near] = windows as [Window, Window?];
  const distance = far.offset - near.offset;
  const isPaged = modes.paging.length > 0 && dice.chance(SHARES.paged);
  return {
    isUser,
    opensPmp: modes.opensPmp,
    delegates: modes.delegates && !isUser && !interrupts && dice.chance(SHARES.delegating),
    paging: isPaged
      ? { mode: dice.pick(modes.paging), secondPage: distance % PAGE_BYTES === 0 ? distance : 0 }
      : undefined,
  };
}

/** sscratch takes the place of mscratch, and user mode has neither. */
export function abilitiesIn(lower: LowerMode, abilities: Abilities): Abilities {
  const csrs = abilities.csrs.flatMap((csr) => (csr !== Csr.mscratch ? csr : lower.isUser ? [] : Csr.sscratch));
  const drawn = csrs.length > 0 ? abilities.drawn : abilities.drawn.filter(({ family }) => family !== "csr");
  return { ...abilities, csrs, drawn, lower };
}

/** Both windows have this many bytes at the same place in their pages. */
const SHARED_BYTES = 16;
const LOADS = { 1: ["lb", "lbu"], 2: ["lh", "lhu"], 4: ["lw"], 8: ["ld"] } as const;

/** A few aliases get most of the use, and the rest push those out of a TLB. */
const drawAlias = ({ dice }: Draft): number => dice.below(dice.pick([2, 8, 8, Alias.count]));

/** It may take a page fault, which the handler adds to the signature. */
function accessAlias(draft: Draft, alias: number, base: number): void {
  const { code, dice, roles, abilities, unfolded } = draft;
  const bytes = dice.pick([1, 2, 4, code.wordBytes] as const);
  const offset = (roles.windows[0] as Window).offset + bytes * dice.below(SHARED_BYTES / bytes);
  const [data, isStore] = [dice.pick(draft.data), dice.chance(0.4)];
  code.together(() => {
    code.constant(base, aliasAddress(alias));
    draft.remember(
      isStore ? code.store(bytes, data, base, offset) : code.immediate(dice.pick(LOADS[bytes]), data, base, offset),
    );
  });
  if (!isStore) unfolded.registers.add(data);
  for (const page of isStore ? [0, abilities.lower?.paging?.secondPage ?? 0] : [])
    unfolded.words.add(page + offset - (offset % code.wordBytes));
}

const ACCESSES = ["lb", "lbu", "lh", "lhu", "sb", "sh"];
const isPaged = ({ abilities, freeRegisters, code }: Draft): boolean =>
  abilities.lower?.paging !== undefined && freeRegisters >= 2 && ACCESSES.every((name) => code.forms.has(name));
const isKernel = (draft: Draft): boolean => isPaged(draft) && !draft.abilities.lower?.isUser;

const aliasedAccesses: Structure = {
  isPossible: isPaged,
  write(draft, inner) {
    const base = draft.hold();
    for (let left = draft.dice.between(1, 6); left > 0; left--) accessAlias(draft, drawAlias(draft), base);
    if (draft.dice.chance(0.5) && draft.freeRegisters >= 3) inner();
  },
};

const { read: R, write: W, execute: X, user: U, global: G } = Pte;
const NEW_FLAGS = [...[R | W, R | W, R | W, R | W | G, R, R | W | U, X, R | X | U, W].map(flagsFor), R | W];

/** An alias is used, gets another page or other permissions, and is used again. */
const remapping: Structure = {
  isPossible: (draft) => isKernel(draft) && draft.code.forms.has("sfence.vma") && draft.code.forms.has("ori"),
  write(draft) {
    const { code, dice, abilities } = draft;
    const [alias, base, asid, mode] = [
      drawAlias(draft),
      draft.hold(),
      draft.hold(),
      abilities.lower?.paging?.mode as PagingMode,
    ];
    if (dice.chance(0.8)) accessAlias(draft, alias, base);
    // Only the first alias is ever global, since a fence for an ASID leaves such a page.
    const flags = dice.pick(NEW_FLAGS) & (alias === 0 ? ~0 : ~G);
    const [byAddress, byAsid] = [dice.chance(0.7), alias !== 0 && dice.chance(0.3)];
    code.together(() => {
      code.load(mode.entryBytes, base, 0, entryAddress(Alias.templates + dice.below(2), mode));
      code.immediate("ori", base, base, flags);
      code.store(mode.entryBytes, base, 0, entryAddress(alias, mode));
      code.constant(base, aliasAddress(alias));
      if (byAsid) code.constant(asid, 0);
      code.op("sfence.vma", 0, byAddress ? base : 0, byAsid ? asid : 0);
    });
    for (let left = dice.between(1, 2); left > 0; left--) accessAlias(draft, alias, base);
  },
};

/** SUM and MXR take effect at once, with no fence. */
const switching: Structure = {
  isPossible: (draft) => isKernel(draft) && draft.code.forms.has("csrrc"),
  write(draft) {
    const { code, dice } = draft;
    const [alias, base] = [dice.below(8), draft.hold()];
    if (dice.chance(0.5)) accessAlias(draft, alias, base);
    code.together(() => {
      code.constant(base, dice.pick([Status.sum, Status.mxr]));
      code.immediate(dice.pick(["csrrs", "csrrc"]), 0, base, Csr.sstatus);
    });
    accessAlias(draft, alias, base);
  },
};

const ownInterrupt: Structure = {
  isPossible: ({ abilities, code }) => abilities.lower?.delegates === true && code.forms.has("csrrsi"),
  write({ code }, inner) {
    code.together(() => code.immediate("csrrsi", 0, 1 << SupervisorInterrupt.software, Csr.sip));
    inner();
  },
};

export const LOWER_MODE_STRUCTURES = [aliasedAccesses, aliasedAccesses, remapping, remapping, switching, ownInterrupt];
