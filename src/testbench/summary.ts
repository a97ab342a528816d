// What `init bench` recognised, tied off and found by trial, for the user to check.
import { readFileSync } from "node:fs";
import { formatSize } from "../files/size.js";
import { hex } from "../hex.js";
import { parseIsa } from "../isa/isa-string.js";
import type { Region } from "../target/schema.js";
import { sourcesOf } from "./design.js";
import type { BenchPlan } from "./plan.js";
import type { ModuleInterface } from "./ports/port.js";
import type { Protocol } from "./recognise/mapping.js";
import { wordsIn } from "./recognise/names.js";
import { dataBitsOf, type StyledBus } from "./recognise/protocols.js";
import type { Input } from "./recognise/recognise.js";
import { describeFailure, type Settled } from "./trial/settle.js";

export interface BenchSummary {
  /** Each finding, under its heading. */
  readonly findings: readonly (readonly [string, string])[];
  /** What may need the user's hand. */
  readonly warnings: readonly string[];
  /** The first is the target file. */
  readonly written: readonly string[];
}

type Finding = [string, string | undefined];

const TITLES: Record<Protocol, string> = {
  axi: "AXI4-Lite",
  ahb: "AHB-Lite",
  wishbone: "Wishbone classic",
  "wishbone-pipelined": "Wishbone pipelined",
  obi: "OBI (req/gnt/rvalid)",
  "valid-ready": "valid/ready",
  plain: "plain memory port",
};

/** Parameters that turn an extension on, by its letter. */
const SWITCHES = {
  m: /^(enable|with|has|support|extension)?(mul|div|muldiv|m)$/,
  c: /compressed|^(enable|with|has|extension)(c|rvc)$/,
};

function describeBus(bus: StyledBus, { settings }: BenchPlan): string {
  const { name, protocol, signals, addressShift } = bus;
  const traits = [
    signals.arlen ? "AXI4" : protocol === "obi" && !bus.isSteady ? "request and response" : TITLES[protocol],
    `${dataBitsOf(bus)} bits`,
    addressShift > 0 && "word addresses",
    protocol === "plain" && `${settings[`${name}_latency`] ? "synchronous" : "combinational"}, no wait states`,
    settings[`${name}_low_bits`] && "bytes in the low bits",
    !bus.answersWrites && "no answer to writes",
  ];
  const ports = Object.entries(signals).map(([role, port]) =>
    port?.name.toLowerCase().includes(role) ? port.name : `${port?.name} (${role})`,
  );
  return `${traits.filter(Boolean).join(", ")}: ${ports.join(", ")}`;
}

function describeReset({ port, purpose }: Input, { plan, evidence }: Settled): string {
  if (purpose !== "plain_reset") return `${port.name}, active ${purpose === "reset" ? "high" : "low"}`;
  return `${port.name}, active ${plan.settings.reset_inverted ? "low" : "high"} (${evidence?.isAlive ? "by trial" : "assumed"})`;
}

function findingsOf(settled: Settled): Finding[] {
  const { plan, evidence } = settled;
  const { recognition, map, design } = plan;
  const inputs = (purpose: RegExp, describe = ({ port }: Input): string => port.name): string =>
    recognition.inputs
      .filter((input) => purpose.test(input.purpose))
      .map(describe)
      .join(", ");
  const tie = ({ port, value }: Input): string => `${port.name} = ${value ?? "open"}`;
  const memory = (title: string, region?: Region) =>
    region && `${formatSize(region.size)} of ${title} at ${hex(region.base)}`;
  const device = (title: string, address?: number) =>
    address === undefined ? `no ${title}` : `${title} at ${hex(address)}`;
  const places = [
    memory("ROM", map.rom),
    memory("RAM", map.ram),
    device("console", map.console),
    device("CLINT", map.clint),
  ];
  return [
    ["simulator", plan.simulator.title],
    ["clock", inputs(/clock/)],
    ["reset", inputs(/reset/, (input) => describeReset(input, settled)) || "none"],
    ...plan.buses.map((bus): Finding => [`${bus.name} bus`, describeBus(bus, plan)]),
    ["interrupts", inputs(/_irq/, ({ port, purpose }) => `${port.name} (${purpose.replace("_irq", "")})`)],
    ["boot address", inputs(/boot_address/, ({ port }) => `${port.name} = ${hex(plan.bootAddress)}`)],
    ["parameters", [...design.parameters].map(([name, value]) => `${name} = ${value}`).join(", ")],
    ["halt", recognition.halts.map(({ name }) => name).join(", ")],
    ["trace", recognition.rvfi ? "from the RVFI ports" : "none, as there are no RVFI ports"],
    ["tied off", inputs(/tied|open|unknown/, tie)],
    [map.harvard ? "two memories" : "memory map", places.filter(Boolean).join(", ")],
    ["trial run", evidence?.works ? `the core starts at ${hex(map.reset)}, and jumps, loads and stores` : undefined],
  ];
}

