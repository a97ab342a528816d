// The code that sets PMP entries and tries accesses against them. Places are in the arena of guest/system/pmp.h.
import { Cause, Csr, Status } from "../../../isa/csrs.js";
import { type Code, DETAIL, SETTLE, skipIf } from "../code.js";
import type { SystemCore } from "../core.js";
import type { Case } from "../rule.js";

export const Config = { r: 1, w: 2, x: 4, rwx: 7, off: 0, tor: 8, na4: 16, napot: 24, locked: 128 } as const;

/** So many grains into the arena, and so many bytes on. */
export type Place = readonly [grains: number, bytes?: number];

/** The value of MPP and MPRV for each way to make an access. */
const MODES = {
  "user mode": 0,
  "machine mode": Status.mpp,
  "machine mode with MPRV": Status.mpp | Status.mprv,
} as const;
export type Mode = keyof typeof MODES;

export const addressCsr = (entry: number): number => Csr.pmpaddr0 + entry;

export function configPlace(entry: number, { xlen }: SystemCore): { csr: number; shift: number } {
  const lanes = xlen / 8;
  return { csr: Csr.pmpcfg0 + Math.floor(entry / lanes) * (lanes / 4), shift: 8 * (entry % lanes) };
}

export const addressOf = ([grains, bytes = 0]: Place): Code => `li a0, ${grains}; li a1, ${bytes}; jal arena_address`;

/** Leaves the entry's byte in a0. */
export function readConfig(entry: number, core: SystemCore): Code {
  const { csr, shift } = configPlace(entry, core);
  return `csrr a0, ${csr}; srli a0, a0, ${shift}; andi a0, a0, 255`;
}

export function changeConfig(how: "csrs" | "csrc", entry: number, bits: number, core: SystemCore): Code {
  const { csr, shift } = configPlace(entry, core);
  return `li t0, ${bits}; slli t0, t0, ${shift}; ${how} ${csr}, t0`;
}

/** Leaves the case on a core that does not have such an entry. */
export function setConfig(entry: number, config: number, core: SystemCore): Code {
  return [
    changeConfig("csrs", entry, config, core),
    "nop",
    readConfig(entry, core),
    `li t0, ${config}`,
    skipIf("bne a0, t0"),
  ];
}

export const setAddress = (entry: number, place: Place): Code => [
  addressOf(place),
  `srli a0, a0, 2; csrw ${addressCsr(entry)}, a0`,
];

/** An entry for `grains` grains from `first`, which is a multiple of that. */
export function powerOfTwo(entry: number, first: number, grains: number, config: number, core: SystemCore): Code {
  const middle: Code =
    grains > 1
      ? addressOf([first + grains / 2, -1])
      : [
          addressOf([first + 1]),
          "mv a2, a0",
          addressOf([first]),
          "sub a2, a2, a0; srli a2, a2, 1; add a0, a0, a2; addi a0, a0, -1",
        ];
  return [middle, `srli a0, a0, 2; csrw ${addressCsr(entry)}, a0`, setConfig(entry, Config.napot | config, core)];
}

/** It also takes the address register of the entry before. */
export function topOfRange(entry: number, first: number, end: number, config: number, core: SystemCore): Code {
  return [setAddress(entry - 1, [first]), setAddress(entry, [end]), setConfig(entry, Config.tor | config, core)];
}

/** The last entry lets user mode do everything that no other entry covers. */
export function background(core: SystemCore, config: number = Config.rwx): Code {
  const entry = core.pmpEntries - 1;
  return [`li t0, -1; csrw ${addressCsr(entry)}, t0`, setConfig(entry, Config.napot | config, core)];
}

export const onlyIfGrain = (isFourBytes: boolean): Code => [
  "LOAD t0, GRAIN_SHIFT; addi t0, t0, -2",
  skipIf(`${isFourBytes ? "bnez" : "beqz"} t0`),
];

