// Whole images from the ELF writer, for a target that its file describes completely.
import type { OutputMode } from "../../build/platform.js";
import { type SymbolToWrite, writeElf } from "../../image/elf-writer.js";
import { type Channel, expectationsNote } from "../../image/expectations.js";
import { Symbols } from "../../image/symbols.js";
import { Csr } from "../../isa/csrs.js";
import { instructionSetFor } from "../../isa/instruction-set.js";
import { hasCompressed } from "../../isa/isa.js";
import { minimalCoreOf, needsMinimalPrograms } from "../../program/minimal/core.js";
import type { RiscvTarget } from "../../target/riscv.js";
import type { Region } from "../../target/schema.js";
import { roundDown } from "../../whole-numbers.js";
import type { Emitter } from "../code/emitter.js";
import { Devices, Mailbox, needsMailbox } from "./devices.js";
import { type Frame, MOST_RESULT_BYTES } from "./frame.js";
import { HANDLER_ALIGNMENT } from "./harness.js";
import { END_MARK } from "./results.js";

const MOST_CODE_BYTES = 64 << 10;
const BRANCH_REACH_BYTES = 4080;
const MOST_DATA_BYTES = 68 << 10;
const PAGE_BYTES = 4096;
const LEAST_PRINTING_BYTES = 2048;
const T0 = 5;

/** In one memory, data starts on a page of its own if it can: QEMU is very slow when stores share a page with code. */
function divide({ isa, memory: { rom, ram }, reset }: RiscvTarget): { code: Region; ram: Region } {
  const mostCode = instructionSetFor(isa).has("jal") ? MOST_CODE_BYTES : BRANCH_REACH_BYTES;
  const room = (rom ?? ram).base + (rom ?? ram).size - reset;
  if (rom) return { code: { base: reset, size: Math.min(room, mostCode) }, ram };
  const unit = room >= 8 * PAGE_BYTES && mostCode > PAGE_BYTES ? PAGE_BYTES : 16;
  const base = roundDown(reset + Math.min(0.75 * room, mostCode), unit);
  return { code: { base: reset, size: base - reset }, ram: { base, size: reset + room - base } };
}

function parkOtherHarts(code: Emitter): void {
  const first = code.newLabel();
  code.readCsr(T0, Csr.mhartid);
  code.jumpIf("equal", T0, 0, first);
  const asleep = code.mark();
  code.op("wfi");
  code.jump(asleep);
  code.mark(first);
}

/** A core that takes the breakpoint as a trap must not come back through the program's handler. */
function breakOut(code: Emitter, hasMachineMode: boolean): void {
  if (!hasMachineMode) {
    code.op("ebreak");
    return;
  }
  const handler = code.newLabel();
  code.addressOf(T0, handler);
  code.writeCsr(Csr.mtvec, T0);
  code.op("ebreak");
  code.jump(handler);
  code.mark(handler, { alignment: HANDLER_ALIGNMENT });
}

/** Printing takes more code than a first core can spare, if its bench has another way to show results. */
function channelFor(target: RiscvTarget, mode: OutputMode, code: Region): Channel {
  const { channels, set } = minimalCoreOf(target);
  const silent = channels.find((channel) => channel !== "console" && (channel !== "memory" || set.has("sw")));
  if (mode !== "console") return silent ?? "memory";
  return code.size < LEAST_PRINTING_BYTES && silent ? silent : "console";
}

export function bareFrame(target: RiscvTarget, mode: OutputMode): Frame {
  const { isa, core, exit, memory } = target;
  const { code, ram } = divide(target);
  const channel = channelFor(target, mode, code);
  const mailbox = { base: ram.base, size: channel === "console" && needsMailbox(target) ? Mailbox.bytes : 0 };
  const left = ram.size - mailbox.size;
  const results = { base: ram.base + mailbox.size, size: Math.min(MOST_RESULT_BYTES, roundDown(0.6 * left, 8)) };
  const unit = left >= 4 * PAGE_BYTES ? PAGE_BYTES : left >= 1024 ? 64 : 8;
  const base = roundDown(results.base + results.size + unit - 1, unit);
  const data = { base, size: Math.min(MOST_DATA_BYTES, ram.base + ram.size - base) };
  // A probe stops the core at the last loop. A first core's bench may only write its dump at the exit.
  const exits =
    channel === "console" ||
    (needsMinimalPrograms(target) && target.runner.kind === "command" && !needsMailbox(target));

  const object = (name: string, address: number, size: number): SymbolToWrite => ({
    name,
    address,
    size,
    kind: "object",
  });
  const symbols: SymbolToWrite[] = [{ name: Symbols.entry, address: code.base }];
  if (!memory.harvard) symbols.push(object("data", data.base, data.size));
  if (mailbox.size > 0 && (target.console.kind === "htif" || exit.kind === "htif"))
    symbols.push(...(["tohost", "fromhost"] as const).map((name) => object(name, mailbox.base + Mailbox[name], 8)));
  // A probe clears this word first, so that a board's last result is not taken for this one's.
  if (channel === "memory") symbols.push(object(Symbols.exitStatus, results.base + END_MARK.offset, 4));

  return {
    ...{ code, data, results, mode, channel },
    start(emitter) {
      if (core.harts > 1) parkOtherHarts(emitter);
      if (channel === "console") new Devices(target, emitter, mailbox.base).setUpConsole();
    },
    finish(emitter, bytes, _, free) {
      const devices = new Devices(target, emitter, mailbox.base);
      if (channel === "console") devices.print(results.base, bytes);
      if (exits) devices.exit(free);
      const breaks = exit.kind === "trap" || (exit.kind === "register" && exit.then_trap);
      if (exits && breaks && emitter.forms.has("ebreak")) breakOut(emitter, core.csrs && channel === "console");
      const spin = emitter.mark();
      emitter.jump(spin);
      return spin;
    },
    image: (contents, spinsAt, checks) =>
      writeElf({
        bits: isa.xlen,
        flags: hasCompressed(isa) ? 1 : 0,
        entry: code.base,
        harvard: memory.harvard,
        sections: [
          { name: ".text", address: code.base, contents, executable: true },
          ...(mailbox.size > 0
            ? [{ name: ".bss", address: mailbox.base, contents: mailbox.size, writable: true }]
            : []),
        ],
        symbols: [
          ...symbols,
          ...[Symbols.successSpin, Symbols.failureSpin].map((name) => ({ name, address: spinsAt })),
        ],
        notes: channel === "console" ? [] : [expectationsNote({ channel, checks })],
      }),
  };
}
