// What each request of GDB's remote protocol does to a stopped machine.
import { PAGE_BYTES } from "../../isa/paging.js";
import type { Machine } from "../machine.js";
import { Cause, type Stop, type Watchpoint } from "../stop.js";
import { MAX_PACKET_BYTES } from "./packets.js";
import { decodeRegister, encodeRegister, type GdbRegister, gdbRegisters, targetDescription } from "./registers.js";

export const Signal = { interrupt: 2, illegal: 4, trap: 5, bus: 10, segmentation: 11, stop: 17 } as const;

const SIGNALS_BY_CAUSE: Record<number, number> = {
  [Cause.illegalInstruction]: Signal.illegal,
  [Cause.misalignedFetch]: Signal.bus,
  [Cause.misalignedLoad]: Signal.bus,
  [Cause.misalignedStore]: Signal.bus,
  [Cause.fetchFault]: Signal.segmentation,
  [Cause.loadFault]: Signal.segmentation,
  [Cause.storeFault]: Signal.segmentation,
  [Cause.fetchPageFault]: Signal.segmentation,
  [Cause.loadPageFault]: Signal.segmentation,
  [Cause.storePageFault]: Signal.segmentation,
};
const WATCH_KINDS: Record<string, Watchpoint["on"]> = { 2: "write", 3: "read", 4: "access" };
const WATCH_REASONS: Record<Watchpoint["on"], string> = { write: "watch", read: "rwatch", access: "awatch" };
const BAD_REQUEST = "E16";
const BAD_ADDRESS = "E0e";

const byte = (value: number): string => (value & 0xff).toString(16).padStart(2, "0");
const number = (hex = ""): number => Number.parseInt(hex, 16);

/** Negative in the upper half of RV64's addresses, where a kernel's are then exact. */
const addressIn = (hex: string): number =>
  /^[0-9a-f]+$/i.test(hex) ? Number(BigInt.asIntN(64, BigInt(`0x${hex}`))) : Number.NaN;

export const signalReply = (signal: number): string => `T${byte(signal)}thread:1;`;

export function stopReply(stop: Stop): string {
  switch (stop.kind) {
    case "exit":
      return `W${byte(stop.code === 0 ? 0 : stop.code & 0xff || 1)}`;
    case "trap":
      return signalReply(SIGNALS_BY_CAUSE[stop.trap.cause] ?? Signal.trap);
    case "watchpoint":
      return `${signalReply(Signal.trap)}${WATCH_REASONS[stop.watchpoint.on]}:${BigInt.asUintN(64, BigInt(stop.watchpoint.address)).toString(16)};`;
    case "limit":
    case "breakpoint":
      return signalReply(Signal.trap);
    default:
      return signalReply(Signal.stop);
  }
}

export class GdbStub {
  private readonly registers: GdbRegister[];
  private readonly breakpoints = new Map<string, number>();
  private readonly watchpoints = new Map<string, Watchpoint>();

  /** GDB has one address space. Where a Harvard core has both memories, it sees RAM until told otherwise. */
  private seesRom = false;

  private readonly requests: [RegExp, (...parts: string[]) => string][] = [
    [/^qSupported/, () => `PacketSize=${MAX_PACKET_BYTES.toString(16)};qXfer:features:read+;vContSupported+`],
    [
      /^qXfer:features:read:target\.xml:(\w+),(\w+)$/,
      (offset, length) => this.describe(number(offset), number(length)),
    ],
    [/^vCont\?$/, () => "vCont;c;C;s;S"],
    [/^qAttached/, () => "1"],
    [/^qC$/, () => "QC1"],
    [/^qfThreadInfo$/, () => "m1"],
    [/^qsThreadInfo$/, () => "l"],
    [/^[HT]/, () => "OK"],
    [/^g$/, () => this.general.map(encodeRegister).join("")],
    [/^G([0-9a-f]+)$/i, (hex) => this.writeGeneral(hex)],
    [/^p(\w+)$/, (index) => this.withRegister(index, encodeRegister)],
    [
      /^P(\w+)=([0-9a-fA-F]+)$/,
      (index, hex) => this.withRegister(index, (register) => register.write(decodeRegister(hex)) ?? "OK"),
    ],
    [/^m(\w+),(\w+)$/, (address, length) => this.readMemory(addressIn(address), number(length))],
    [/^M(\w+),\w+:([0-9a-fA-F]*)$/, (address, hex) => this.writeMemory(addressIn(address), Buffer.from(hex, "hex"))],
    [/^X(\w+),\w+:(.*)$/s, (address, data) => this.writeMemory(addressIn(address), Buffer.from(data, "latin1"))],
    [
      /^([Zz])([0-4]),(\w+),(\w+)/,
      (verb, kind, address, length) => this.setStop(verb === "Z", kind, addressIn(address), number(length)),
    ],
    [
      /^qRcmd,(.*)/,
      (hex) => Buffer.from(`${this.monitor(Buffer.from(hex, "hex").toString().trim())}\n`).toString("hex"),
    ],
  ];

