// RV64 code forms an address from its pc, and so reaches 2 GB either way. On a map that spreads wider, the assembly is
// changed to load each far address from a constant beside the code. GCC before 14 has no code model that does this.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { hex } from "../../hex.js";
import { Symbols } from "../../image/symbols.js";
import type { RiscvTarget } from "../../target/riscv.js";
import { digest } from "../cache.js";
import type { Compiler } from "../compiler.js";
import type { ObjectCompiler, ObjectMaker } from "../objects.js";
import { BuildError, type BuildTools } from "../tools.js";

/** What the code cannot reach: only the upper part of RAM, with the stack and the heap's end, or its data too. */
export interface Reach {
  readonly far: "top" | "data";
  /** Known unless the target has its own link script. */
  readonly stackTop?: number;
}

/** `auipc` and the 12 bits that follow it. */
const REACH_BYTES = 2 ** 31 - 2048;
/** Neither code nor static data is taken to be larger than this. */
const LARGEST_PART_BYTES = 2 ** 29;

const HIGH_SYMBOLS: readonly string[] = [Symbols.stackTop, Symbols.heapEnd, Symbols.clearedEnd, Symbols.clearedStack];

/** Undefined if the code can reach all of RAM. */
export function reachOf({ isa, memory: { rom, ram }, reset, port }: RiscvTarget): Reach | undefined {
  if (isa.xlen === 32) return undefined;
  const code = rom ?? ram;
  const codeEnd = Math.min(code.base + code.size, reset + LARGEST_PART_BYTES);
  const reaches = (address: number): boolean => address - reset < REACH_BYTES && codeEnd - address < REACH_BYTES;
  const top = ram.base + ram.size;
  const reachesData = !rom || (reaches(ram.base) && reaches(Math.min(top, ram.base + LARGEST_PART_BYTES)));
  if (reachesData && reaches(top)) return undefined;
  return { far: reachesData ? "top" : "data", stackTop: port.link_script ? undefined : top };
}

/** Each constant has a section of its own, so that the linker can still drop unused data. */
const LOAD_ADDRESS = `.macro __load_address register, symbol:vararg
.pushsection .rodata.address.\\@, "a", @progbits
.balign 8
.Laddress\\@: .dword \\symbol
.popsection
.Lload_address\\@: auipc \\register, %pcrel_hi(.Laddress\\@)
ld \\register, %pcrel_lo(.Lload_address\\@)(\\register)
.endm
`;

const NAME = String.raw`(?:[A-Za-z_.$\x80-\xff][\w.$\x80-\xff]*|"[^"]*")`;
const STATEMENT = /(?:"(?:\\.|[^"\\\n])*"|'\\?[^\n]'?|[^;#\n])+|#.*/g;
const LABELS = new RegExp(String.raw`^(?:\s*(?:${NAME}|\d+):)*\s*`);
const SECTION = /^\.(?:(?:push)?section\s+"?([^\s,"]+)|(text|data|bss|popsection|previous)\b)/;
const ALIAS_OF_HERE = new RegExp(String.raw`^\.(?:set|equ)\s+(${NAME})\s*,\s*\.(?![\w.$])`);
const ADDRESS = /^l?la\s+([^\s,]+)\s*,\s*(.+?)\s*$/;
const HIGH_PART = /^auipc\s+([^\s,]+)\s*,\s*%pcrel_hi\((.+)\)\s*$/;
const LOW_PART = /%pcrel_lo\(([^()+\-\s]+)\s*([+-]\s*\w+)?\)/;
/** A load or store that names a symbol, and perhaps a register to form its address in. */
const ACCESS = new RegExp(
  String.raw`^(l[bhwd]u?|s[bhwd]|f[ls][hwdq])\s+([^\s,]+)\s*,\s*(${NAME}[^,()]*?)\s*(?:,\s*(\w+)\s*)?$`,
);

interface Statement {
  /** The text before the instruction. */
  readonly head: string;
  readonly labels: readonly string[];
  readonly instruction: string;
  /** How often each numbered label has been defined so far. */
  readonly counts: Readonly<Record<string, number>>;
}

/** A numbered label may be defined many times, so each definition gets a name of its own: `1#1`, `1#2` and so on. */
function parseAll(assembly: string): Statement[] {
  let counts: Readonly<Record<string, number>> = {};
  return (assembly.match(STATEMENT) ?? []).map((text) => {
    const head = LABELS.exec(text)?.[0] ?? "";
    const labels = (head.match(/[^\s:]+(?=:)/g) ?? []).map((label) => {
      if (!/^\d+$/.test(label)) return label;
      counts = { ...counts, [label]: (counts[label] ?? 0) + 1 };
      return `${label}#${counts[label]}`;
    });
    return { head, labels, instruction: text.slice(head.length), counts };
  });
}

/** The symbol that an expression starts with. */
function symbolIn(expression: string, { counts }: Statement): string {
  const symbol = /^[^\s+-]+/.exec(expression)?.[0] ?? "";
  const [, number = "", direction] = /^(\d+)([bf])$/.exec(symbol) ?? [];
  return direction ? `${number}#${(counts[number] ?? 0) + Number(direction === "f")}` : symbol;
}

