// Writes bench.sv: the core, wired to the modules that are copied from testbench/.
import { address64, wiringOf } from "./connections.js";
import { instanceHead } from "./design.js";
import type { BenchPlan } from "./plan.js";
import type { Port } from "./ports/port.js";
import { dataBitsOf, type StyledBus } from "./recognise/protocols.js";
import type { Input } from "./recognise/recognise.js";
import { BENCH_MODULE } from "./simulators.js";

const LINE_WIDTH = 118;
const OWN_NAME = /^(system|core|trace|(fetch|data|memory)\d*_bus)$/;

export const moduleFileOf = ({ protocol }: StyledBus): string => `${protocol.replace("-", "_")}.sv`;

const identifier = (name: string): string => (/^[a-z_][\w$]*$/i.test(name) ? name : `\\${name} `);

/** A wire has its port's name, unless the bench needs that. */
function wireOf({ name, within, bits }: Port): string {
  const whole = within?.name ?? name;
  const wire = identifier(OWN_NAME.test(whole) ? `core_${whole}` : whole);
  return within ? `${wire}[${within.offset}+:${bits}]` : wire;
}

function wrapped(items: readonly string[], indent: string): string {
  const lines: string[] = [];
  for (const item of items) {
    const joined = `${lines.at(-1)}, ${item}`;
    if (lines.length > 0 && indent.length + joined.length <= LINE_WIDTH) lines[lines.length - 1] = joined;
    else lines.push(item);
  }
  return lines.join(`,\n${indent}`);
}

const named = (values: Readonly<Record<string, string | number | boolean>>): string[] =>
  Object.entries(values).map(([name, value]) => `.${name}(${typeof value === "boolean" ? Number(value) : value})`);

function instance(head: string, connections: readonly string[]): string {
  return `${head} (\n      ${wrapped(connections, "      ")}\n  );`;
}

const headOf = (module: string, parameters: readonly string[], name: string): string =>
  `  firstlight_${module} #(${wrapped(parameters, "      ")}) ${name}`;

function declarations(ports: readonly Port[]): string[] {
  const widths = [...new Set(ports.map(({ bits }) => bits))].sort((a, b) => a - b);
  return widths.map((bits) => {
    const wires = ports.filter((port) => port.bits === bits).map(wireOf);
    return `  wire ${bits > 1 ? `[${bits - 1}:0] ` : ""}${wrapped(wires, "      ")};`;
  });
}

function driverOf({ purpose, value }: Input, { bootAddress }: BenchPlan): string | undefined {
  const drivers: Partial<Record<Input["purpose"], string>> = {
    clock: "system.clk",
    reset: "system.reset",
    reset_n: "!system.reset",
    plain_reset: "system.plain_reset",
    timer_irq: "system.timer_irq",
    software_irq: "system.software_irq",
    boot_address: address64(bootAddress),
  };
  return drivers[purpose] ?? value;
}

function busLines(bus: StyledBus, { map }: BenchPlan): string[] {
  const { parameters, connections, ties } = wiringOf(bus, map, wireOf);
  const inputs = Object.entries(bus.signals).flatMap(([role, port]) =>
    port?.direction === "input" ? [{ role, port }] : [],
  );
  const tied = inputs.filter(({ port }) => !Object.values(connections).includes(wireOf(port)));
  const levelOf = (role: string, port: Port): number => Number((ties?.[role] === "1") !== bus.activeLow.has(port));
  const head = headOf(
    moduleFileOf(bus).replace(".sv", ""),
    named({ NAME: `"${bus.name}"`, BITS: dataBitsOf(bus), ...parameters }),
    `${bus.name}_bus`,
  );
  return [
    instance(head, named(connections)),
    ...tied.map(({ role, port }) => `  assign ${wireOf(port)} = ${levelOf(role, port)};`),
  ];
}

const RVFI_FIELDS = ["valid", "trap", "insn", "pc_rdata", "rd_addr", "rd_wdata", "mem_addr", "mem_wmask", "mem_wdata"];

function traceLines({ recognition: { rvfi }, xlen }: BenchPlan): string[] {
  if (!rvfi) return [];
  const CHANNELS = rvfi.valid?.bits ?? 1;
  const has = (...fields: string[]): boolean => fields.every((field) => rvfi[field]);
  const parameters = {
    XLEN: xlen,
    CHANNELS,
    HAS_RD: has("rd_addr", "rd_wdata"),
    HAS_MEM: has("mem_addr", "mem_wmask", "mem_wdata"),
  };
  const connections = RVFI_FIELDS.map((field) => `.${field}(${rvfi[field] ? wireOf(rvfi[field]) : ""})`);
  return [instance(headOf("rvfi", named(parameters), "trace"), connections)];
}

function systemLines({ map: { ram, rom, harvard, console, clint }, recognition }: BenchPlan): string[] {
  const places = {
    RAM: ram.base,
    RAM_BYTES: ram.size,
    ROM: rom?.base,
    ROM_BYTES: rom?.size,
    CONSOLE: console,
    CLINT: clint,
  };
  const given = Object.entries(places).flatMap(([name, value]) =>
    value === undefined ? [] : `.${name}(${address64(value)})`,
  );
  const halted = recognition.halts.map(wireOf).join(" || ") || "1'b0";
  return [
    instance(headOf("system", [...given, ...(harvard ? [".HARVARD(1)"] : [])], "system"), [`.halted(${halted})`]),
  ];
}

export function benchText(plan: BenchPlan): string {
  const { design, recognition, buses } = plan;
  const { ports, inputs, halts, rvfi } = recognition;
  const members = inputs.filter(({ port }) => port.within);
  const used = [
    ...buses.flatMap(({ signals }) => Object.values(signals)),
    ...halts,
    ...RVFI_FIELDS.map((field) => rvfi?.[field]),
    ...members.map(({ port }) => port),
  ];
  const wired = ports.filter(({ name }) => used.some((port) => (port?.within?.name ?? port?.name) === name));
  const connectionOf = (port: Port): string => {
    const input = inputs.find((each) => each.port === port);
    return `.${identifier(port.name)}(${wired.includes(port) ? wireOf(port) : ((input && driverOf(input, plan)) ?? "")})`;
  };
  const parts = [
    declarations(wired),
    systemLines(plan),
    [
      instance(instanceHead(design.top, design.parameters), ports.map(connectionOf)),
      ...members.map((input) => `  assign ${wireOf(input.port)} = ${driverOf(input, plan) ?? 0};`),
    ],
    ...buses.map((bus) => busLines(bus, plan)),
    traceLines(plan),
  ];
  return [
    `// The test bench of ${design.top}. It is yours to edit: the next run builds it again.`,
    "// The memory map is also in target.toml, so change it in both.",
    "`timescale 1ns / 1ps",
    `module ${BENCH_MODULE};`,
    parts
      .filter((lines) => lines.length > 0)
      .map((lines) => lines.join("\n"))
      .join("\n\n"),
    "endmodule\n",
  ].join("\n");
}
