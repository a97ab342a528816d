import { dirname, join } from "node:path";
import { filesIn } from "../files/folders.js";
import { readText } from "../files/text.js";
import { hex } from "../hex.js";
import { harvardSymbols } from "../image/harvard.js";
import type { Board } from "../target/board.js";
import { digest } from "./cache.js";
import { stampOf } from "./compiler.js";
import type { Reservations } from "./platform.js";

const PAGE_BYTES = 4096;
const ROOMY_RAM_BYTES = 1 << 20;
/** Left free at the start of a RAM at address 0, so that no object's address is a null pointer. */
const NULL_GUARD_BYTES = 16;
/** How much stack is cleared for a program that does not say what it needs, and beyond twice what one does say. */
const CLEARED_STACK = { guessedBytes: 1 << 20, spareBytes: 4096 };

/** What an architecture changes in the script. */
export interface Layout {
  readonly addressBits: number;
  /** Where the linker sees RAM's address 0, on a machine whose loads cannot reach ROM. */
  readonly separateDataAt?: number;
  /** Input sections in place of those of the start-up code. */
  readonly startCode?: string;
  /** Input sections that come straight after the start-up code. */
  readonly earlyCode?: string;
  /** The start-up code jumps to `__after_reset`, so that a program with no data needs no branch to reach main. */
  readonly skipsToMain?: boolean;
  /** RAM is out of the code's reach, so the addresses that Clang's large code model loads must lie in ROM. */
  readonly dataIsFar?: boolean;
  /** A stack of a fixed size at the bottom of RAM, with as much again left free above it. */
  readonly lowStackBytes?: number;
  readonly hasThreadControlBlock?: boolean;
  /** Instructions for `__build_data`, which start-up code calls where nothing loads RAM. */
  readonly dataBuilder?: readonly number[];
}

/** It comes last, so that its length moves nothing that the data points to. */
function dataBuilderText(instructions: readonly number[]): string {
  return `. = ALIGN(4); __build_data = .; ${instructions.map((bits) => `LONG(${hex(bits)})`).join("\n")}`;
}

/** What a program asks for is added to the first line, so that the linker's line numbers stay those of the file. */
function ownScript(path: string, { heap, stack, outputBufferBytes }: Reservations): string {
  const sizes = `__heap_bytes = ${heap}; __stack_bytes = ${stack}; __outbuf_bytes = ${outputBufferBytes};`;
  const folder = dirname(path);
  const includable = filesIn(folder).filter((name) => /\.(lds?|x)$/.test(name));
  const stamp = digest(JSON.stringify(includable.map((name) => stampOf(join(folder, name)))));
  return `SEARCH_DIR("${folder}") ${sizes} /* ${stamp} */ ${readText(path)}`;
}

/**
 * For `memory.ram.clear`: the static data with the heap that the program asked for, and the top of the stack. Clearing
 * all of a large RAM would take a simulator days. `libtarg_sbrk` clears the rest of the heap as it hands it out.
 */
function clearedRanges(
  { heap, stack, stackIsGuessed }: Reservations,
  copiesData: boolean,
  lowStackBytes: number,
): string {
  const whole = (bytes: number): number => 16 * Math.ceil(bytes / 16);
  const depth = whole(Math.max(2 * stack + CLEARED_STACK.spareBytes, stackIsGuessed ? CLEARED_STACK.guessedBytes : 0));
  const floor = lowStackBytes ? "__ram_start" : "__clear_end";
  return `__clear_start = ABSOLUTE(${copiesData ? "__data_start" : "__bss_start"});
__clear_end = ABSOLUTE(__heap_start) + ${whole(heap)};
__clear_stack_start = MIN(__stack_top, MAX(${floor}, __stack_top - MIN(__stack_top, ${depth})));
__clear_shadow_start = __clear_stack_start + ${lowStackBytes};
`;
}

/** Each table of functions is in the order that start-up code expects: see guest/libc/hooks/start.c. */
const FUNCTION_TABLES = Object.entries({
  init_array: [".preinit_array", "SORT_BY_INIT_PRIORITY(.init_array.*)", ".init_array"],
  fini_array: ["SORT_BY_INIT_PRIORITY(.fini_array.*)", ".fini_array"],
  ctors: [".ctors", "SORT(.ctors.*)"],
  dtors: [".dtors", "SORT(.dtors.*)"],
})
  .map(
    ([name, inputs]) => `__${name}_start = .; ${inputs.map((each) => `KEEP(*(${each}))`).join(" ")} __${name}_end = .;`,
  )
  .join("\n    ");

/** The image of thread data lies with the constants. Start-up code copies it to the one thread's block. */
const THREAD_DATA = {
  image: "KEEP(*(.tdata.libc__anchor)) *(.tdata .tdata.* .tbss .tbss.* .tcommon) . = ALIGN(16);",
  block: ". = ALIGN(ALIGNOF(.tdata)); __tls_block = .; . += SIZEOF(.tdata); __tls_block_end = .;",
};

/** Arm's thread pointer lies before a control block of 8 bytes, and RISC-V's at the data itself. */
function threadSymbols({ hasThreadControlBlock }: Layout): string {
  return `__tls_image = ADDR(.tdata); __tls_pointer = __tls_block${hasThreadControlBlock ? " - MAX(8, ALIGNOF(.tdata))" : ""};\n`;
}