/** The symbols that a file puts among its own code and constants. */
function symbolsInRom(statements: readonly Statement[]): Set<string> {
  const [found, outer] = [new Set(["."]), [] as string[]];
  let [section, previous] = [".text", ".text"];
  for (const { labels, instruction } of statements) {
    if (/^\.(text|s?rodata)\b/.test(section))
      for (const name of [...labels, ...(ALIAS_OF_HERE.exec(instruction)?.slice(1) ?? [])]) found.add(name);
    const [, named, word] = SECTION.exec(instruction) ?? [];
    if (!named && !word) continue;
    if (instruction.startsWith(".pushsection")) outer.push(section);
    const next = word === "popsection" ? outer.pop() : word === "previous" ? previous : (named ?? `.${word}`);
    [previous, section] = [section, next ?? ""];
  }
  return found;
}

/** Gives the same text if it names nothing that may be far. Lines keep their numbers. */
export function withFarAddresses(assembly: string, { far, stackTop }: Reach): string {
  const statements = parseAll(assembly);
  const near = symbolsInRom(statements);
  const isFar = (expression: string, at: Statement): boolean =>
    far === "top" ? HIGH_SYMBOLS.includes(symbolIn(expression, at)) : !near.has(symbolIn(expression, at));
  // The stack needs no load, so that a core whose loads are broken still reaches main.
  const load = (register = "", expression = ""): string =>
    expression === Symbols.stackTop && stackTop !== undefined
      ? `li ${register}, ${hex(stackTop)}`
      : `__load_address ${register}, ${expression}`;

  // A `%pcrel_lo` names the label of its `auipc`. Once that has loaded the whole address, nothing is left to add.
  const wholeAt = new Set<string>();
  let pending: string[] = [];
  for (const statement of statements) {
    pending.push(...statement.labels);
    if (/^([.#]|$)/.test(statement.instruction)) continue;
    const high = HIGH_PART.exec(statement.instruction)?.[2];
    if (high && isFar(high, statement)) for (const label of pending) wholeAt.add(label);
    pending = [];
  }

  const rewrite = (statement: Statement): string => {
    const { instruction } = statement;
    const [, register, expression] = ADDRESS.exec(instruction) ?? HIGH_PART.exec(instruction) ?? [];
    if (expression) return isFar(expression, statement) ? load(register, expression) : instruction;
    const [, access, data, symbol, scratch = data] = ACCESS.exec(instruction) ?? [];
    if (symbol && isFar(symbol, statement)) return `${load(scratch, symbol)}; ${access} ${data}, 0(${scratch})`;
    if (/^[.#]/.test(instruction)) return instruction;
    return instruction.replace(LOW_PART, (low, label, more = "") =>
      wholeAt.has(symbolIn(label, statement)) ? `0${more}` : low,
    );
  };
  let index = 0;
  const changed = assembly.replace(STATEMENT, () => {
    const statement = statements[index++] as Statement;
    return statement.head + rewrite(statement);
  });
  return changed.includes("__load_address") ? `${LOAD_ADDRESS}# 1\n${changed}` : changed;
}

export function farObjectMaker(
  tools: BuildTools,
  compiler: Compiler,
  reach: Reach,
  objects: ObjectCompiler,
): ObjectMaker {
  return {
    async compile(source, flags) {
      const isC = source.endsWith(".c");
      const last = (pattern: RegExp): string => flags.findLast((flag) => pattern.test(flag)) ?? "";
      if (isC && reach.far === "top") return objects.compile(source, flags);
      // Link-time optimisation leaves no assembly to change.
      if (isC && last(/^-f(no-)?lto\b/).startsWith("-flto")) {
        if (last(/^-mcmodel=/) === "-mcmodel=large") return objects.compile(source, flags);
        throw new BuildError(
          "error: with RAM more than 2 GB from ROM, -flto needs the compiler's large code model. Add -mcmodel=large to the flags, or leave out -flto.",
        );
      }
      const assembly = await (isC
        ? objects.compile(source, flags, "-S")
        : objects.compile(source, [...flags, "-x", "assembler-with-cpp"], "-E"));
      // Bytes above 127 stay as they are.
      const text = Buffer.from(withFarAddresses(readFileSync(assembly.path, "latin1"), reach), "latin1");
      const name = basename(source);
      const entry = await tools.cache.entry("far", [digest(text), assembly.path], async (folder) => {
        const path = join(folder, `${name}.s`);
        writeFileSync(path, text);
        // The compiler's assembly has its debugging information already.
        const options = [...flags, "-w", ...(isC ? ["-g0"] : []), "-I", dirname(source)];
        await tools.run([...compiler.command, ...options, "-c", path, "-o", join(folder, `${name}.o`)]);
      });
      return { path: join(entry, `${name}.o`), messages: assembly.messages };
    },
  };
}
