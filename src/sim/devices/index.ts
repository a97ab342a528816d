import { CLINT_OFFSETS } from "../../isa/csrs.js";
import { PLIC } from "../../isa/plic.js";
import type { DeviceSpec } from "../spec.js";
import { type Device, type DeviceHost, register64, type Wire } from "./device.js";
import { Htif } from "./htif.js";
import { Plic } from "./plic.js";
import { DescribedRegister } from "./register.js";
import { Uart16550 } from "./uart.js";

const Finish = { pass: 0x5555, fail: 0x3333 } as const;

/** The exit code that a store asks for, if any. */
export function finisherCode(value: bigint): number | undefined {
  const [status, code] = [Number(value & 0xffffn), Number((value >> 16n) & 0xffffn)];
  // QEMU exits with 0 for a failure that has no code, which would make it a pass.
  return status === Finish.pass ? 0 : status === Finish.fail ? code || 1 : undefined;
}

export function registerCode(value: bigint, success: number | undefined): number {
  const word = Number(BigInt.asUintN(32, value));
  return success === undefined || word === success ? 0 : word || 1;
}

function finisher(address: number, board: DeviceHost): Device {
  return {
    address,
    size: 0x1000,
    write(offset, _bytes, value) {
      const code = offset === 0 ? finisherCode(value) : undefined;
      if (code !== undefined) board.exit(code);
    },
  };
}

function timer(time: number, compare: number | undefined, { timer, hart }: DeviceHost): Device[] {
  const clock = register64(
    time,
    () => timer.time,
    (ticks) => {
      timer.time = ticks;
      hart.yield();
    },
  );
  if (compare === undefined) return [clock];
  const alarm = register64(
    compare,
    () => timer.state.compare,
    (ticks) => {
      timer.compare = ticks;
      hart.yield();
    },
  );
  return [clock, alarm];
}

/** It runs free through its whole range, whatever is stored in it. */
function downCounter(address: number, { timer }: DeviceHost): Device {
  return register64(
    address,
    () => BigInt.asUintN(64, ~timer.time),
    () => {},
  );
}

function softwareInterrupt(address: number, { privileged, hart }: DeviceHost): Device {
  return register64(
    address,
    () => BigInt(privileged.isRaised("software")),
    (value) => {
      privileged.setLine("software", (value & 1n) === 1n);
      hart.yield();
    },
  );
}

function externalLine({ privileged }: DeviceHost): Wire {
  return { isRaised: () => privileged.isRaised("external"), set: (level) => privileged.setLine("external", level) };
}

function wireInto(plic: Plic | undefined, source: number | undefined): Wire | undefined {
  if (!plic || source === undefined) return undefined;
  return { isRaised: () => plic.isRaised(source), set: (level) => plic.setSource(source, level) };
}

function externalInterrupt(spec: DeviceSpec & { kind: "interrupt" }, wire: Wire, { hart }: DeviceHost): Device[] {
  const { address, raise = 1, lower = 0, lowerAddress = address } = spec;
  return [...new Set([address, lowerAddress])].map((at) => ({
    address: at,
    size: 4,
    read: () => BigInt(wire.isRaised()),
    write(_offset, _bytes, value) {
      if (at === address && value === BigInt(raise)) wire.set(true);
      else if (at === lowerAddress && value === BigInt(lower)) wire.set(false);
      hart.yield();
    },
  }));
}

function exitRegister(address: number, success: number | undefined, board: DeviceHost): Device {
  return {
    address,
    size: 4,
    write(_offset, _bytes, value) {
      board.exit(registerCode(value, success));
    },
  };
}

function devicesFor(spec: DeviceSpec, board: DeviceHost, plic: Plic | undefined): Device[] {
  switch (spec.kind) {
    case "uart16550":
      return [new Uart16550(spec.address, board, wireInto(plic, spec.source))];
    case "plic":
      return [plic as Plic];
    case "finisher":
      return [finisher(spec.address, board)];
    case "clint":
      return [
        softwareInterrupt(spec.address, board),
        ...timer(spec.address + CLINT_OFFSETS.time, spec.address + CLINT_OFFSETS.compare, board),
      ];
    case "timer":
      return spec.countsDown ? [downCounter(spec.address, board)] : timer(spec.address, spec.compare, board);
    case "interrupt":
      return externalInterrupt(spec, wireInto(plic, spec.source) ?? externalLine(board), board);
    case "console":
      return [
        { address: spec.address, size: 1, write: (_offset, _bytes, value) => board.console.put(Number(value & 0xffn)) },
      ];
    case "register":
      return [new DescribedRegister(spec, board)];
    case "constant":
      return [{ address: spec.address, size: 4, read: (offset) => BigInt(spec.value) >> BigInt(8 * offset) }];
    case "exit":
      return [exitRegister(spec.address, spec.success, board)];
    case "htif":
      return [new Htif(spec.tohost, spec.fromhost, board)];
  }
}

export function createDevices(specs: readonly DeviceSpec[], board: DeviceHost): Device[] {
  const found = specs.find((each) => each.kind === "plic");
  const contexts = board.privileged.supervisor ? 2 : 1;
  const plic = found && new Plic(found.address, found.sources ?? PLIC.usualSources, contexts, board);
  return specs.flatMap((spec) => devicesFor(spec, board, plic));
}
