// How each protocol's module in testbench/ is wired to the ports of a bus.
import { hexDigits } from "../target/scaffold.js";
import { type MemoryMap, windowOf } from "./memory-map.js";
import type { Port } from "./ports/port.js";
import type { Protocol } from "./recognise/mapping.js";
import { dataBitsOf, type StyledBus } from "./recognise/protocols.js";

export interface Wiring {
  readonly parameters?: Readonly<Record<string, boolean | number>>;
  /** By the module's port. An empty one is left open. */
  readonly connections: Readonly<Record<string, string>>;
  /** By role: the core's inputs that the module does not drive, with their values. Any other is 0. */
  readonly ties?: Readonly<Record<string, string>>;
}

export const address64 = (address: number): string => `64'h${hexDigits(address)}`;

/** The Verilog for each of a bus's signals. */
class Wires {
  readonly bytes: number;

  constructor(
    readonly bus: StyledBus,
    private readonly map: MemoryMap,
    private readonly wireOf: (port: Port) => string,
  ) {
    this.bytes = dataBitsOf(bus) / 8;
  }

  has(role: string): boolean {
    return this.bus.signals[role] !== undefined;
  }

  /** An output of the core, active high. */
  from(role: string, otherwise = ""): string {
    const port = this.bus.signals[role];
    return port ? `${this.bus.activeLow.has(port) ? "~" : ""}${this.wireOf(port)}` : otherwise;
  }

  sized(role: string, bits: number, otherwise: number): string {
    const port = this.bus.signals[role];
    return !port ? `${bits}'d${otherwise}` : port.bits === bits ? this.from(role) : `${bits}'(${this.from(role)})`;
  }

  /** The first of these inputs that the core has. */
  to(...roles: string[]): string {
    const port = roles.map((role) => this.bus.signals[role]).find(Boolean);
    return port ? this.wireOf(port) : "";
  }

  /** In bytes, with the high bits that a narrow port leaves out. */
  address(role = "addr"): string {
    const { bus, map } = this;
    if (!this.has(role)) return "64'd0";
    const { base } = windowOf(bus, bus.side === "fetch" ? map.reset : map.ram.base);
    return `${base ? `${address64(base)} | ` : ""}64'(${this.from(role)})${bus.addressShift ? ` << ${bus.addressShift}` : ""}`;
  }

  fetch(hint = this.from("instr")): string {
    return this.bus.side === "fetch" ? "1'b1" : (this.bus.side === "memory" && hint) || "1'b0";
  }

  get wdata(): string {
    return this.from("wdata", `${8 * this.bytes}'d0`);
  }

  get write(): string {
    if (!this.has("wdata")) return "1'b0";
    return this.from("write") || `|(${this.from("strobes")})`;
  }

  get strobes(): string {
    if (this.has("strobes") || !this.has("size")) return this.from("strobes", `{${this.bytes}{1'b1}}`);
    return `~({${this.bytes}{1'b1}} << (1 << 2'(${this.from("size")}))) << ${this.from("addr")} % ${this.bytes}`;
  }

  /** For a handshake: that the core asks for anything. */
  get request(): string {
    const either = this.has("wdata") ? `${this.from("read")} || ${this.write}` : this.from("read");
    if (!this.has("read")) return this.from("valid");
    return this.has("valid") ? `${this.from("valid")} && (${either})` : either;
  }

  /** With separate addresses for reads and writes, whichever applies. */
  get requestAddress(): string {
    return this.has("waddr") ? `${this.write} ? ${this.address("waddr")} : ${this.address()}` : this.address();
  }
}

function axi(wires: Wires): Wiring {
  const channel = (prefix: string) => ({
    [`${prefix}valid`]: wires.from(`${prefix}valid`, "1'b0"),
    [`${prefix}ready`]: wires.to(`${prefix}ready`),
    [`${prefix}addr`]: wires.address(`${prefix}addr`),
    [`${prefix}id`]: wires.sized(`${prefix}id`, 16, 0),
    [`${prefix}len`]: wires.sized(`${prefix}len`, 8, 0),
    [`${prefix}size`]: wires.sized(`${prefix}size`, 3, Math.log2(wires.bytes)),
    [`${prefix}burst`]: wires.sized(`${prefix}burst`, 2, 1),
  });
  const inputs = ["rvalid", "rdata", "rlast", "rid", "wready", "bvalid", "bid"].map((role) => [role, wires.to(role)]);
  return {
    parameters: { HAS_WLAST: wires.has("wlast") },
    connections: {
      fetch: wires.fetch(wires.has("arprot") ? `1'(${wires.from("arprot")} >> 2)` : ""),
      ...{ ...channel("ar"), rready: wires.from("rready", "1'b1"), ...channel("aw") },
      ...{
        wvalid: wires.from("wvalid", "1'b0"),
        wdata: wires.wdata,
        wstrb: wires.strobes,
        wlast: wires.from("wlast", "1'b1"),
      },
      ...{ bready: wires.from("bready", "1'b1"), ...Object.fromEntries(inputs) },
    },
  };
}

