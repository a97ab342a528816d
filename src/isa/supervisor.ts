// What a core's supervisor mode has, from its ISA string and its choices.
import type { CsrCore } from "./csrs.js";
import { hasExtension } from "./isa.js";
import { mostAsidBits, PAGING_MODES, type PagingMode } from "./paging.js";

export interface Supervisor {
  /** From the smallest address space up. None, if satp is always zero. */
  readonly pagingModes: readonly PagingMode[];
  /** False if they are only the twin's default, so that the core may have fewer. */
  readonly pagingIsStated: boolean;
  readonly asidBits: number;
  /** Whether an access sets a page's A and D bits, at reset. Otherwise it takes a page fault. */
  readonly updatesEntries: boolean;
  /** False if that is only the twin's default. */
  readonly updatingIsStated: boolean;
  /** Svadu: menvcfg.ADUE chooses between the two. */
  readonly hasUpdateSwitch: boolean;
  readonly hasSstc: boolean;
  readonly hasSvnapot: boolean;
  readonly hasSvpbmt: boolean;
}

export const hasSupervisorMode = ({ isa, privileged, userMode }: CsrCore): boolean =>
  privileged && userMode && hasExtension(isa, "s");

export function supervisorOf(core: CsrCore): Supervisor | undefined {
  if (!hasSupervisorMode(core)) return undefined;
  const { isa, paging, accessedDirty, asidBits = mostAsidBits(isa.xlen) } = core;
  const has = (name: string): boolean => hasExtension(isa, name);
  const possible = PAGING_MODES.filter(({ xlen }) => xlen === isa.xlen);
  const largest = possible.findLastIndex(({ name }) => (paging ? name === paging : has(name)));
  const pagingIsStated = paging !== undefined || largest >= 0 || has("svbare");
  return {
    pagingModes: pagingIsStated ? possible.slice(0, largest + 1) : possible,
    pagingIsStated,
    asidBits,
    // The meaning that Linux's device-tree binding gives the two names: with both, updating starts switched off.
    updatesEntries: accessedDirty ? accessedDirty === "update" : has("svadu") && !has("svade"),
    updatingIsStated: accessedDirty !== undefined || has("svade") || has("svadu"),
    hasUpdateSwitch: has("svadu"),
    hasSstc: has("sstc"),
    hasSvnapot: has("svnapot"),
    hasSvpbmt: has("svpbmt"),
  };
}