/**
 * RAM holds data, zeroed data, the output buffer and the heap from the bottom up, and the stack from the top down.
 * The regions run on past their real ends, so that a program that is too big still links and can be measured.
 */
export function linkScript({ memory, reset, port }: Board, layout: Layout, reserve: Reservations): string {
  if (port.link_script) return ownScript(port.link_script, reserve);
  const { addressBits, separateDataAt, earlyCode = "", skipsToMain, lowStackBytes = 0 } = layout;
  const { rom, harvard } = memory;
  /** Loads cannot reach ROM, so constants go with the data. */
  const constantsInRam = harvard || separateDataAt !== undefined;
  const copiesData = rom !== undefined && !harvard;
  const ram = { ...memory.ram, base: memory.ram.base + (separateDataAt ?? 0) };
  const constants = `*(.rodata .rodata.* .srodata .srodata.*${layout.dataIsFar ? " .data.rel.ro .data.rel.ro.*" : ""})`;
  const { constructors, threadData } = reserve.start ?? {};
  const tables = constructors ? ` . = ALIGN(8); ${FUNCTION_TABLES}` : "";
  const startSections = [
    ...(constructors && !constantsInRam ? [`.init_array : ALIGN(16) {${tables} . = ALIGN(16); }`] : []),
    ...(threadData ? [`.tdata : ALIGN(16) { ${THREAD_DATA.image} }`] : []),
  ];
  const afterReset = `__bss_end != __bss_start${copiesData ? " || __data_end != __data_start" : ""} ? __prepare_memory : __call_main`;
  const region = (origin: number) =>
    `ORIGIN = ${hex(origin)}, LENGTH = ${hex(Math.min(2 ** 32, 2 ** addressBits - origin))}`;
  const code = rom ? "rom" : "ram";
  // Simulators that translate code become very slow when stores share a page with it.
  const dataAlignment = !rom && ram.size >= ROOMY_RAM_BYTES ? PAGE_BYTES : 16;
  const top = Math.min(ram.base + ram.size, 2 ** addressBits - 16);
  // What the program has not asked for is shared equally between its heap and its stack.
  const halfway = `(ABSOLUTE(__heap_start) + ${reserve.heap} + __stack_top - MIN(__stack_top, ${reserve.stack})) / 2`;
  const dataStart = ram.base + 2 * lowStackBytes + (harvard && ram.base === 0 ? NULL_GUARD_BYTES : 0);
  const textEnd = layout.dataBuilder
    ? dataBuilderText(layout.dataBuilder)
    : separateDataAt || ram.clear
      ? ". = ALIGN(16);"
      : "";
  return `ENTRY(_start)
MEMORY {
${rom ? `  rom : ${region(reset)}\n  ram : ${region(dataStart)}` : `  ram : ${region(reset)}`}
}${harvard ? "\nPHDRS { code PT_LOAD FLAGS(5); data PT_LOAD FLAGS(6); }" : ""}
SECTIONS {
  .text ${hex(reset)} : { ${layout.startCode ?? "KEEP(*(.firstlight.start))"} ${earlyCode} *(.text .text.*) ${textEnd} } > ${code}${harvard ? " :code" : ""}
  ${constantsInRam ? "" : `.rodata : { ${constants} . = ALIGN(16); } > ${code}`}${startSections.map((section) => `\n  ${section} > ${code}`).join("")}
  .data : ALIGN(${dataAlignment}) {
    __data_start = .;
    KEEP(*(.firstlight.htif))
    *(.sdata .sdata.* .data .data.* .got .got.*) ${constantsInRam ? constants + tables : ""}
    . = ALIGN(16);
    __data_end = .;
  } > ram${copiesData ? " AT > rom" : harvard ? " :data" : ""}
  .bss (NOLOAD) : ALIGN(16) {
    __bss_start = .;
    *(.sbss .sbss.* .bss .bss.* COMMON)${threadData ? ` ${THREAD_DATA.block}` : ""}
    . = ALIGN(16);
    __bss_end = .;
    __outbuf = .;
    . += ${reserve.outputBufferBytes};
    __outbuf_end = .;
    . = ALIGN(16);
    __heap_start = .;
  } > ram
  /DISCARD/ : { *(.eh_frame .eh_frame_hdr .note .note.* .ARM.exidx* .ARM.extab*) }
}
__ram_start = ${hex(ram.base)};${(harvard ? harvardSymbols(ram) : []).map(({ name, address }) => ` ${name} = ${hex(address)};`).join("")}
${threadData ? threadSymbols(layout) : ""}__data_image = LOADADDR(.data);
__image_end = ${harvard ? "ADDR(.text) + SIZEOF(.text)" : "LOADADDR(.data) + (__data_end - __data_start)"};
__stack_top = ${hex(lowStackBytes ? ram.base + lowStackBytes : top)};
__heap_end = MAX(ABSOLUTE(__heap_start), ${lowStackBytes ? hex(top) : halfway});
${skipsToMain ? `__after_reset = ${afterReset};` : ""}
${ram.clear ? clearedRanges(reserve, copiesData, lowStackBytes) : ""}`;
}
