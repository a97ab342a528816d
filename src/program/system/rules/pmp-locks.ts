// Locked PMP entries. Only a reset unlocks one, so each case takes entries and grains of its own.
import { type Code, expect, SETTLE } from "../code.js";
import type { SystemCore } from "../core.js";
import { type Case, type Rule, rule, type Topic, when } from "../rule.js";
import { ARENA_GRAINS } from "../source.js";
import {
  type Accesses,
  addressCsr,
  background,
  Config,
  changeConfig,
  describePermissions,
  type Mode,
  onlyIfGrain,
  pmpCase,
  powerOfTwo,
  readConfig,
  setAddress,
  setConfig,
  topOfRange,
} from "./pmp-code.js";

/** A case locks the middle of its grains, and may try those on each side. */
const GRAINS_OF_A_CASE = 4;

interface Lock {
  readonly name: string;
  readonly entries: number;
  readonly mode?: Mode;
  /** It takes the whole arena, so it is the only case of its program. */
  readonly isLarge?: boolean;
  /** The entry that it must start at. */
  readonly entry?: number;
  /** `entry` is its first entry, and `first` its first grain, with a free one below it and two above. */
  body(accesses: Accesses, entry: number, first: number): Code;
}

/** Tries to change every bit of an address register, and checks whether that worked. */
function rewriteAddress(entry: number, mustHold: boolean, subject: string): Code {
  const csr = addressCsr(entry);
  const write = [
    `csrr a2, ${csr}; LOAD t0, GRAIN_SHIFT; li a1, 4; sll a1, a1, t0; xor a1, a1, a2; csrw ${csr}, a1`,
    SETTLE,
    `csrr a0, ${csr}`,
  ];
  return [write, expect("a0", mustHold ? "a2" : "a1", subject)];
}

function rewriteConfig(entry: number, config: number, core: SystemCore): Code {
  return [
    [
      changeConfig("csrs", entry, Config.rwx, core),
      SETTLE,
      readConfig(entry, core),
      expect("a0", config, "its configuration, after csrs"),
    ],
    [
      changeConfig("csrc", entry, 0xff, core),
      SETTLE,
      readConfig(entry, core),
      expect("a0", config, "its configuration, after csrc"),
    ],
  ];
}

/** The entry is off, so this changes no access. */
function setUnlockedConfig(entry: number, subject: string, core: SystemCore): Code {
  return [
    changeConfig("csrs", entry, Config.r, core),
    SETTLE,
    readConfig(entry, core),
    expect("a0", Config.r, subject),
  ];
}