function rvfiMacro({ design }: BenchPlan): string | undefined {
  const texts = sourcesOf(design).map((path) => readFileSync(path, "latin1"));
  const macros = texts.flatMap((text) => /`ifdef\s+(\w+)\s+,?\s*output[^;,]*\brvfi_/.exec(text)?.[1] ?? []);
  return macros[0];
}

function warningsOf({ plan, evidence }: Settled, core: ModuleInterface): (string | false | undefined)[] {
  const { recognition, design, map, buses } = plan;
  const unknown = recognition.inputs.filter(({ purpose }) => purpose === "unknown").map(({ port }) => port.name);
  const { extensions } = parseIsa(plan.isa);
  const isOff = (name: string): boolean =>
    core.parameters.get(name) === 0n &&
    (["m", "c"] as const).some((letter) => extensions.has(letter) && SWITCHES[letter].test(wordsIn(name).join("")));
  const off = [...core.parameters.keys()].filter(isOff);
  const macro = recognition.rvfi ? undefined : rvfiMacro(plan);
  const ignored = design.lists
    .flatMap(({ otherOptions }) => otherOptions)
    .filter((option) => !/^\+libext|^-sv$/.test(option));
  const isWordOnly = buses.some(({ signals }) => signals.wdata && !signals.strobes && !signals.size && !signals.hsize);
  return [
    evidence && !evidence.works && `In a trial run ${describeFailure(evidence, plan)}.`,
    evidence?.works &&
      !evidence.bytesWork &&
      "In a trial run sb and lbu worked neither in their byte lanes nor in the low bits.",
    map.reset !== plan.bootAddress &&
      `The core starts ${hex(map.reset - plan.bootAddress)} after its boot address, so programs start at ${hex(map.reset)}.`,
    unknown.length > 0 &&
      `Not recognised, and so tied off: ${unknown.join(", ")}. To drive one otherwise, add --map ${unknown[0]}=1, or edit bench.sv.`,
    off.length > 0 &&
      `--isa is ${plan.isa}, but these parameters are 0: ${off.join(", ")}. Set them with --param ${off[0]}=1.`,
    macro && `With -D ${macro} the core has RVFI ports, and a failure is then traced to its first wrong instruction.`,
    isWordOnly &&
      !plan.instructions &&
      "Stores have no byte strobes, so each writes a whole word. If the core lacks some instructions, list those that it has with --instructions.",
    buses.length === 2 &&
      buses.every(({ protocol }) => protocol === "plain") &&
      !map.harvard &&
      "Both ports reach one memory here. For two memories that may overlap, add --harvard, with --rom and --ram for their sizes.",
    plan.settings.idle_reads === 1 &&
      "The core does not say when it loads, so only stores and fetches outside the map are flagged.",
    ignored.length > 0 &&
      `These options of the file list are left out: ${ignored.join(" ")}. Add any that matter to runner.build.command.`,
  ];
}

export function summarise(settled: Settled, core: ModuleInterface, written: readonly string[]): BenchSummary {
  return {
    findings: findingsOf(settled).flatMap(([heading, text]) => (text ? [[heading, text] as const] : [])),
    warnings: warningsOf(settled, core).filter((warning) => typeof warning === "string"),
    written,
  };
}