  constructor(private readonly machine: Machine) {
    this.registers = gdbRegisters(machine);
  }

  /** The reply to a request that does not run the machine. An empty one means "not supported". */
  answer(payload: string): string {
    for (const [pattern, reply] of this.requests) {
      const match = pattern.exec(payload);
      if (match) return reply(...match.slice(1));
    }
    return "";
  }

  private monitor(command: string): string {
    const { instructions, cycles } = this.machine;
    if (command !== "rom" && command !== "ram") return `${instructions} instructions, ${cycles} modelled cycles`;
    this.seesRom = command === "rom";
    return `An address that both memories have now shows ${command.toUpperCase()}.`;
  }

  private get general(): GdbRegister[] {
    return this.registers.filter(({ feature }) => feature === "cpu");
  }

  private describe(offset: number, length: number): string {
    const text = targetDescription(this.registers, this.machine.spec.isa.xlen);
    return `${offset + length < text.length ? "m" : "l"}${text.slice(offset, offset + length)}`;
  }

  private writeGeneral(hex: string): string {
    const digits = this.machine.spec.isa.xlen / 4;
    if (hex.length !== digits * this.general.length) return BAD_REQUEST;
    for (const [index, register] of this.general.entries())
      register.write(decodeRegister(hex.slice(index * digits, (index + 1) * digits)));
    return "OK";
  }

  private withRegister(index: string, use: (register: GdbRegister) => string): string {
    const register = this.registers.find((each) => each.number === number(index));
    return register ? use(register) : BAD_REQUEST;
  }

  /** The pieces of memory that the running code has at these addresses, up to the first byte that is none. */
  private piecesAt(start: number, wanted: number): { address: number; length: number }[] {
    const { machine } = this;
    const pieces = [];
    for (let at = start; at < start + wanted && Number.isSafeInteger(at); ) {
      const physical = machine.physicalAddress(BigInt(at), "execute");
      if (physical === undefined) break;
      const address = machine.addressOf({ address: physical, executable: this.seesRom });
      let length = Math.min(start + wanted - at, PAGE_BYTES - (physical % PAGE_BYTES));
      while (length > 0 && !machine.isMemory(address, length)) length--;
      if (length === 0) break;
      pieces.push({ address, length });
      at += length;
    }
    return pieces;
  }

  /** Devices are not read: a look must not change them. */
  private readMemory(start: number, wanted: number): string {
    const pieces = this.piecesAt(start, Math.min(wanted, MAX_PACKET_BYTES / 2));
    const bytes = Buffer.concat(pieces.map(({ address, length }) => this.machine.readMemory(address, length)));
    return bytes.length > 0 ? bytes.toString("hex") : BAD_ADDRESS;
  }

  private writeMemory(start: number, bytes: Uint8Array): string {
    const pieces = this.piecesAt(start, bytes.length);
    if (pieces.reduce((sum, { length }) => sum + length, 0) < bytes.length) return BAD_ADDRESS;
    let done = 0;
    for (const { address, length } of pieces) {
      this.machine.writeMemory(address, bytes.subarray(done, done + length));
      done += length;
    }
    return "OK";
  }

  private setStop(insert: boolean, kind: string, address: number, length: number): string {
    if (Number.isNaN(address + length)) return BAD_REQUEST;
    const key = `${kind},${address},${length}`;
    const on = WATCH_KINDS[kind];
    if (!insert) (on ? this.watchpoints : this.breakpoints).delete(key);
    else if (on) this.watchpoints.set(key, { address, length, on });
    else this.breakpoints.set(key, address);
    this.machine.setDebugStops([...this.breakpoints.values()], [...this.watchpoints.values()]);
    return "OK";
  }
}