function locksOf(core: SystemCore): Lock[] {
  const { locked } = Config;
  const lock = (entry: number, first: number, permissions: number): Code =>
    powerOfTwo(entry, first, 2, locked | permissions, core);
  const topOfRangeLock: Lock["body"] = (a, entry, first) => [
    [topOfRange(entry + 1, first, first + 1, locked | Config.r, core), a.edges("sw", first, first + 1, false)],
    [
      rewriteAddress(entry, true, "the pmpaddr before its own, after a write"),
      rewriteAddress(entry + 1, true, "its pmpaddr, after a write"),
    ],
    setUnlockedConfig(entry, "the configuration before its own, which is not locked", core),
  ];
  const lanes = core.xlen / 8;
  const all: Lock[] = [
    {
      name: "a locked NAPOT entry with no permission",
      entries: 1,
      body: (a, entry, first) => [
        [lock(entry, first, 0), a.kinds(0, [first]), a.edges("lw", first, first + 2, false)],
        core.hasCompressed && a.try("c.sw", false, [first], "in the range"),
        core.pmpEntries > 1 &&
          setUnlockedConfig(entry + 1, "the next entry's configuration, which is not locked", core),
        [rewriteAddress(entry, true, "its pmpaddr, after a write"), rewriteConfig(entry, locked | Config.napot, core)],
      ],
    },
    { name: "a locked TOR entry", entries: 2, body: topOfRangeLock },
    ...[Config.r, Config.r | Config.w, Config.x].map(
      (permissions): Lock => ({
        name: `a locked entry with ${describePermissions(permissions)}`,
        entries: 1,
        body: (a, entry, first) => [lock(entry, first, permissions), a.kinds(permissions, [first])],
      }),
    ),
    {
      name: "an entry without a lock, before a locked NAPOT one",
      entries: 2,
      body: (a, entry, first) => [
        [
          lock(entry + 1, first, 0),
          setAddress(entry, [first]),
          rewriteAddress(entry, false, "the pmpaddr of the first, after a write"),
        ],
        [powerOfTwo(entry, first, 2, 0, core), a.kinds(Config.rwx, [first])],
      ],
    },
    {
      name: "a locked entry that allows, before one that denies",
      entries: 2,
      body: (a, entry, first) => [lock(entry + 1, first, 0), lock(entry, first, Config.r), a.kinds(Config.r, [first])],
    },
    {
      name: "a locked entry that is off",
      entries: 1,
      body: (a, entry, first) => [
        [setAddress(entry, [first]), setConfig(entry, locked, core), a.try("lw", true, [first], "at its address")],
        [rewriteAddress(entry, true, "its pmpaddr, after a write"), rewriteConfig(entry, locked, core)],
      ],
    },
    {
      name: "a locked NA4 entry",
      entries: 1,
      body: (a, entry, first) => [
        onlyIfGrain(true),
        setAddress(entry, [first]),
        setConfig(entry, locked | Config.na4, core),
        a.edges("lb", first, first + 1, false),
      ],
    },
    ...when<Lock>(core.hasUserMode, {
      name: "a locked entry with R",
      entries: 1,
      mode: "user mode",
      body: (a, entry, first) => [lock(entry, first, Config.r), background(core), a.kinds(Config.r, [first])],
    }),
    {
      name: "a locked TOR entry that is the first of its pmpcfg register",
      entries: 2,
      entry: (Math.floor((core.pmpEntries - 1) / lanes) || 1) * lanes - 1,
      body: topOfRangeLock,
    },
    {
      name: "the last entry, locked",
      entries: 1,
      entry: core.pmpEntries - 1,
      body: (a, entry, first) => [
        [lock(entry, first, Config.r), a.kinds(Config.r, [first])],
        rewriteAddress(entry, true, "its pmpaddr, after a write"),
        rewriteConfig(entry, locked | Config.napot | Config.r, core),
      ],
    },
    // With user mode, large ranges are tried without a lock.
    ...when<Lock>(!core.hasUserMode, {
      name: "a large locked NAPOT entry",
      entries: 1,
      isLarge: true,
      body: (a, entry) => [
        powerOfTwo(entry, 8, 8, locked, core),
        a.edges("lw", 8, 16, false),
        a.edges("sb", 8, 16, false),
      ],
    }),
  ];
  return all.filter(
    ({ entry = 0, entries, mode }) => entry >= 0 && entry + entries + (mode ? 1 : 0) <= core.pmpEntries,
  );
}

const lockCases: Rule["cases"] = (core) => {
  let [entry, slot] = [0, 0];
  return locksOf(core).map(({ name, entries, mode, isLarge, entry: wanted, body }): Case => {
    const isFull =
      isLarge ||
      entry > (wanted ?? entry) ||
      entry + entries + (mode ? 1 : 0) > core.pmpEntries ||
      (slot + 1) * GRAINS_OF_A_CASE >= ARENA_GRAINS;
    if (isFull) [entry, slot] = [0, 0];
    entry = wanted ?? entry;
    const made = pmpCase(name, mode ?? "machine mode", core, (accesses) =>
      body(accesses, entry, slot * GRAINS_OF_A_CASE + 2),
    );
    [entry, slot] = [entry + entries, slot + 1];
    return { ...made, uses: ["pmp", "locks"], startsProgram: isFull };
  });
};

export const PMP_LOCKS: Topic = {
  name: "pmp-locks",
  description: "A locked PMP entry binds machine mode, and cannot be changed",
  pointsTo: `PMP's L bit. It makes an entry's permissions bind machine mode, and makes the core ignore writes to that
    entry's configuration and address. A locked TOR entry also locks the address before its own, and nothing else.`,
  whySkipped: ({ startsFromReset, target }) =>
    startsFromReset
      ? undefined
      : `needs a reset afterwards to unlock PMP, which the runner of ${target.name} may not make`,
  rules: [rule("pmp-lock", "A locked PMP entry binds machine mode too, and ignores writes", lockCases)],
};
