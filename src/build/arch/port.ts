// Turns a target file into the sources and macros of its port, which lie in guest/ports.
import { shippedPath } from "../../files/shipped.js";
import { hex } from "../../hex.js";
import type { Board } from "../../target/board.js";
import type { Write } from "../../target/device-schema.js";
import { counterOf } from "../../target/timer.js";
import type { OutputMode, Port } from "../platform.js";

type Defines = Port["defines"];

/** What an architecture brings, as paths under guest/ports. */
export interface ArchPort {
  /** A target's own start-up code takes the place of this. */
  readonly start?: string;
  readonly end: readonly string[];
  readonly console: string;
  /** More that is linked on demand. */
  readonly library?: readonly string[];
  /** In place of the single-context default. */
  readonly contexts?: string;
  readonly defines: Defines;
}

/** The console and the exit in C, for an architecture that has none in assembly. */
export const PORTABLE = { end: ["portable/end.c"], console: "portable/console.c" } as const;

/** The line status register, and its "transmitter holding register empty" bit. */
const UART_READY = { offset: 5, mask: 0x20 };

/** The same register's "data ready" bit. */
const UART_RECEIVED = { bits: 8, mask: 1, value: 1 };

const EXIT_HOOKS = { libtarg_success: "libtarg_success_hook", libtarg_fail: "libtarg_fail_hook" };

function pokes(name: string, writes: readonly Write[]): Defines {
  const text = writes.map(({ bits, address, value }) => `POKE(${bits}, ${hex(address)}, ${hex(value)})`).join("; ");
  return text ? { [name]: text } : {};
}

function readyDefines(address: number, bits: number, mask: number, value = mask): Defines {
  // `lw` extends the sign on RV64, so the constants must too.
  return {
    CONSOLE_READY_ADDRESS: hex(address),
    CONSOLE_READY_BITS: bits,
    CONSOLE_READY_MASK: mask | 0,
    CONSOLE_READY_VALUE: value & mask,
  };
}

function consoleDefines({ console }: Board): Defines {
  if (console.kind === "uart16550") {
    const ready = readyDefines(console.address + UART_READY.offset, 8, UART_READY.mask);
    return { CONSOLE_ADDRESS: hex(console.address), CONSOLE_BITS: 8, ...ready };
  }
  if (console.kind !== "register") return { [`CONSOLE_${console.kind.toUpperCase()}`]: true };
  const { address, bits, ready, setup } = console;
  return {
    CONSOLE_ADDRESS: hex(address),
    CONSOLE_BITS: bits,
    ...pokes("CONSOLE_SETUP", setup),
    ...(ready && readyDefines(ready.address, ready.bits, ready.mask, ready.value)),
  };
}

function inputDefines({ console }: Board): Defines {
  if (console.kind !== "uart16550" && console.kind !== "register") return {};
  const input =
    console.kind === "register"
      ? console.input
      : { address: console.address, ready: { ...UART_RECEIVED, address: console.address + UART_READY.offset } };
  if (!input) return {};
  const { address, bits, mask, value = mask } = input.ready;
  return {
    INPUT_ADDRESS: hex(input.address),
    INPUT_READY_ADDRESS: hex(address),
    INPUT_READY_BITS: bits,
    INPUT_READY_MASK: hex(mask),
    INPUT_READY_VALUE: hex((value & mask) >>> 0),
  };
}

function exitDefines({ exit, marksEnd }: Board): Defines {
  return {
    [`EXIT_${exit.kind.toUpperCase()}`]: true,
    EXIT_MARKER: marksEnd,
    ...("address" in exit && { EXIT_ADDRESS: hex(exit.address) }),
    ...(exit.kind === "register" && {
      EXIT_BITS: exit.bits,
      EXIT_SUCCESS_VALUE: hex(exit.success),
      EXIT_FAILURE_VALUE: hex(exit.failure ?? exit.success),
      EXIT_TRAP: exit.then_trap,
    }),
  };
}

function timerDefines(board: Board): Defines {
  const { bits, hz = 0, countsDown, address, setup, latch, overflow, coarse } = counterOf(board);
  return {
    TIMER_BITS: bits,
    TIMER_HZ: hz,
    TIMER_DOWN: countsDown,
    TIMER_HOOK: board.timer.kind === "hook",
    ...(address !== undefined && { TIMER_ADDRESS: hex(address) }),
    ...pokes("TIMER_SETUP", setup),
    ...pokes("TIMER_LATCH", latch ? [latch] : []),
    ...(overflow && {
      TIMER_OVERFLOW_ADDRESS: hex(overflow.address),
      TIMER_OVERFLOW_BITS: overflow.bits,
      TIMER_OVERFLOW_MASK: hex(overflow.mask),
      ...pokes("TIMER_RESTART", overflow.restart),
    }),
    ...(coarse && { TIMER_COARSE_ADDRESS: hex(coarse.address), TIMER_COARSE_DIVIDER: coarse.divider }),
  };
}

export function barePort(board: Board, mode: OutputMode, arch: ArchPort): Port {
  const shipped = (names: readonly string[]): string[] => names.map((name) => shippedPath("guest", "ports", name));
  const { hooks, startup, link_script } = board.port;
  const printing = mode === "console";
  const putc = board.escapes || !printing ? "libtarg_raw_putc" : "libtarg_putc";
  const output = printing ? [arch.console, ...(board.escapes ? ["common/escape.c"] : [])] : [];
  const common = ["boot", "timer", "heap", "perf", "input", "stack-guard", ...(hooks ? ["setup"] : [])].map(
    (name) => `common/${name}.c`,
  );
  const start = arch.start && !startup ? [arch.start] : [];
  return {
    // In the silent modes the output's symbols must exist, even in a program that prints nothing.
    startup: shipped([...start, ...arch.end, ...(printing ? [] : [`common/${mode}.c`])]),
    library: shipped([...output, ...common, ...(arch.library ?? []), arch.contexts ?? "common/contexts.c"]),
    own: [
      ...(startup ? [{ path: startup, defines: {} }] : []),
      // Renamed, so that the port can still print its last line, escape, or keep silent.
      ...(hooks ? [{ path: hooks, defines: { libtarg_putc: putc, ...EXIT_HOOKS } }] : []),
    ],
    defines: {
      TIMER_ACCESS_BITS: 32,
      ...arch.defines,
      MEMORY_ROM: board.memory.rom !== undefined && !board.memory.harvard,
      ...(board.memory.ram.preloaded === false && !link_script && { MEMORY_BUILDS_DATA: true }),
      ...(board.memory.ram.clear && { MEMORY_CLEAR: true, OWN_STARTUP: startup !== undefined }),
      OWN_HOOKS: hooks !== undefined,
      OWN_LINK_SCRIPT: link_script !== undefined,
      CONSOLE_PUTC: putc,
      ...consoleDefines(board),
      ...inputDefines(board),
      ...exitDefines(board),
      ...timerDefines(board),
    },
  };
}
