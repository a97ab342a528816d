// Says what each of a core's ports is for.
import { UsageError } from "../../errors.js";
import type { Port } from "../ports/port.js";
import { type Bus, findBuses } from "./buses.js";
import type { Signals } from "./families.js";
import { type Mapping, type Purpose, readMapping } from "./mapping.js";
import { type NamedPort, namePorts, wordsIn } from "./names.js";

/** An input that belongs to no bus. */
export interface Input {
  readonly port: Port;
  /** `plain_reset` is a reset whose name gives no polarity. `tied` has a reason to have its value, and `unknown` has none. */
  readonly purpose: Exclude<Purpose, "halted"> | "plain_reset" | "tied" | "unknown";
  /** For those two. */
  readonly value?: string;
}

export interface Recognition {
  /** As the module declares them. */
  readonly ports: readonly Port[];
  readonly buses: readonly Bus[];
  readonly inputs: readonly Input[];
  /** Outputs that say that the core has given up. */
  readonly halts: readonly Port[];
  /** By the part of the name after `rvfi_`. */
  readonly rvfi: Signals | undefined;
  readonly mapping: Mapping;
}

/** For an input or a parameter, with its words joined. */
export const BOOT_ADDRESS =
  /^(?:external|ext|p|c|cfg|core|cpu)?(?:(?:boot|reset|rst|start|initial|init|entry)(?:pc|vector|vec|address|addr|adr)(?:address|addr|value|val)?|(?:pc|progaddr)(?:reset|rst|start|init|initial)(?:address|addr|value|val|vector|vec)?)$/;

const CLOCK = /^(?:[a-z]|sys|core|cpu|bus|mem|wb)?(?:clk|clock)[0-9i]?$|^ck$/;
const RESET = /^(n)?(?:[ahips]|sys|core|cpu|bus|wb|po|hw)?(?:rst|reset|res)([nbx])?i?$/;
const NOT_CLOCK_OR_RESET = /^(en|enable|gate|sel|req|ack|halt|dbg|debug|vector|mode|bypass|disable)$/;
const ENABLE = /^(?:fetch|core|cpu|clk|clock|pulpclock|run|global)?(?:enable|en|ena|ce)$|^(?:run|start|go|rdy)$/;
const IDLE =
  /irq|intr|interrupt|nmi|^m?[est]ip$|^int$|debug|dbg|^dm|jtag|^t(ck|ms|di)$|test|scan|dft|bist|hartid|coreid|cpuid|clusterid|pcpi|halt|stall|sleep|wake|intg|ecc|cfg|mtvec/;

function classify({ port, words, isActiveLow }: NamedPort): Input {
  const joined = words.filter((word) => word !== "i").join("");
  if (port.bits === 0) return { port, purpose: "open" };
  if (port.bits === 1 && !words.some((word) => NOT_CLOCK_OR_RESET.test(word))) {
    const reset = words.map((word) => RESET.exec(word)).find(Boolean);
    const isLow = isActiveLow || reset?.[1] || reset?.[2] || words.some((word) => /^(b|l|low)$/.test(word));
    if (reset) return { port, purpose: isLow ? "reset_n" : "plain_reset" };
    if (words.some((word) => CLOCK.test(word))) return { port, purpose: "clock" };
  }
  const isInterrupt = port.bits === 1 && !isActiveLow && /irq|int/.test(joined);
  if ((isInterrupt && /time|tmr/.test(joined)) || /^mti[p]?$/.test(joined)) return { port, purpose: "timer_irq" };
  if ((isInterrupt && /soft|sw/.test(joined)) || /^(msip?|ipi)$/.test(joined)) return { port, purpose: "software_irq" };
  if (port.bits >= 8 && BOOT_ADDRESS.test(joined)) return { port, purpose: "boot_address" };
  // lowRISC's cores take "on" as four bits, against faults.
  if (ENABLE.test(joined) && port.bits === 4) return { port, purpose: "tied", value: "4'b0101" };
  if (ENABLE.test(joined) && port.bits === 1) return { port, purpose: "tied", value: isActiveLow ? "0" : "1" };
  return { port, purpose: IDLE.test(joined) ? "tied" : "unknown", value: isActiveLow ? "'1" : "0" };
}

function findRvfi(ports: readonly Port[]): Signals {
  const fieldOf = ({ name }: Port): string | undefined =>
    /rvfi_(?:o_)?(.+?)(?:_o)?$/.exec(wordsIn(name).join("_"))?.[1];
  return Object.fromEntries(
    ports.flatMap((port) => (port.direction === "output" && fieldOf(port) ? [[fieldOf(port), port]] : [])),
  );
}

export function recognise(ports: readonly Port[], mapEntries: readonly string[] = []): Recognition {
  // Only a structure that may hold a bus, or RVFI, is taken apart.
  const isOpened = ({ name, members }: Port) =>
    /rvfi/i.test(name) ||
    members?.some((each) => /\b(ad+r|r?data)\b|_(ad+r|r?data)/i.test(each.name.slice(name.length)));
  const leaves = ports.flatMap((port) => (port.members && isOpened(port) ? port.members : port));
  const mapping = readMapping(mapEntries, leaves);
  const rvfi = findRvfi(leaves);
  const named = namePorts(leaves).filter(({ port }) => !Object.values(rvfi).includes(port));
  const isSettled = (port: Port): boolean => mapping.purposes.has(port) || mapping.drives.has(port);
  const buses = findBuses(
    named.filter(({ port }) => !isSettled(port)),
    mapping,
  );
  const rest = named.filter(({ port }) => !buses.some(({ signals }) => Object.values(signals).includes(port)));

  const inputs = rest
    .filter(({ port }) => port.direction === "input")
    .map((each): Input => {
      const { port } = each;
      const [purpose, value] = [mapping.purposes.get(port), mapping.drives.get(port)];
      return value
        ? { port, purpose: "tied", value }
        : purpose && purpose !== "halted"
          ? { port, purpose }
          : classify(each);
    });
  const unknownBits = inputs
    .filter(({ port, purpose }) => purpose === "unknown" && port.bits === 1)
    .map(({ port }) => port.name);
  const choice = unknownBits.length > 0 ? ` These would fit: ${unknownBits.join(", ")}.` : "";
  if (!inputs.some(({ purpose }) => purpose === "clock"))
    throw new UsageError(`No clock was recognised. Name it with --map PORT=clock.${choice}`);
  if (choice && !inputs.some(({ purpose }) => purpose.includes("reset")))
    throw new UsageError(
      `No reset was recognised. Name it with --map PORT=reset, or PORT=reset_n if it is active low.${choice} If there is none, tie them, as with --map PORT=0.`,
    );

  const isHalt = ({ port, words, isActiveLow }: NamedPort): boolean =>
    mapping.purposes.has(port)
      ? mapping.purposes.get(port) === "halted"
      : port.direction === "output" &&
        port.bits === 1 &&
        !isActiveLow &&
        /^(trap|trapped|halt|halted)$/.test(words.join(""));
  const halts = rest.filter(isHalt).map(({ port }) => port);
  return { ports, buses, inputs, halts, rvfi: rvfi.valid && rvfi.insn && rvfi.pc_rdata ? rvfi : undefined, mapping };
}
