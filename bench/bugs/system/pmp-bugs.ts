import { Csr, Status } from "../../../src/isa/csrs.js";
import { Privilege } from "../../../src/sim/privileged.js";
import { Cause } from "../../../src/sim/stop.js";
import type { Bug } from "../bug.js";
import { accessBytes, type FaultyCore } from "./faulty-core.js";
import {
  type Access,
  Config,
  checkingWith,
  type Entry,
  entriesOf,
  forceEntries,
  isPmpCsr,
  Matching,
  type PmpRules,
  RIGHT,
  type Span,
  stepWithEntries,
} from "./pmp-model.js";
import { causedBy, csrWrittenBy, executes, ideaFrom, onTrap, valueToWrite, withState } from "./system-bug.js";

const checks = (name: string, wrong: Partial<PmpRules>): Bug => withState(name, () => checkingWith(wrong));

const spans = (name: string, matching: number, alter: (span: Span, below: Entry | undefined) => Partial<Span>): Bug =>
  checks(name, {
    spanOf(entry, index, entries) {
      const span = RIGHT.spanOf(entry, index, entries);
      return span && (entry.config & Config.matching) === matching
        ? { ...span, ...alter(span, entries[index - 1]) }
        : span;
    },
  });

const needing = (name: string, right: number, wrong: number): Bug =>
  checks(name, {
    permits: (entry, access) => RIGHT.permits(entry, access.needs === right ? { ...access, needs: wrong } : access),
  });

const unchecked = (name: string, when: (access: Access, core: FaultyCore) => boolean): Bug =>
  checks(name, { checked: (access, core) => (when(access, core) ? undefined : access) });

const isOff = ({ config }: Entry): boolean => (config & Config.matching) === Matching.off;
const isTor = ({ config }: Entry): boolean => (config & Config.matching) === Matching.tor;
const isLocked = (entry: Entry | undefined): entry is Entry => ((entry?.config ?? 0) & Config.locked) !== 0;
const isFetch = ({ needs }: Access): boolean => needs === Config.execute;

const MATCHING: Bug[] = [
  ideaFrom(
    "Ibex",
    spans("TOR includes its top word", Matching.tor, ({ end }) => ({ end: end + 4n })),
  ),
  spans("TOR leaves out its bottom word", Matching.tor, ({ start }) => ({ start: start + 4n })),
  spans("TOR always starts at 0", Matching.tor, () => ({ start: 0n })),
  spans("TOR starts at 0 when the entry below is off", Matching.tor, (_, below) =>
    below && isOff(below) ? { start: 0n } : {},
  ),
  spans("TOR in entry 0 matches nothing", Matching.tor, (_, below) => (below ? {} : { end: 0n })),
  spans("TOR with its bounds reversed matches between them", Matching.tor, ({ start, end }) =>
    start > end ? { start: end, end: start } : {},
  ),
  ideaFrom(
    "Ibex",
    spans("NA4 matches 8 bytes", Matching.na4, ({ start }) => ({ start: start & ~7n, end: (start | 7n) + 1n })),
  ),
  spans("NA4 reads back, but matches nothing", Matching.na4, () => ({ end: 0n })),
  ideaFrom(
    "Ibex",
    spans("NAPOT matches half its size", Matching.napot, ({ start, end }) =>
      end - start < 1n << 20n ? { end: (start + end) / 2n } : {},
    ),
  ),
  spans("NAPOT matches twice its size", Matching.napot, ({ start, end }) => {
    const low = 2n * (end - start) - 1n;
    return { start: start & ~low, end: (start | low) + 1n };
  }),
  ideaFrom(
    "Hazard3",
    spans("NAPOT of all ones matches nothing", Matching.napot, ({ end }) => (end > 1n << 34n ? { end: 0n } : {})),
  ),
  checks("an entry that is off matches its word", {
    spanOf: (entry, ...rest) => RIGHT.spanOf(isOff(entry) ? { ...entry, config: Matching.na4 } : entry, ...rest),
  }),
  checks("the last entry is not checked", {
    spanOf: (entry, index, entries) => (index === entries.length - 1 ? undefined : RIGHT.spanOf(entry, index, entries)),
  }),
  ideaFrom("Ibex", checks("the highest entry wins", { choose: (matching) => matching.at(-1) })),
  checks("any entry that permits wins", {
    choose: (matching, access) => matching.find((entry) => RIGHT.permits(entry, access)) ?? matching[0],
  }),
  checks("machine mode looks past an entry that is not locked", {
    choose: (matching, { asMachine }) => (asMachine ? matching.find(isLocked) : matching[0]),
  }),
  checks("only the first byte of an access is checked", {
    checked: (access) => ({ ...access, end: access.start + 1n }),
  }),
  checks("only the last byte of an access is checked", {
    checked: (access) => ({ ...access, start: access.end - 1n }),
  }),
  ideaFrom(
    "Hazard3",
    unchecked(
      "the second half of an instruction is not checked",
      (access, { next }) => isFetch(access) && access.start !== next.pc,
    ),
  ),
  unchecked(
    "a fetch is checked only after a jump",
    (access, { next, before: [last] }) =>
      isFetch(access) && last !== undefined && last.pc + BigInt(last.length) === next.pc,
  ),
  checks("a compressed instruction is checked as 4 bytes", {
    checked: (access, { next }) =>
      isFetch(access) && next.length === 2 ? { ...access, end: access.end + 2n } : access,
  }),
  unchecked("compressed loads and stores are not checked", (access, { next }) => !isFetch(access) && next.length === 2),
];

