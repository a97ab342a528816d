// Sorts a core's ports into buses, by their names, directions and widths.
import { UsageError } from "../../errors.js";
import type { Port } from "../ports/port.js";
import { FAMILIES, type Family, FETCH_SYNONYMS, type Signals } from "./families.js";
import type { Mapping } from "./mapping.js";
import { type NamedPort, type Reading, readingsOf, type Side } from "./names.js";

export interface Bus {
  /** `fetch`, `data` or `memory`, with a number after it if there are several. */
  readonly name: string;
  readonly side: Side;
  readonly family: Family;
  readonly signals: Signals;
  /** The name under which each role was found. A mapped role has none. */
  readonly spellings: Readonly<Record<string, string | undefined>>;
  readonly activeLow: ReadonlySet<Port>;
}

interface Candidate extends Reading {
  readonly named: NamedPort;
  readonly role: string;
  readonly synonym?: string;
  /** Of several ports for one role, the lowest wins. */
  readonly rank: number;
}

interface Group {
  readonly family: Family;
  readonly side: Side;
  readonly stem: string;
  readonly members: readonly Candidate[];
}

const byDoubt = (a: Reading, b: Reading): number =>
  a.doubt.map((each, at) => each - (b.doubt[at] ?? 0)).find(Boolean) ?? 0;

function bestReading(named: NamedPort, family: Family): Candidate | undefined {
  const { direction, bits } = named.port;
  // Chisel and SpinalHDL put a word between an AXI channel and its field.
  const words = named.words.filter((word) => family.name !== "axi" || !/^(bits|payload)$/.test(word));
  const candidates = Object.entries(family.roles).flatMap(([role, { synonyms, ...wanted }]) => {
    if (wanted.direction !== direction || !wanted.fits(bits)) return [];
    // An "i" that is still a word means "instruction", so "data_i" is not "datai".
    const isUsable = (synonym: string): boolean => !(/^data?i$/.test(synonym) && words.includes("i"));
    return synonyms.flatMap((synonym, rank) =>
      (isUsable(synonym) ? readingsOf(words, synonym, family.words) : []).map((reading): Candidate => {
        const isFetch = reading.side === "memory" && role !== "instr" && FETCH_SYNONYMS.test(synonym);
        return { ...reading, side: isFetch ? "fetch" : reading.side, named, role, synonym, rank };
      }),
    );
  });
  return candidates.sort(byDoubt)[0];
}

const has = ({ members }: Pick<Group, "members">, ...roles: string[]): boolean =>
  members.some(({ role }) => roles.includes(role));

function groupsOf(free: readonly NamedPort[], family: Family, mapping: Mapping): Group[] {
  const mapped = free.flatMap((named): Candidate[] => {
    const said = mapping.roles.get(named.port);
    return said && family.roles[said.role] ? [{ ...said, named, stem: "", doubt: [], rank: -1 }] : [];
  });
  const found = free.flatMap((named) => (mapping.roles.has(named.port) ? [] : (bestReading(named, family) ?? [])));
  return [...new Set(["", ...found.map(({ stem }) => stem)])].flatMap((stem) => {
    const on = (side: Side): Candidate[] => found.filter((each) => each.side === side && each.stem === stem);
    const [data, memory] = [on("data"), on("memory")];
    // "data" is also a role, so names with it and names with no side are one bus, unless each has an address.
    const areTwo = [data, memory].every((members) =>
      members.some(({ role, synonym }) => role === "addr" && /ad/.test(synonym ?? "")),
    );
    const sides: [Side, Candidate[], Side[]][] = [
      ["fetch", on("fetch"), ["fetch"]],
      ["data", areTwo ? data : [], areTwo ? ["data"] : []],
      ["memory", areTwo ? memory : [...data, ...memory], areTwo ? ["memory"] : ["data", "memory"]],
    ];
    return sides.map(([side, members, takes]) => {
      return { family, side, stem, members: [...mapped.filter((each) => takes.includes(each.side)), ...members] };
    });
  });
}

/** Fails if two ports have an equal claim to one role. */
function winners({ members, side }: Group): Candidate[] {
  return members.filter((member) => {
    const rivals = members.filter((other) => other !== member && other.role === member.role);
    const equal = rivals.find(({ rank }) => rank === member.rank);
    if (rivals.some(({ rank }) => rank < member.rank)) return false;
    if (!equal) return true;
    const [first, second] = [member.named.port.name, equal.named.port.name];
    throw new UsageError(
      `Both ${first} and ${second} could be the ${side} bus's ${member.role}. Say which, as with --map ${first}=${side}.${member.role}.`,
    );
  });
}

const lacking = (group: Group): string | undefined => group.family.required.find((roles) => !has(group, ...roles))?.[0];

