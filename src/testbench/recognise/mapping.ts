// What the user says with --map, where names and a trial run cannot tell.
import { UsageError } from "../../errors.js";
import { isFile } from "../../files/folders.js";
import { readText } from "../../files/text.js";
import { didYouMean } from "../../suggest.js";
import type { Port } from "../ports/port.js";
import { FAMILIES } from "./families.js";
import type { Side } from "./names.js";

export const PROTOCOLS = ["axi", "ahb", "wishbone", "wishbone-pipelined", "obi", "valid-ready", "plain"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

const SETTINGS: Readonly<Record<string, readonly string[]>> = {
  protocol: PROTOCOLS,
  latency: ["0", "1"],
  address: ["byte", "word"],
  low_bits: ["0", "1"],
};
const PURPOSES = ["clock", "reset", "reset_n", "timer_irq", "software_irq", "boot_address", "halted", "open"] as const;
export type Purpose = (typeof PURPOSES)[number];

export interface Mapping {
  readonly roles: ReadonlyMap<Port, { readonly side: Side; readonly role: string }>;
  readonly purposes: ReadonlyMap<Port, Purpose>;
  /** The Verilog expression that drives an input. */
  readonly drives: ReadonlyMap<Port, string>;
  /** By BUS.SETTING. */
  readonly settings: ReadonlyMap<string, string>;
}

function linesOf(entry: string): string[] {
  if (entry.includes("=") && !isFile(entry)) return [entry];
  if (!isFile(entry)) throw new UsageError(`--map takes PORT=MEANING, or a file of such lines. "${entry}" is neither.`);
  return readText(entry)
    .split(/\r?\n/)
    .map((line) => line.replace(/(#|\/\/).*/, "").trim())
    .filter(Boolean);
}

function checkRole(port: Port, role: string, line: string): void {
  const roles = FAMILIES.flatMap((family) => family.roles[role] ?? []);
  const names = FAMILIES.flatMap((family) => Object.keys(family.roles));
  if (roles.length === 0)
    throw new UsageError(
      `--map ${line}: there is no role "${role}".${didYouMean(role, names) || ` There are: ${[...new Set(names)].join(", ")}.`}`,
    );
  if (!roles.some(({ direction, fits }) => direction === port.direction && fits(port.bits)))
    throw new UsageError(
      `--map ${line}: an ${port.direction} of ${port.bits} bits cannot be ${role}. Choose another role.`,
    );
}

export function readMapping(entries: readonly string[], ports: readonly Port[]): Mapping {
  const mapping = { roles: new Map(), purposes: new Map(), drives: new Map(), settings: new Map() };
  for (const line of entries.flatMap(linesOf)) {
    const [, name = "", text = ""] = /^\s*(.*?)\s*=\s*(.*?)\s*$/.exec(line) ?? [];
    const value = text.toLowerCase();
    const port =
      ports.find((each) => each.name === name) ?? ports.find((each) => each.name.toLowerCase() === name.toLowerCase());
    const choices = SETTINGS[/^\w+\.(\w+)$/.exec(name.toLowerCase())?.[1] ?? ""];
    const [, side, role] = /^(fetch|data|memory)\.(\w+)$/.exec(value) ?? [];
    if (!port && choices) {
      if (!choices.includes(value)) throw new UsageError(`--map ${line}: choose one of ${choices.join(", ")}.`);
      mapping.settings.set(name.toLowerCase(), value);
    } else if (!port) {
      const hint =
        didYouMean(
          name,
          ports.map((each) => each.name),
        ) || " Write PORT=MEANING.";
      throw new UsageError(`--map ${line}: the core has no port "${name}".${hint}`);
    } else if (role) {
      checkRole(port, role, line);
      mapping.roles.set(port, { side, role });
    } else if (
      PURPOSES.includes(value as Purpose) &&
      (value === "open" || (value === "halted") === (port.direction === "output"))
    ) {
      mapping.purposes.set(port, value);
    } else if (port.direction === "input" && /^[\d'{(~!]/.test(text)) {
      mapping.drives.set(port, /^0x[0-9a-f_]+$/.test(value) ? `${port.bits}'h${value.slice(2)}` : text);
    } else {
      const meanings =
        port.direction === "input"
          ? `a number, ${PURPOSES.filter((each) => each !== "halted").join(", ")}`
          : "halted, open";
      throw new UsageError(`--map ${line}: an ${port.direction} can be ${meanings}, or a role such as data.addr.`);
    }
  }
  return mapping;
}
