// A machine as a device tree, in the bindings that Linux and OpenSBI read.
import type { TreeNode } from "../image/device-tree.js";
import { Interrupt, SupervisorInterrupt } from "../isa/csrs.js";
import { aboutExtension } from "../isa/extensions.js";
import { formatIsa } from "../isa/isa-string.js";
import { PLIC } from "../isa/plic.js";
import { supervisorOf } from "../isa/supervisor.js";
import type { DeviceSpec, MachineSpec } from "./spec.js";

const Handle = { hart: 1, plic: 2, finisher: 3 } as const;
/** The twin counts cycles and has no clock. With this one, the virt board's timer has its usual 10 MHz. */
const CLOCK_HZ = 100_000_000;
const UART_HZ = 3_686_400;
const TWO_CELLS = { "#address-cells": [2], "#size-cells": [2] };
const CONTROLLER = { "interrupt-controller": [], "#interrupt-cells": [1], "#address-cells": [0] };

const nameAt = (name: string, address: number): string => `${name}@${address.toString(16)}`;
const range = (...values: number[]): number[] => values.flatMap((each) => [Math.floor(each / 2 ** 32), each % 2 ** 32]);
const toHart = (...causes: number[]): number[] => causes.flatMap((cause) => [Handle.hart, cause]);

function deviceNodes(device: DeviceSpec, spec: MachineSpec): TreeNode[] {
  if (!("address" in device)) return [{ name: "htif", properties: { compatible: "ucb,htif0" } }];
  const node = (name: string, size: number, properties: TreeNode["properties"]): TreeNode => ({
    name: nameAt(name, device.address),
    properties: { reg: range(device.address, size), ...properties },
  });
  switch (device.kind) {
    case "uart16550": {
      const wiring = device.source && { "interrupt-parent": [Handle.plic], interrupts: [device.source] };
      return [node("serial", 0x100, { compatible: "ns16550a", "clock-frequency": [UART_HZ], ...(wiring || {}) })];
    }
    case "clint":
      return [
        node("clint", 0x10000, {
          compatible: ["sifive,clint0", "riscv,clint0"],
          "interrupts-extended": toHart(Interrupt.software, Interrupt.timer),
        }),
      ];
    case "plic":
      return [
        node("plic", PLIC.bytes, {
          compatible: ["sifive,plic-1.0.0", "riscv,plic0"],
          phandle: [Handle.plic],
          "riscv,ndev": [device.sources ?? PLIC.usualSources],
          "interrupts-extended": toHart(
            Interrupt.external,
            ...(supervisorOf(spec) ? [SupervisorInterrupt.external] : []),
          ),
          ...CONTROLLER,
        }),
      ];
    case "finisher":
      return [
        node("test", 0x1000, { compatible: ["sifive,test1", "sifive,test0", "syscon"], phandle: [Handle.finisher] }),
        {
          name: "poweroff",
          properties: { compatible: "syscon-poweroff", regmap: [Handle.finisher], offset: [0], value: [0x5555] },
        },
      ];
    default:
      return [];
  }
}

function hartNode(spec: MachineSpec): TreeNode {
  const paging = supervisorOf(spec)?.pagingModes.at(-1)?.name ?? "none";
  const privileged = spec.isa.others?.filter(
    (name) => /^s(?!v\d)./.test(name) && aboutExtension(name).kind === "privileged",
  );
  return {
    name: "cpu@0",
    properties: {
      ...{ device_type: "cpu", reg: [0], status: "okay", compatible: "riscv" },
      "riscv,isa": [formatIsa(spec.isa), ...(privileged ?? [])].join("_"),
      "mmu-type": `riscv,${paging}`,
    },
    children: [
      {
        name: "interrupt-controller",
        properties: { compatible: "riscv,cpu-intc", phandle: [Handle.hart], ...CONTROLLER },
      },
    ],
  };
}

export function boardTree(spec: MachineSpec): TreeNode {
  const nodes = spec.devices.flatMap((device) => deviceNodes(device, spec));
  const onBus = nodes.filter(({ properties }) => properties.reg);
  const serial = onBus.find(({ name }) => name.startsWith("serial"));
  const timebase = [Math.round(CLOCK_HZ / (spec.cyclesPerTick ?? 1))];
  const memory = spec.memory.filter(({ writable }) => writable);
  return {
    name: "",
    properties: { ...TWO_CELLS, model: "Firstlight", compatible: "firstlight,twin" },
    children: [
      { name: "chosen", properties: { "stdout-path": serial && `/soc/${serial.name}` } },
      ...memory.map(({ base, size }) => ({
        name: nameAt("memory", base),
        properties: { device_type: "memory", reg: range(base, size) },
      })),
      {
        name: "cpus",
        properties: { "#address-cells": [1], "#size-cells": [0], "timebase-frequency": timebase },
        children: [hartNode(spec)],
      },
      ...nodes.filter((node) => !onBus.includes(node)),
      { name: "soc", properties: { ...TWO_CELLS, compatible: "simple-bus", ranges: [] }, children: onBus },
    ],
  };
}