/** The address is in a0. A load's result goes to a5, and a store's data is in a1. */
function accessCode(access: string, core: SystemCore): Code {
  if (access === "fetch") return "jr a0";
  if (access.startsWith("c."))
    return [core.raw(`${access} ${access === "c.lw" ? "a5" : "a1"}, 0(a0)`), core.raw("c.addi zero, 0")];
  if (access.startsWith("amo") || access.startsWith("sc")) return core.raw(`${access} a5, a1, (a0)`);
  if (access.startsWith("lr")) return core.raw(`${access} a5, (a0)`);
  return `${access} ${access.startsWith("l") ? "a5" : "a1"}, 0(a0)`;
}

const faultOf = (access: string): number =>
  access === "fetch" ? Cause.fetchFault : /^(c\.)?l/.test(access) ? Cause.loadFault : Cause.storeFault;

/** The accesses of one case. */
export class Accesses {
  private readonly used = new Set<string>();

  constructor(
    private readonly core: SystemCore,
    private readonly mode: Mode,
  ) {}

  /** Without a place, the address is in a0. */
  try(access: string, isAllowed: boolean, place: Place | undefined, where: string): Code {
    // A fetch that is allowed runs an ecall which was stored there, and so must be sure to see it.
    const canFetch = this.core.codeIsWritable && (!isAllowed || this.core.has("zifencei"));
    if (access === "fetch" && !canFetch) return "";
    this.used.add(access);
    return [
      `lla a2, $${access.replace(".", "_")}; li a3, ${MODES[this.mode]}; li a4, ${isAllowed ? 0 : faultOf(access)}`,
      `li t2, {{${access} at ${DETAIL}, ${where}}}`,
      place ? `li a0, ${place[0]}; li a1, ${place[1] ?? 0}; jal try_access` : "STORE t2, STEP_TEXT; jal try_address",
    ];
  }

  /** An access just inside each end of a range of grains, and just outside. */
  edges(access: string, first: number, end: number, isAllowedInside: boolean): Code {
    const size = access.endsWith("b") ? 1 : 4;
    return [
      this.try(access, true, [first, -size], "just below the range"),
      this.try(access, isAllowedInside, [first], "the start of the range"),
      this.try(access, isAllowedInside, [end, -size], "the end of the range"),
      this.try(access, true, [end], "just above the range"),
    ];
  }

  /** Each kind of access, against an entry with these permissions. */
  kinds(permissions: number, place: Place): Code {
    const may = (bits: number): boolean => (permissions & bits) === bits;
    return [
      this.try("lw", may(Config.r), place, "in the range"),
      this.try("sw", may(Config.w), place, "in the range"),
      this.try("fetch", may(Config.x), place, "in the range"),
      this.core.has("zalrsc") && this.try("lr.w", may(Config.r), place, "in the range"),
    ];
  }

  get routines(): Code {
    return [...this.used].map((access) => [`$${access.replace(".", "_")}:`, accessCode(access, this.core), "ecall"]);
  }
}

export function pmpCase(name: string, mode: Mode, core: SystemCore, body: (accesses: Accesses) => Code): Case {
  const accesses = new Accesses(core, mode);
  const code = body(accesses);
  return { name: `${name}, in ${mode}`, uses: ["pmp"], code: ["jal find_arena", code, "j $next", accesses.routines] };
}

export const describePermissions = (permissions: number): string =>
  [..."RWX"].filter((_, bit) => permissions & (1 << bit)).join("") || "no permission";

export const PERMISSIONS = [0, Config.r, Config.r | Config.w, Config.x, Config.r | Config.x, Config.rwx];

export const writeAndRead = (csr: number): Code => [`csrw ${csr}, a1`, SETTLE, `csrr a0, ${csr}`];

export const entriesOf = ({ pmpEntries }: SystemCore): number[] =>
  Array.from({ length: pmpEntries }, (_, entry) => entry);

/** Makes cases in which the last entry allows everything, on a core with user mode and this many others. */
export function overBackground(core: SystemCore, others: number) {
  return (name: string, body: (accesses: Accesses) => Code, mode: Mode = "user mode"): Case[] =>
    core.hasUserMode && core.pmpEntries > others
      ? [pmpCase(name, mode, core, (accesses) => [background(core), body(accesses)])]
      : [];
}
