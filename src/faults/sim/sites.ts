// Everything that a fault can hit.
import { UsageError } from "../../errors.js";
import { aboutCsr, Csr, csrName } from "../../isa/csrs.js";
import { F_NAMES, X_NAMES } from "../../isa/registers.js";
import type { Machine } from "../../sim/machine.js";
import { didYouMean } from "../../suggest.js";
import { upTo } from "../../whole-numbers.js";
import type { Golden } from "./golden.js";
import { memorySites } from "./memory-sites.js";
import type { FaultKind, Selection } from "./setup.js";

interface Named {
  readonly path: string;
  /** What --register or --symbol may call it. */
  readonly names: readonly string[];
}

export interface CoreSite extends Named {
  readonly kind: Exclude<FaultKind, "memory" | "code">;
  readonly number: number;
  readonly width: number;
  /** The bits at which a flip can start. */
  readonly starts: readonly number[];
}

export interface MemorySite extends Named {
  readonly kind: "memory" | "code";
  readonly address: number;
  readonly size: number;
}

export type Site = CoreSite | MemorySite;

export const isInMemory = (site: Site): site is MemorySite => site.kind === "memory" || site.kind === "code";
/** How many different faults it can suffer at one moment. */
export const faultsAtOnce = (site: Site): number => (isInMemory(site) ? 8 * site.size : site.starts.length);

const FRAME_POINTER = 8;

/** The bits that hold state: those that a write can change. */
function csrBits(machine: Machine, number: number, restore: () => void): number[] {
  const writable = aboutCsr(number)?.writable(machine.spec) ?? 0n;
  return upTo(machine.spec.isa.xlen).filter((bit) => {
    if (!((writable >> BigInt(bit)) & 1n)) return false;
    restore();
    const before = machine.readCsr(number) as bigint;
    machine.writeCsr(number, before ^ (1n << BigInt(bit)));
    if (machine.readCsr(number) !== before) return true;
    // A field such as mstatus.MPP takes only some values, so one of its bits may move only with the others.
    machine.writeCsr(number, -1n);
    const ones = machine.readCsr(number) as bigint;
    machine.writeCsr(number, ones ^ (1n << BigInt(bit)));
    return machine.readCsr(number) !== ones;
  });
}

function csrSites(golden: Golden): CoreSite[] {
  const { machine } = golden;
  const reset = (): void => {
    golden.goTo(0, undefined, true);
    golden.leave();
  };
  // These are parts of other registers, and hold no bit of their own.
  const views: number[] = [Csr.fflags, Csr.frm, Csr.sstatus, Csr.sie, Csr.sip];
  const numbers = machine.csrNumbers.filter((number) => !views.includes(number));
  return numbers.map((number) => {
    const [name, starts] = [csrName(number), csrBits(machine, number, reset)];
    return { kind: "csr", path: `cpu.csr.${name}`, names: [name], number, width: machine.spec.isa.xlen, starts };
  });
}

function coreSites(golden: Golden, kinds: readonly FaultKind[]): CoreSite[] {
  const { xlen, embedded, extensions } = golden.spec.isa;
  const site = (kind: CoreSite["kind"], path: string, names: string[], number: number, width: number): CoreSite => ({
    ...{ kind, path: `cpu.${path}`, names, number, width },
    starts: upTo(width),
  });
  const integer = X_NAMES.slice(0, embedded ? 16 : 32).map((name, number) =>
    site("register", `x.${name}`, [name, `x${number}`, ...(number === FRAME_POINTER ? ["fp"] : [])], number, xlen),
  );
  const float = F_NAMES.map((name, number) =>
    site("float", `f.${name}`, [name, `f${number}`], number, extensions.has("d") ? 64 : 32),
  );
  return [
    ...integer.slice(1),
    site("pc", "pc", ["pc"], 0, xlen),
    ...(extensions.has("f") ? float : []),
    ...(kinds.includes("csr") ? csrSites(golden) : []),
    site("skip", "skip", [], 0, 1),
  ];
}

/** A burst stays inside its register. */
function withBurst(site: CoreSite, burst: number): CoreSite {
  const { kind, starts } = site;
  if (kind === "skip") return site;
  return { ...site, starts: starts.filter((bit, index) => starts[index + burst - 1] === bit + burst - 1) };
}

function narrowed<T extends Site>(sites: readonly T[], wanted: readonly string[], what: string, remedy: string): T[] {
  const known = new Set(sites.flatMap(({ names }) => names));
  const unknown = wanted.find((name) => !known.has(name));
  if (unknown !== undefined)
    throw new UsageError(`No ${what} ${JSON.stringify(unknown)} can be hit.${didYouMean(unknown, known) || remedy}`);
  const isWanted = ({ kind, names }: T): boolean => kind === "skip" || names.some((name) => wanted.includes(name));
  return sites.filter((site) => wanted.length === 0 || isWanted(site));
}

export function selectSites(golden: Golden, { kinds, registers, symbols, burst }: Selection): Site[] {
  const ofKind = <T extends Site>(sites: T[]): T[] =>
    sites.filter((site) => kinds.includes(site.kind) && faultsAtOnce(site) > 0);
  const core = ofKind(coreSites(golden, kinds).map((site) => withBurst(site, burst)));
  const sites = [
    ...narrowed(core, registers, "register", " Check --kind, --burst and the target's ISA."),
    ...narrowed(ofKind(memorySites(golden)), symbols, "symbol", " Check --kind, and that the compiler has kept it."),
  ];
  const lacking = kinds.find((kind) => !sites.some((site) => site.kind === kind));
  if (lacking === undefined || registers.length + symbols.length > 0) return sites;
  const why = burst > 1 ? ` of ${burst} bits` : "";
  throw new UsageError(`This core has nothing for a ${lacking} fault${why} to hit. Choose another --kind or --target.`);
}