const PERMISSIONS: Bug[] = [
  needing("a store needs only R", Config.write, Config.read),
  needing("a fetch needs R in place of X", Config.execute, Config.read),
  needing("a fetch needs R as well as X", Config.execute, Config.read | Config.execute),
  ideaFrom(
    "Hazard3",
    checks("X lets a load through", {
      permits: (entry, access) =>
        RIGHT.permits(entry, access) || (access.needs === Config.read && (entry.config & Config.execute) !== 0),
    }),
  ),
  checks("user code may access what no entry matches", { unmatched: () => true }),
  checks("user code may access anything while every entry is off", {
    unmatched: ({ asMachine }, entries) => asMachine || entries.every(isOff),
  }),
  checks("a lock does not bind machine mode", {
    permits: (entry, access) => access.asMachine || RIGHT.permits(entry, access),
  }),
  checks("a lock does not bind machine mode's fetches", {
    permits: (entry, access) => (access.asMachine && isFetch(access)) || RIGHT.permits(entry, access),
  }),
  checks("an entry binds machine mode without a lock", {
    permits: (entry, access) => RIGHT.permits(entry, { ...access, asMachine: false }),
  }),
  checks("MPRV is ignored", { isMachine: (core) => !core.inUserMode }),
  ideaFrom(
    "CORE-V Wally",
    checks("MPRV is ignored by loads", {
      isMachine: (core, needs) => (needs === Config.read ? !core.inUserMode : RIGHT.isMachine(core, needs)),
    }),
  ),
  checks("MPRV applies to fetches too", { isMachine: (core) => RIGHT.isMachine(core, Config.read) }),
  checks("MPRV means user mode whatever MPP says", {
    isMachine: (core, needs) => !core.inUserMode && (needs === Config.execute || !core.hasStatus(Status.mprv)),
  }),
  ideaFrom(
    "Hazard3",
    onTrap(
      "a store that the PMP refuses traps, and takes effect",
      causedBy(Cause.storeFault),
      (core, store, { value }) => {
        const [bytes, data] = [accessBytes(store), BigUint64Array.of(core.x(store.decoded?.rs2 ?? 0))];
        if (core.machine.isMemory(Number(value), bytes))
          core.machine.writeMemory(Number(value), new Uint8Array(data.buffer, 0, bytes));
      },
    ),
  ),
  onTrap(
    "a load that the PMP refuses traps, and gives its data",
    causedBy(Cause.loadFault),
    (core, { pc, privilege }) => {
      if (privilege !== Privilege.user) return;
      const status = core.csr(Csr.mstatus);
      core.setStatus(Status.mprv, 0n);
      core.leak(pc, Privilege.machine);
      core.setCsr(Csr.mstatus, status);
    },
  ),
  withState("an access just after a write to the PMP is checked against the old entries", () => {
    let old: Entry[] = [];
    return {
      execute(core) {
        if (isPmpCsr(csrWrittenBy(core.next))) old = entriesOf(core);
        return accessBytes(core.next) && isPmpCsr(csrWrittenBy(core.before[0]))
          ? stepWithEntries(core, old)
          : undefined;
      },
    };
  }),
];

/** `alter` gives what an entry holds after a write that meant to make it `wanted`, or nothing where that is right. */
const writes = (
  name: string,
  part: keyof Entry,
  alter: (wanted: Entry, index: number, old: Entry[]) => Entry | false,
): Bug =>
  executes(name, (core, next) => {
    const number = csrWrittenBy(next) as number;
    if (!isPmpCsr(number) || number >= Csr.pmpaddr0 !== (part === "address")) return false;
    const [old, value, outcome] = [entriesOf(core), valueToWrite(core), core.step()];
    if (!outcome.retired) return outcome;
    const altered = entriesOf(core).map((entry, index) => {
      const isHit = number === (part === "address" ? Csr.pmpaddr0 + index : Csr.pmpcfg0 + (index >> 2));
      const config = Number((value >> BigInt(8 * (index & 3))) & 255n);
      return (
        (isHit && alter(part === "address" ? { ...entry, address: value } : { ...entry, config }, index, old)) || entry
      );
    });
    forceEntries(core, altered);
    return outcome;
  });

const LOCKS: Bug[] = [
  writes(
    "a locked entry's permissions can be changed",
    "config",
    (wanted, index, old) => isLocked(old[index]) && { ...wanted, config: wanted.config | Config.locked },
  ),
  writes(
    "a lock can be cleared",
    "config",
    (wanted, index, old) => isLocked(old[index]) && !isLocked(wanted) && wanted,
  ),
  writes(
    "a lock holds only while its entry is on",
    "config",
    (wanted, index, old) => isOff(old[index] as Entry) && wanted,
  ),
  writes(
    "one lock freezes its whole pmpcfg",
    "config",
    (_, index, old) => old.slice(index & ~3, (index | 3) + 1).some(isLocked) && (old[index] as Entry),
  ),
  ideaFrom(
    "Ibex",
    writes(
      "a locked entry's address can be changed",
      "address",
      (wanted, index, old) => isLocked(old[index]) && wanted,
    ),
  ),
  writes(
    "the bottom of a locked TOR entry can be changed",
    "address",
    (wanted, index, old) => !isLocked(old[index]) && wanted,
  ),
  ideaFrom(
    "Ibex",
    writes(
      "any lock freezes the address below it",
      "address",
      (_, index, old) => isLocked(old[index + 1]) && (old[index] as Entry),
    ),
  ),
  writes(
    "a TOR entry freezes the address below it without a lock",
    "address",
    (_, index, old) => old.slice(index + 1, index + 2).some(isTor) && (old[index] as Entry),
  ),
];

export const PMP: Bug[] = [...MATCHING, ...PERMISSIONS, ...LOCKS];