/** Names the ports that are left and would fit, so that the answer is one flag. */
function askFor(
  role: string,
  { family, side }: Pick<Group, "family" | "side">,
  free: readonly NamedPort[],
  problem: string,
): UsageError {
  const wanted = family.roles[role];
  const fitting = free
    .map(({ port }) => port)
    .filter(({ direction, bits }) => direction === wanted?.direction && wanted.fits(bits));
  const names = fitting.map(({ name }) => name);
  const choice = names.length > 0 ? ` These would fit: ${names.slice(0, 12).join(", ")}.` : "";
  return new UsageError(
    `${problem} Name its port with --map ${names.length === 1 ? names[0] : "PORT"}=${side}.${role}.${choice}`,
  );
}

function askForMissing(group: Group, role: string, free: readonly NamedPort[]): UsageError {
  const ports = group.members.map(({ named }) => named);
  const seen = ports
    .slice(0, 4)
    .map(({ port }) => port.name)
    .join(", ");
  const problem = `The ${group.family.title} bus with ${seen} has no ${role} that could be recognised.`;
  return askFor(
    role,
    group,
    free.filter((named) => !ports.includes(named)),
    problem,
  );
}

/** A bus that writes needs all that a write takes. */
function lackingForWrites(group: Group): string | undefined {
  if (group.family.name === "axi") {
    const roles = ["awvalid", "awready", "awaddr", "wvalid", "wready", "wdata"];
    return has(group, "awvalid", "wvalid") ? roles.find((role) => !has(group, role)) : undefined;
  }
  if (has(group, "wdata")) return has(group, "write", "strobes") ? undefined : "write";
  return group.side !== "fetch" && has(group, "write") ? "wdata" : undefined;
}

function findGroups(
  ports: readonly NamedPort[],
  mapping: Mapping,
): { groups: Group[]; free: NamedPort[]; partial: Group[] } {
  let free = [...ports];
  const [groups, partial]: [Group[], Group[]] = [[], []];
  for (const family of FAMILIES) {
    for (const all of groupsOf(free, family, mapping)) {
      const group = { ...all, members: all.members.filter(({ named }) => free.includes(named)) };
      const missing = lacking(group);
      const isTold = has(group, ...family.telling) && group.members.length > 2;
      if (missing && isTold) throw askForMissing(group, missing, free);
      if (missing && family.name === "simple" && group.stem === "" && has(group, "addr", "rdata", "wdata"))
        partial.push(group);
      // An address and read data under some other name are more often a register file's, or a debugger's.
      const isAside = group.stem !== "" && groups.some(({ stem, side }) => stem === "" && side !== "fetch");
      if (missing || (isAside && family.name === "simple")) continue;
      const members = winners(group);
      groups.push({ ...group, members });
      free = free.filter((named) => !members.some((member) => member.named === named));
    }
  }
  return { groups, free, partial };
}

export function findBuses(ports: readonly NamedPort[], mapping: Mapping): Bus[] {
  const { groups, free, partial } = findGroups(ports, mapping);
  const canWrite = (group: Group): boolean => has(group, "wdata") && group.side !== "fetch";
  for (const group of groups) {
    const missing = lackingForWrites(group);
    if (missing) throw askForMissing(group, missing, free);
  }
  const isSingle = groups.length === 1;
  const unfinished = partial.find((group) =>
    group.side === "fetch" ? groups.length < 2 && has(group, "rdata") : !groups.some(canWrite),
  );
  if (unfinished) throw askForMissing(unfinished, lacking(unfinished) ?? "", free);
  if (!groups.some((group) => has(group, "wdata"))) {
    const [only] = groups;
    if (only && only.side !== "fetch") throw askForMissing(only, "wdata", free);
    const problem = `No bus ${only ? "for loads and stores " : ""}was recognised. --top must be the core without its memories. If it is, start with the address.`;
    throw askFor("addr", { family: FAMILIES.at(-1) as Family, side: only ? "data" : "memory" }, free, problem);
  }
  const unused = free.find(({ port }) => mapping.roles.has(port));
  if (unused)
    throw new UsageError(
      `--map makes ${unused.port.name} part of a bus that has no such role, or no addr and rdata. Correct it.`,
    );

  const fetches = (group: Group): boolean =>
    !isSingle && (group.side === "fetch" || (group.side === "memory" && !has(group, "wdata")));
  const sides = groups.map((group): Side => (fetches(group) ? "fetch" : groups.some(fetches) ? "data" : "memory"));
  return groups.map(({ family, members }, index) => {
    const side = sides[index] as Side;
    const earlier = sides.slice(0, index).filter((each) => each === side).length;
    const isLow = ({ named, synonym }: Candidate): boolean => named.isActiveLow !== (synonym === "rnw");
    return {
      name: earlier > 0 ? `${side}${earlier + 1}` : side,
      side,
      family,
      signals: Object.fromEntries(members.map(({ role, named }) => [role, named.port])),
      spellings: Object.fromEntries(members.map(({ role, synonym }) => [role, synonym])),
      activeLow: new Set(members.filter(isLow).map(({ named }) => named.port)),
    };
  });
}
