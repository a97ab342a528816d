import { UsageError } from "../../errors.js";
import { hex } from "../../hex.js";
import type { AvrTarget } from "../../target/avr.js";
import { bareLinkCommand } from "../bare-linker.js";
import type { Compiler } from "../compiler.js";
import { type Layout, linkScript } from "../link-script.js";
import type { Platform } from "../platform.js";
import type { BuildTools } from "../tools.js";
import { type ArchPort, barePort, PORTABLE } from "./port.js";
import { probeMachine } from "./probe.js";

/** The GNU tools give data memory addresses from 0x800000 up. Jump tables and stubs must lie low in flash. */
const LAYOUT = {
  addressBits: 24,
  separateDataAt: 0x80_0000,
  earlyCode: "*(.progmem .progmem.*) . = ALIGN(2); *(.trampolines .trampolines.*)",
} satisfies Layout;

const AVR_PORT: ArchPort = { ...PORTABLE, start: "avr/start.S", defines: { PORT_AVR: true, TIMER_ACCESS_BITS: 16 } };

const REMEDY = "Use avr-gcc with avr-libc (Debian: gcc-avr and avr-libc), and check the target's cpu.";

export async function avrPlatform(tools: BuildTools, target: AvrTarget, compiler: Compiler): Promise<Platform> {
  if (compiler.family !== "gcc") throw new UsageError(`Clang has no helper routines for the AVR. ${REMEDY}`);
  const flags = [`-mmcu=${target.cpu}`];
  const probe = { name: target.cpu, flags: [...flags, "-include", "avr/io.h"], macro: "__AVR__", remedy: REMEDY };
  const macros = await probeMachine(tools, compiler, probe);
  // The driver would otherwise place data where the device's own specification says.
  const dataAt = target.port.link_script ? [] : [`-Wl,-Tdata,${hex(LAYOUT.separateDataAt + target.memory.ram.base)}`];
  return {
    flags,
    macros,
    imageName: "image.elf",
    port: (mode) => barePort(target, mode, AVR_PORT),
    linkScript: (reservations) => linkScript(target, LAYOUT, reservations),
    helperSource: async () => "own",
    // avr-gcc leaves floating-point arithmetic to avr-libc's libm.
    linker: async () => (job) => [...bareLinkCommand(compiler, ["-lgcc", "-lm"], job), ...dataAt],
  };
}
