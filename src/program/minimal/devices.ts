// The consoles and exits that are only loads and stores, for code that is encoded with no compiler.
import type { Board } from "../../target/board.js";

const FINISHER = { success: 0x5555, failure: 0x1_3333, bits: 32 };
const UART_READY = { offset: 5, mask: 0x20, bits: 8 };

/** A device's register is written as a word by a core that has no narrower store. */
export function deviceAccess(set: { has(name: string): boolean }, kind: "load" | "store", bits: number): string {
  const [byte, half, word] = kind === "load" ? ["lbu", "lhu", "lw"] : ["sb", "sh", "sw"];
  const name = (bits === 8 ? byte : bits === 16 ? half : word) as string;
  return set.has(name) ? name : (word as string);
}

/** For an exit that is a store. `failure` is there only if it differs from `success`. */
export function exitValuesOf(exit: Board["exit"]) {
  if (exit.kind === "finisher") return { ...FINISHER, address: exit.address };
  if (exit.kind !== "register") return undefined;
  return { ...exit, failure: exit.failure === exit.success ? undefined : exit.failure };
}

/** For a console that takes each character as a store, perhaps once some bits say that it is ready. */
export function consolePortOf(console: Board["console"]) {
  if (console.kind === "register") return console;
  if (console.kind !== "uart16550") return undefined;
  const ready = { ...UART_READY, address: console.address + UART_READY.offset, value: undefined };
  return { address: console.address, bits: 8, ready, setup: [] };
}
