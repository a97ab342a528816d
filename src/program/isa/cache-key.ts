// What an instruction's program depends on, so that cores with different ISA strings share the programs that they can.
import type { TestedInstruction } from "./subject.js";

/**
 * These add instructions and change nothing in the program of any other. An extension that is not listed is part of
 * every key, which is slower but never wrong.
 */
const ONLY_ADD_INSTRUCTIONS: ReadonlySet<string> = new Set([
  ...["m", "zmmul", "a", "zaamo", "zalrsc", "zicntr", "zicond", "zicsr", "zifencei", "zihintntl", "zihintpause"],
  ...["zba", "zbb", "zbc", "zbkb", "zbkc", "zbkx", "zbs", "zcb", "zcmp"],
]);

/** A case is dropped if its bits would decode as one of these. */
function overlapping({ core: { set }, instruction }: TestedInstruction): string[] {
  const own = set.encodingOf(instruction);
  return set.instructions.flatMap((other) => {
    const { mask, match } = set.encodingOf(other);
    return (match ^ own.match) & mask & own.mask ? [] : [other.name];
  });
}

export function cacheKey(subject: TestedInstruction): unknown {
  const { set, allowsMisaligned } = subject.core;
  const { xlen, embedded, extensions } = set.isa;
  const shaping = [...extensions].filter((name) => !ONLY_ADD_INSTRUCTIONS.has(name)).sort();
  return [xlen, embedded, shaping, overlapping(subject), subject.takesAddress && allowsMisaligned];
}
