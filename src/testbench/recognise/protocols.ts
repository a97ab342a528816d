// Which protocol a bus speaks, and how its addresses count. Where the ports leave that open, there are several styles to try.
import { UsageError } from "../../errors.js";
import type { Port } from "../ports/port.js";
import type { Bus } from "./buses.js";
import type { Mapping, Protocol } from "./mapping.js";

export interface StyledBus extends Bus {
  readonly protocol: Protocol;
  /** Whether its names are those of a protocol that forbids changing a request while it waits. */
  readonly isSteady: boolean;
  readonly answersWrites: boolean;
  /** How many low bits of a byte's address the address port leaves out. */
  readonly addressShift: number;
}

type Handshake = Pick<StyledBus, "protocol" | "isSteady" | "answersWrites">;

export const addressOf = ({ signals }: Bus): Port => (signals.addr ?? signals.araddr) as Port;
export const dataBitsOf = ({ signals }: Bus): number => signals.rdata?.bits ?? 32;

const style = (protocol: Protocol, isSteady = true, answersWrites = true): Handshake => ({
  protocol,
  isSteady,
  answersWrites,
});

function simpleHandshakes({ signals, spellings, side }: Bus): Handshake[] {
  const { valid, read, gnt, ready, rvalid, wait } = signals;
  const answers = [gnt, ready, rvalid].filter(Boolean).length;
  if (!(valid || read) || answers === 0 || (answers === 1 && gnt)) return [style("plain")];
  if (answers > 1 || (rvalid && wait)) {
    if (spellings.gnt === "gnt" && spellings.valid === "req" && rvalid) return [style("obi")];
    return [style("obi", false), ...(signals.wdata ? [style("obi", false, false)] : [])];
  }
  // A pipeline with a fetch bus of its own commonly turns to a branch's target without waiting.
  if (spellings.valid === "valid" && spellings.ready === "ready") return [style("valid-ready", side !== "fetch")];
  // The request may stay up until it is answered, or last one cycle.
  return [style("valid-ready", false), style("obi", false), ...(signals.wdata ? [style("obi", false, false)] : [])];
}

function handshakesOf(bus: Bus, said: string | undefined): Handshake[] {
  const { name, family, signals } = bus;
  const usual =
    family.name === "simple"
      ? simpleHandshakes(bus)
      : [style(family.name === "wishbone" && signals.stall ? "wishbone-pipelined" : family.name)];
  if (said === undefined) return usual;
  const answered = signals.ready || signals.rvalid ? ["obi", "valid-ready"] : [];
  const possible = {
    axi: ["axi"],
    ahb: ["ahb"],
    wishbone: ["wishbone", "wishbone-pipelined"],
    simple: [...answered, "plain"],
  }[family.name];
  if (!possible.includes(said))
    throw new UsageError(
      `--map ${name}.protocol=${said}: its ports only allow ${possible.join(" or ")}. Map those that are missing.`,
    );
  const fitting = usual.filter(({ protocol }) => protocol === said);
  return fitting.length > 0 ? fitting : [style(said as Protocol, false)];
}

function addressShiftsOf(bus: Bus, said: string | undefined): number[] {
  const { bits, lowBit } = addressOf(bus);
  const wordShift = Math.log2(dataBitsOf(bus) / 8);
  if (said) return [said === "word" ? wordShift : 0];
  if (lowBit > 0) return [lowBit];
  if (bus.family.name === "axi" || bus.family.name === "ahb") return [0];
  if ([32, 64].includes(bits + wordShift)) return [wordShift];
  return bits < 32 ? [0, wordShift] : [0];
}

/** The likeliest first. */
export function stylesOf(bus: Bus, { settings }: Mapping): StyledBus[] {
  const { rdata, wdata, strobes } = bus.signals;
  const bits = dataBitsOf(bus);
  if (bits < 32)
    throw new UsageError(
      `${rdata?.name} has ${bits} bits, and the bench needs 32 or more. Wrap the core in a module that widens its bus.`,
    );
  const misfit = [wdata?.bits === bits ? undefined : wdata, strobes?.bits === bits / 8 ? undefined : strobes].find(
    Boolean,
  );
  if (misfit)
    throw new UsageError(
      `${misfit.name} has ${misfit.bits} bits, which does not suit the ${bits} of ${rdata?.name}. If it is something else, add --map ${misfit.name}=open.`,
    );
  return addressShiftsOf(bus, settings.get(`${bus.name}.address`)).flatMap((addressShift) =>
    handshakesOf(bus, settings.get(`${bus.name}.protocol`)).map((handshake) => ({
      ...bus,
      ...handshake,
      addressShift,
    })),
  );
}
