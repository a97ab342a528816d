// The PMP's check as separate rules (privileged manual, section 3.7), so that a bug can replace one of them.
import { Csr, Status } from "../../../src/isa/csrs.js";
import type { Machine } from "../../../src/sim/machine.js";
import type { Privileged } from "../../../src/sim/privileged.js";
import { Cause } from "../../../src/sim/stop.js";
import { accessBytes, type Fault, type FaultyCore, type Outcome } from "./faulty-core.js";
import { csrWrittenBy } from "./system-bug.js";

export const Config = { read: 1, write: 2, execute: 4, matching: 0x18, locked: 0x80 } as const;
export const Matching = { off: 0, tor: 0x08, na4: 0x10, napot: 0x18 } as const;

export interface Entry {
  readonly config: number;
  /** pmpaddr, in words. */
  readonly address: bigint;
}

/** Bytes from `start` up to, and not including, `end`. */
export interface Span {
  readonly start: bigint;
  readonly end: bigint;
}

export interface Access extends Span {
  readonly needs: number;
  readonly asMachine: boolean;
}

export interface PmpRules {
  spanOf(entry: Entry, index: number, entries: readonly Entry[]): Span | undefined;
  /** Of the entries that match any byte, in order. */
  choose<T extends Entry>(matching: readonly T[], access: Access): T | undefined;
  covers(span: Span, access: Access): boolean;
  permits(entry: Entry, access: Access): boolean;
  unmatched(access: Access, entries: readonly Entry[]): boolean;
  isMachine(core: FaultyCore, needs: number): boolean;
  /** What is checked of an access. */
  checked(access: Access, core: FaultyCore): Access | undefined;
}

export const RIGHT: PmpRules = {
  spanOf({ config, address }, index, entries) {
    const matching = config & Config.matching;
    if (matching === Matching.off) return undefined;
    if (matching === Matching.tor) return { start: 4n * (entries[index - 1]?.address ?? 0n), end: 4n * address };
    const low = matching === Matching.na4 ? 0n : address ^ (address + 1n);
    return { start: 4n * (address & ~low), end: 4n * ((address | low) + 1n) };
  },
  choose: (matching) => matching[0],
  covers: (span, { start, end }) => span.start <= start && end <= span.end,
  permits: ({ config }, { needs, asMachine }) => (asMachine && !(config & Config.locked)) || (config & needs) === needs,
  unmatched: ({ asMachine }) => asMachine,
  isMachine: (core, needs) =>
    !core.inUserMode && (needs === Config.execute || !core.hasStatus(Status.mprv) || core.hasStatus(Status.mpp)),
  checked: (access) => access,
};

export const isPmpCsr = (number: number | undefined): boolean =>
  number !== undefined && number >= Csr.pmpcfg0 && number < Csr.pmpaddr0 + 64;

export const entriesOf = (core: FaultyCore): Entry[] =>
  Array.from({ length: core.machine.spec.pmpEntries }, (_, index) => ({
    config: Number((core.csr(Csr.pmpcfg0 + (index >> 2)) >> BigInt(8 * (index & 3))) & 255n),
    address: core.csr(Csr.pmpaddr0 + index),
  }));

/** No interface of the machine can undo a lock, so this reaches for the PMP's state. */
// biome-ignore lint/complexity/useLiteralKeys: the member is private
const stateOf = (machine: Machine): Privileged["state"] => machine["scheduler"].privileged.state;

/** Sets every entry of an RV32 core, locked or not. */
export function forceEntries(core: FaultyCore, entries: readonly Entry[]): void {
  const state = stateOf(core.machine);
  const { pmp } = state;
  state.pmp = Object.assign(Object.create(Object.getPrototypeOf(pmp)), pmp, { configs: pmp.configs.map(() => 0) });
  for (const [index, { address }] of entries.entries()) core.setCsr(Csr.pmpaddr0 + index, address);
  for (let first = 0; first < entries.length; first += 4) {
    const packed = entries.slice(first, first + 4).reduce((bits, { config }, lane) => bits | (config << (8 * lane)), 0);
    core.setCsr(Csr.pmpcfg0 + first / 4, BigInt(packed));
  }
}

export function stepWithEntries(core: FaultyCore, entries: readonly Entry[]): Outcome {
  const { pmp } = stateOf(core.machine);
  forceEntries(core, entries);
  const outcome = core.step();
  if (!outcome.retired || !isPmpCsr(csrWrittenBy(core.next))) stateOf(core.machine).pmp = pmp;
  return outcome;
}

type Region = Entry & Span;

const regionsOf = (rules: PmpRules, entries: readonly Entry[]): Region[] =>
  entries.flatMap((entry, index) => {
    const span = rules.spanOf(entry, index, entries);
    return span && span.start < span.end ? [{ ...entry, ...span }] : [];
  });

interface Refusal {
  readonly cause: number;
  readonly address: bigint;
}

/** The first of the next instruction's accesses that these rules refuse: each half of its fetch, then its data. */
function refusalBy(rules: PmpRules, regions: Region[], entries: Entry[], core: FaultyCore): Refusal | undefined {
  const refuses = (start: bigint, bytes: number, needs: number): boolean => {
    const whole = { start, end: start + BigInt(bytes), needs, asMachine: rules.isMachine(core, needs) };
    const access = rules.checked(whole, core);
    if (!access) return false;
    const region = rules.choose(
      regions.filter(({ start, end }) => start < access.end && access.start < end),
      access,
    );
    return !(region ? rules.covers(region, access) && rules.permits(region, access) : rules.unmatched(access, entries));
  };
  const { next } = core;
  for (let address = next.pc; address < next.pc + BigInt(next.length); address += 2n)
    if (refuses(address, 2, Config.execute)) return { cause: Cause.fetchFault, address };
  const [bytes, isLoad] = [accessBytes(next), next.kind === "load"];
  if (!bytes || !refuses(core.address, bytes, isLoad ? Config.read : Config.write)) return undefined;
  return { cause: isLoad ? Cause.loadFault : Cause.storeFault, address: core.address };
}

const OPEN: Entry = { config: Matching.napot | Config.read | Config.write | Config.execute, address: -1n };

/** Steps in only where the wrong rules and the right ones disagree. */
export function checkingWith(wrong: Partial<PmpRules>): Fault {
  const rules = { ...RIGHT, ...wrong };
  let known: { entries: Entry[]; right: Region[]; wrong: Region[] } | undefined;
  return {
    execute(core) {
      if (!known) {
        const entries = entriesOf(core);
        known = { entries, right: regionsOf(RIGHT, entries), wrong: regionsOf(rules, entries) };
      }
      const { entries } = known;
      const isIdle = known.right.length + known.wrong.length === 0 && !core.inUserMode && !core.hasStatus(Status.mprv);
      if (isIdle) return undefined;
      const refusal = refusalBy(rules, known.wrong, entries, core);
      if (refusal?.cause === refusalBy(RIGHT, known.right, entries, core)?.cause) return undefined;
      return refusal ? core.raise(refusal.cause, refusal.address) : stepWithEntries(core, entries.with(0, OPEN));
    },
    after(_, finished) {
      if (isPmpCsr(csrWrittenBy(finished))) known = undefined;
    },
  };
}
