import { InvalidArgumentError } from "commander";

const MULTIPLIERS: Record<string, number> = { k: 1e3, m: 1e6, g: 1e9 };

/** Reads `2000000`, `2,000,000`, `2_000_000`, `2e6` or `2M`. */
export function parseCount(text: string): number {
  const match = /^(\d+(?:[,_]\d{3})*(?:\.\d+)?(?:e\d+)?)([kmg])?$/i.exec(text.trim());
  const exact = Number(match?.[1]?.replace(/[,_]/g, "")) * (MULTIPLIERS[match?.[2]?.toLowerCase() ?? ""] ?? 1);
  const value = Number(exact.toPrecision(15));
  if (!Number.isSafeInteger(value) || value < 1) throw new InvalidArgumentError("Give a whole number from 1 up.");
  return value;
}

/** The same, from 0 up. */
export function parseWhole(text: string): number {
  try {
    return /^\s*0+\s*$/.test(text) ? 0 : parseCount(text);
  } catch {
    throw new InvalidArgumentError("Give a whole number from 0 up.");
  }
}

/** Node's timers count milliseconds in 31 bits. */
const MOST_SECONDS = 2_000_000;

export function parseSeconds(text: string): number {
  const seconds = Number(text.replace(/s$/, ""));
  if (!(seconds > 0 && seconds <= MOST_SECONDS))
    throw new InvalidArgumentError("Give a number of seconds, such as 60.");
  return seconds;
}

/** Reads what `parseCount` does, and `50MHz` or `32.768 kHz`. */
export function parseHertz(text: string): number {
  const hz = parseCount(text.replace(/\s*([kmg]?)hz$/i, "$1"));
  // `--clock 50` means megahertz to most people, and would give figures a million times too large.
  if (hz < 1000 && !/hz$/i.test(text)) throw new InvalidArgumentError(`Give the unit, as in ${hz}MHz or ${hz}Hz.`);
  return hz;
}

/** Reads `95%`, `95` or `0.95`. */
export function parseConfidence(text: string): number {
  const number = Number(text.replace(/%$/, ""));
  const share = text.endsWith("%") || number > 1 ? Number((number / 100).toPrecision(15)) : number;
  if (!(share >= 0.5 && share < 1)) throw new InvalidArgumentError("Give a level from 50% up to 100%, such as 95%.");
  return share;
}

export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError("Give a port from 0 to 65535.");
  return Number(text);
}

/** A bare 0.03 could mean 3% or 0.03%, so the sign is required. */
export function parsePercentage(text: string): number {
  const digits = /^(\d+\.?\d*|\.\d+)\s*%$/.exec(text.trim())?.[1];
  if (digits === undefined) throw new InvalidArgumentError("Give a percentage with its sign, such as 3%.");
  return Number(digits) / 100;
}