function ahb(wires: Wires): Wiring {
  return {
    connections: {
      fetch: wires.fetch(wires.has("hprot") ? `!1'(${wires.from("hprot")})` : ""),
      ...{
        htrans: wires.from("htrans"),
        hsize: wires.sized("hsize", 3, Math.log2(wires.bytes)),
        hwrite: wires.from("write", "1'b0"),
      },
      ...{ addr: wires.address(), wdata: wires.wdata, hready: wires.to("hready"), rdata: wires.to("rdata") },
    },
    ties: { okay: "1" },
  };
}

function wishbone(wires: Wires): Wiring {
  const [cyc, stb] = [wires.from("cyc"), wires.from("stb")];
  return {
    connections: {
      ...{ fetch: wires.fetch(), cyc: cyc || stb, stb: stb || cyc, we: wires.write, sel: wires.strobes },
      ...{ addr: wires.address(), wdata: wires.wdata, ack: wires.to("ack"), rdata: wires.to("rdata") },
    },
  };
}

function wishbonePipelined(wires: Wires): Wiring {
  return {
    parameters: { STALLS: wires.has("stall") },
    connections: { ...wishbone(wires).connections, stall: wires.to("stall") },
  };
}

const payload = (wires: Wires) => ({ wdata: wires.wdata, strobes: wires.strobes, rdata: wires.to("rdata") });

function validReady(wires: Wires): Wiring {
  const control = {
    fetch: wires.fetch(),
    valid: wires.request,
    ready: wires.to("ready", "rvalid"),
    write: wires.write,
  };
  return {
    parameters: { STEADY: wires.bus.isSteady },
    connections: { ...control, addr: wires.requestAddress, ...payload(wires) },
    ties: { gnt: "1", rvalid: "1" },
  };
}

function obi(wires: Wires): Wiring {
  const { isSteady, answersWrites } = wires.bus;
  const gnt = wires.has("rvalid") ? wires.to("gnt", "ready") : wires.to("gnt");
  return {
    parameters: { STEADY: isSteady, DEPTH: isSteady ? 4 : 1, GRANTS: gnt !== "", ANSWERS_WRITES: answersWrites },
    connections: {
      ...{
        fetch: wires.fetch(),
        req: wires.request,
        gnt,
        write: wires.write,
        addr: wires.requestAddress,
        ...payload(wires),
      },
      ...{
        rvalid: wires.to("rvalid", "ready"),
        rready: wires.from("rready", "1'b1"),
        aid: wires.sized("aid", 16, 0),
        rid: wires.to("rid"),
      },
    },
    ties: { ready: "1" },
  };
}

function plain(wires: Wires): Wiring {
  const enabled = (condition: string): string =>
    [wires.from("valid"), condition].filter(Boolean).join(" && ") || "1'b1";
  const isFunct3 = wires.bus.signals.size?.bits === 3;
  return {
    connections: {
      ...{
        fetch: wires.fetch(),
        read: enabled(wires.from("read")),
        write: wires.has("wdata") ? enabled(wires.write) : "1'b0",
      },
      ...{ addr: wires.address(), waddr: wires.address(wires.has("waddr") ? "waddr" : "addr"), ...payload(wires) },
      size: wires.sized("size", 2, Math.min(3, Math.log2(wires.bytes))),
      is_unsigned: wires.from("unsigned", isFunct3 ? `1'(${wires.from("size")} >> 2)` : "1'b1"),
    },
    ties: { gnt: "1", ready: "1", rvalid: "1" },
  };
}

const WIRINGS: Record<Protocol, (wires: Wires) => Wiring> = {
  axi,
  ahb,
  wishbone,
  "wishbone-pipelined": wishbonePipelined,
  obi,
  "valid-ready": validReady,
  plain,
};

export function wiringOf(bus: StyledBus, map: MemoryMap, wireOf: (port: Port) => string): Wiring {
  return WIRINGS[bus.protocol](new Wires(bus, map, wireOf));
}
