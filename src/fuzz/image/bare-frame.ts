// Whole images from the ELF writer, for a target that its file describes completely.
import type { OutputMode } from "../../build/platform.js";
import { type SymbolToWrite, writeElf } from "../../image/elf-writer.js";
import { Symbols } from "../../image/symbols.js";
import { Csr } from "../../isa/csrs.js";
import { hasCompressed } from "../../isa/isa.js";
import { EXIT_STATUS } from "../../run/evidence.js";
import type { RiscvTarget } from "../../target/riscv.js";
import type { Region } from "../../target/schema.js";
import type { Emitter } from "../code/emitter.js";
import { Devices, Mailbox, needsMailbox } from "./devices.js";
import { type Frame, MOST_RESULT_BYTES, readWords } from "./frame.js";
import { HANDLER_ALIGNMENT } from "./harness.js";

export const MOST_CODE_BYTES = 64 << 10;
export const MOST_DATA_BYTES = 68 << 10;
const PAGE_BYTES = 4096;
/** `__exitstatus` and `__outbuf_length`. */
const PROBE_BYTES = 8;
const [T0, T1] = [5, 6];

const roundDown = (value: number, unit: number): number => value - (value % unit);

/** In one memory, data starts on a page of its own if it can: QEMU is very slow when stores share a page with code. */
function divide({ memory: { rom, ram }, reset }: RiscvTarget): { code: Region; ram: Region } {
  const room = (rom ?? ram).base + (rom ?? ram).size - reset;
  if (rom) return { code: { base: reset, size: Math.min(room, MOST_CODE_BYTES) }, ram };
  const unit = room >= 8 * PAGE_BYTES ? PAGE_BYTES : 16;
  const base = roundDown(reset + Math.min(0.75 * room, MOST_CODE_BYTES), unit);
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

export function bareFrame(target: RiscvTarget, asked: OutputMode): Frame {
  const { isa, core, exit } = target;
  const { code, ram } = divide(target);
  // There is nothing to hash: the results are a few words, so they are read as they are.
  const mode = asked === "console" ? asked : "standalone";
  const mailbox = { base: ram.base, size: needsMailbox(target) ? Mailbox.bytes : 0 };
  const probe = mailbox.base + mailbox.size;
  const left = ram.base + ram.size - probe - PROBE_BYTES;
  const results = { base: probe + PROBE_BYTES, size: Math.min(MOST_RESULT_BYTES, roundDown(0.6 * left, 8)) };
  const unit = left >= 4 * PAGE_BYTES ? PAGE_BYTES : left >= 1024 ? 64 : 8;
  const base = roundDown(results.base + results.size + unit - 1, unit);
  const data = { base, size: Math.min(MOST_DATA_BYTES, ram.base + ram.size - base) };

  const object = (name: string, address: number, size: number): SymbolToWrite => ({
    name,
    address,
    size,
    kind: "object",
  });
  const symbols: SymbolToWrite[] = [{ name: Symbols.entry, address: code.base }, object("data", data.base, data.size)];
  if (target.console.kind === "htif" || exit.kind === "htif")
    symbols.push(...(["tohost", "fromhost"] as const).map((name) => object(name, mailbox.base + Mailbox[name], 8)));
  if (mode !== "console")
    symbols.push(
      object(Symbols.exitStatus, probe, 4),
      object(Symbols.outputLength, probe + 4, 4),
      object(Symbols.outputBuffer, results.base, results.size),
      object(Symbols.outputBufferEnd, results.base + results.size, 0),
    );

  return {
    code,
    data,
    results,
    mode,
    start(emitter) {
      if (core.harts > 1) parkOtherHarts(emitter);
      if (mode === "console") new Devices(target, emitter, mailbox.base).setUpConsole();
    },
    send(emitter, bytes) {
      const spin = emitter.newLabel();
      if (mode === "console") {
        const devices = new Devices(target, emitter, mailbox.base);
        devices.print(results.base, bytes);
        devices.exit();
        if (exit.kind === "trap" || (exit.kind === "register" && exit.then_trap)) breakOut(emitter, core.csrs);
      } else {
        emitter.constant(T0, probe);
        for (const [offset, value] of [
          [4, bytes],
          [0, EXIT_STATUS.success],
        ] as const) {
          emitter.constant(T1, value);
          emitter.store(4, T1, T0, offset);
        }
      }
      emitter.mark(spin);
      emitter.jump(spin);
      return spin;
    },
    image: (contents, spinsAt) =>
      writeElf({
        bits: isa.xlen,
        flags: hasCompressed(isa) ? 1 : 0,
        entry: code.base,
        sections: [
          { name: ".text", address: code.base, contents, executable: true },
          ...(mailbox.size > 0
            ? [{ name: ".bss", address: mailbox.base, contents: mailbox.size, writable: true }]
            : []),
        ],
        symbols: [
          ...symbols,
          { name: Symbols.successSpin, address: spinsAt },
          // Nothing goes there. A runner's command may still name it.
          { name: Symbols.failureSpin, address: spinsAt + 4 },
        ],
      }),
    receive: mode === "console" ? readWords : ({ output }) => output ?? Buffer.alloc(0),
  };
}
