// Reads a dump of memory as text: what $writememh writes, or a listing with an address before each line.
import { UsageError } from "../errors.js";
import { MAX_FLAT_BYTES, type WordBits } from "./formats.js";

export interface Dump {
  readonly bytes: Buffer;
  /** Set bits are undefined: an x or a z, or in a word that the dump leaves out. */
  readonly unknown: Buffer;
  /** 1 for each byte that the dump has. */
  readonly present: Buffer;
  readonly wordBytes: number;
}

/** Words that follow one another, from an address if one is given. */
interface Block {
  readonly address?: number;
  readonly words: string[];
}

const COMMENT = /\/\*[\s\S]*?(?:\*\/|$)|(?:\/\/|#|--|;).*/g;
const ADDRESS = /^(?:@(?:0x)?([0-9a-f]+):?|(?:0x)?([0-9a-f]+):)$/;
const NUMBER = /^(0x)?[0-9a-f]+$/;
/** Fewer rows than this may count up by chance. */
const FEWEST_ROWS = 8;
const WORD_DIGITS = [2, 4, 8, 16, 32, 64];

/** `mem[12] =` or `0000000c =` becomes `12:` or `0000000c:`. */
const withColons = (text: string): string =>
  text.replace(/^[ \t]*(?:[\w.]*\[[ \t]*(\w+)[ \t]*\][ \t]*[=:]?|(\w+)[ \t]*=)/gm, "$1$2:");

/** Two columns or more may start with an address that has no mark. It shows by going up in step with the words. */
function withAddressColumn(text: string): string {
  const rows = text.split("\n").flatMap((line) => (line.trim() === "" ? [] : [line.trim().split(/\s+/)]));
  const isTable = rows.length >= FEWEST_ROWS && rows.every(([first = "", second]) => second && NUMBER.test(first));
  const stepsEvenly = (radix: number): boolean => {
    const firsts = rows.map(([first = ""]) => Number.parseInt(first, radix));
    const steps = firsts.slice(1).map((address, index) => address - (firsts[index] as number));
    return steps.every((step) => step > 0 && step === steps[0] && step % ((rows[0] as string[]).length - 1) === 0);
  };
  return isTable && [16, 10].some(stepsEvenly)
    ? rows.map(([first, ...words]) => `${first}: ${words.join(" ")}`).join("\n")
    : text;
}

/** `$display("%0d: %h")` gives decimal addresses. Taken for hexadecimal, they would jump at every tenth. */
function radixOf(addresses: readonly string[]): number {
  if (!addresses.every((digits) => /^\d+$/.test(digits))) return 16;
  const differentSteps = (radix: number): number => {
    const numbers = addresses.map((digits) => Number.parseInt(digits, radix));
    return new Set(numbers.slice(1).map((number, index) => number - (numbers[index] as number))).size;
  };
  return differentSteps(10) === 1 && differentSteps(16) > 1 ? 10 : 16;
}

function blocksOf(saved: string): Block[] {
  const bare = saved.toLowerCase().replace(/\r\n?/g, "\n").replace(COMMENT, " ");
  const tokens =
    withAddressColumn(withColons(bare).replaceAll("_", "").replaceAll(",", " "))
      .replace(/[ \t]*:/g, ": ")
      .match(/\S+/g) ?? [];
  // In `0x000000`, the x may be an undefined digit. It is a prefix only if every word has it.
  const havePrefix = tokens.every((token) => /^0x.|^@|:$/.test(token));
  const radix = radixOf(tokens.filter((token) => /^@|:$/.test(token)).map((token) => token.replace(/:$/, "")));
  const blocks: Block[] = [{ words: [] }];
  for (const token of tokens) {
    const address = ADDRESS.exec(token);
    if (address) blocks.push({ address: Number.parseInt(address[1] ?? address[2] ?? "", radix), words: [] });
    // VHDL has a u for a bit that was never given a value.
    else if (/^[0-9a-fxzu]+$/.test(token))
      blocks.at(-1)?.words.push((havePrefix ? token.slice(2) : token).replaceAll("u", "x"));
    else throw new UsageError(`"${token.slice(0, 20)}" is not a hexadecimal word. Write the dump with $writememh.`);
  }
  return blocks.filter(({ words }) => words.length > 0);
}

/** Words that all have the same number of digits show their width. Others have the width of the image's. */
function wordBytesOf(blocks: readonly Block[], wordBits: WordBits): number {
  const words = blocks.flatMap((block) => block.words).filter((word) => word !== "x" && word !== "z");
  const longest = words.reduce((most, word) => (word.length > most.length ? word : most), "");
  const digits = longest.length;
  if (
    (digits >= 32 || (digits === 16 && words.length > 32)) &&
    words.every((word) => /^[01xz]+$/.test(word)) &&
    words.some((word) => word.includes("1"))
  )
    throw new UsageError("its words seem to be binary. Write it with $writememh.");
  if (words.length > 1 && WORD_DIGITS.includes(digits) && words.every(({ length }) => length === digits))
    return digits / 2;
  if (4 * digits > wordBits)
    throw new UsageError(
      `"${longest.slice(0, 20)}" is not a ${wordBits}-bit hexadecimal word. Check runner.word_bits.`,
    );
  // Any program has an instruction that fills its word.
  if (words.length > 16 && digits > 1 && 8 * digits <= wordBits) {
    throw new UsageError(
      `the width of its words is ambiguous: none has more than ${digits} digits, and runner.word_bits is ${wordBits}. Print them with leading zeros.`,
    );
  }
  return wordBits / 8;
}

/**
 * Turns a block's address into an offset in bytes. As for $readmemh, addresses count words from the start of the
 * memory, unless they show that they count bytes, or start from the memory's base.
 */
function offsetReader(
  blocks: readonly Block[],
  wordBytes: number,
  base: number,
  size: number,
): (address: number) => number {
  const addressed = blocks.flatMap(({ address, words }) =>
    address === undefined ? [] : [{ address, count: words.length }],
  );
  const stepsBy = (unit: number): number =>
    addressed.filter(({ address, count }, index) => addressed[index + 1]?.address === address + count * unit).length;
  const units = stepsBy(wordBytes) > stepsBy(1) ? [1] : stepsBy(1) > 0 ? [wordBytes] : [wordBytes, 1];
  const first = addressed[0]?.address ?? 0;
  for (const unit of units) {
    for (const origin of [base, 0]) {
      const offset = first * unit - origin;
      const isAmbiguous = origin > 0 && first * unit < size && offset !== 0;
      if (offset >= 0 && offset < size && !isAmbiguous) return (address) => address * unit - origin;
    }
  }
  return (address) => address * wordBytes;
}

/** `base` and `memoryBytes` are those of the memory that was dumped. */
export function readVmem(text: string, wordBits: WordBits, memoryBytes: number, littleEndian = true, base = 0): Dump {
  const blocks = blocksOf(text);
  const wordBytes = wordBytesOf(blocks, wordBits);
  const size = Math.min(memoryBytes, MAX_FLAT_BYTES);
  const offsetOf = offsetReader(blocks, wordBytes, base, size);
  const [bytes, known, present] = [Buffer.alloc(size), Buffer.alloc(size), Buffer.alloc(size)];
  let length = 0;
  const put = (digits: string, into: Buffer, at: number): number => {
    const word = Buffer.from(digits, "hex");
    return (littleEndian ? word.reverse() : word).copy(into, at);
  };
  for (const { address, words } of blocks) {
    let at = address === undefined ? 0 : offsetOf(address);
    for (const word of words) {
      if (at < 0 || at >= size) break;
      // As in Verilog, a short word that starts with an unknown digit is filled up with them.
      const digits = word.padStart(2 * wordBytes, /^[xz]/.test(word) ? "x" : "0");
      put(digits.replace(/[^xz]/g, "f").replace(/[xz]/g, "0"), known, at);
      const end = at + put(digits.replace(/[xz]/g, "0"), bytes, at);
      present.fill(1, at, end);
      [at, length] = [end, Math.max(length, end)];
    }
  }
  const unknown = Buffer.from(known.subarray(0, length).map((byte) => ~byte));
  return { bytes: bytes.subarray(0, length), unknown, present: present.subarray(0, length), wordBytes };
}
