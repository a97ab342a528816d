// Decodes as much of a Thumb instruction as the checker needs (ARMv7-M reference manual, A5). It shares no code with
// the pass, so that a mistake in one shows in the other.

export const [SP, LR, PC] = [13, 14, 15];

export interface DecodedThumb {
  readonly size: 2 | 4;
  readonly kind:
    | "other"
    | "store"
    | "unprivileged-store"
    | "load"
    | "branch"
    | "call"
    | "register-branch"
    | "register-call"
    | "table"
    | "system"
    | "udf"
    | "it";
  /** The registers that it may write, as a mask. Stepping sp by a constant does not count. */
  readonly writes: number;
  readonly setsFlags?: boolean;
  /** Of a direct branch or call, from its own address. */
  readonly distance?: number;
  /** A branch's own condition code; -1 for `cbz` and `cbnz`. */
  readonly condition?: number;
  /** The target of an indirect branch, the index of a table, or the register that is compared. */
  readonly register?: number;
  /** What a `cmp` compares with, or the operand of `udf`. */
  readonly constant?: number;
  readonly popsStack?: boolean;
}

const bit = (register: number): number => 1 << register;
const signed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);

/** The 12-bit immediate of a data-processing instruction, as its fields lie. */
export const immediate12 = (first: number, second: number): number =>
  ((first & 0x400) << 1) | ((second & 0x7000) >> 4) | (second & 0xff);

/** ThumbExpandImm. */
export function expand(immediate: number): number {
  if (immediate < 0x400) return (immediate & 0xff) * ([1, 0x1_0001, 0x100_0100, 0x101_0101][immediate >> 8] as number);
  const [value, rotation] = [0x80 | (immediate & 0x7f), immediate >> 7];
  return ((value >>> rotation) | (value << (32 - rotation))) >>> 0;
}

type Fields = Omit<DecodedThumb, "size" | "writes" | "kind"> & Partial<DecodedThumb>;

function miscellaneous(word: number): Fields {
  if ((word & 0x500) === 0x100) {
    return { kind: "branch", condition: -1, distance: 4 + (((word & 0x200) >> 3) | ((word & 0xf8) >> 2)) };
  }
  if ((word & 0xe00) === 0x400) return { kind: "store" };
  if ((word & 0xe00) === 0xc00) return { kind: "load", popsStack: true, writes: (word & 0xff) | ((word & 0x100) << 7) };
  if ((word & 0x700) === 0x200) return { writes: bit(word & 7) };
  // cpsid f
  if ((word & 0xff1) === 0x671) return { kind: "system" };
  if ((word & 0xf00) === 0xe00) return { writes: 0b1111 };
  return (word & 0xf00) === 0xf00 && word & 15 ? { kind: "it" } : {};
}

function narrow(word: number, inBlock: boolean): Fields {
  const [low, middle, setsFlags] = [bit(word & 7), (word >> 8) & 7, !inBlock];
  const access = (isLoad: number | boolean, writes: number): Fields =>
    isLoad ? { kind: "load", writes } : { kind: "store" };
  if (word < 0x2000) return { writes: low, setsFlags };
  if (word >> 11 === 0b00101) return { setsFlags: true, register: middle, constant: word & 0xff };
  if (word < 0x4000) return { writes: bit(middle), setsFlags };
  if (word < 0x4400) return [8, 10, 11].includes((word >> 6) & 15) ? { setsFlags: true } : { writes: low, setsFlags };
  if (word < 0x4800) {
    const [to, from] = [((word >> 4) & 8) | (word & 7), (word >> 3) & 15];
    if (word >> 8 === 0x45) return { setsFlags: true };
    if (word >> 8 === 0x47) return { kind: word & 0x80 ? "register-call" : "register-branch", register: from };
    return word >> 8 === 0x46 && to === PC ? { kind: "register-branch", register: from } : { writes: bit(to) };
  }
  if (word < 0x5000) return access(true, bit(middle));
  if (word < 0x6000) return access(word >= 0x5600, low);
  if (word < 0xa000) return access(word & 0x800, word < 0x9000 ? low : bit(middle));
  if (word < 0xb000) return { writes: bit(middle) };
  if (word < 0xc000) return miscellaneous(word);
  if (word < 0xd000) return access(word & 0x800, bit(middle) | (word & 0xff));
  if (word >> 8 === 0xde) return { kind: "udf", constant: word & 0xff };
  if (word >> 8 === 0xdf) return { writes: 0b1111 };
  if (word < 0xe000) return { kind: "branch", condition: (word >> 8) & 15, distance: 4 + 2 * signed(word, 8) };
  return { kind: "branch", distance: 4 + 2 * signed(word, 11) };
}

/** APSR, PRIMASK, BASEPRI and BASEPRI_MAX, by their SYSm numbers. */
const HARMLESS_SPECIAL = [0, 1, 2, 3, 16, 17, 18];

function branchOrControl(first: number, second: number): Fields {
  const [sign, j1, j2] = [(first >> 10) & 1, (second >> 13) & 1, (second >> 11) & 1];
  if (second & 0x5000) {
    const high = (sign << 23) | ((j1 ^ sign ^ 1) << 22) | ((j2 ^ sign ^ 1) << 21) | ((first & 0x3ff) << 11);
    return { kind: second & 0x4000 ? "call" : "branch", distance: 4 + 2 * signed(high | (second & 0x7ff), 24) };
  }
  if ((first & 0x380) !== 0x380) {
    const offset = (sign << 19) | (j2 << 18) | (j1 << 17) | ((first & 0x3f) << 11) | (second & 0x7ff);
    return { kind: "branch", condition: (first >> 6) & 15, distance: 4 + 2 * signed(offset, 20) };
  }
  if ((first & 0x7e0) === 0x380)
    return HARMLESS_SPECIAL.includes(second & 0xff) ? { setsFlags: true } : { kind: "system" };
  if ((first & 0x7e0) === 0x3e0) return { writes: bit((second >> 8) & 15) };
  return (first & 0x7f0) === 0x7f0 ? { kind: "udf" } : {};
}

function wide(first: number, second: number): Fields {
  const [base, value, result] = [first & 15, second >> 12, (second >> 8) & 15];
  const [isLoad, setsFlags] = [(first & 0x10) !== 0, (first & 0x10) !== 0];
  const access = (loaded: number, updates: number | boolean): Fields => {
    const stepped = updates && base !== SP ? bit(base) : 0;
    if (!isLoad) return { kind: "store", writes: stepped };
    return { kind: "load", writes: loaded | stepped, popsStack: base === SP && Boolean(updates) };
  };
  const computed = result === PC ? 0 : bit(result);
  if ((first & 0xfe40) === 0xe800) return access(second, first & 0x20);
  if ((first & 0xfff0) === 0xe8d0 && (second & 0xe0) === 0) return { kind: "table", register: second & 15 };
  if ((first & 0xfe40) === 0xe840) return access(bit(value) | computed, first & 0x20);
  if ((first & 0xfe00) === 0xea00) return { writes: computed, setsFlags };
  if ((first & 0xefe0) === 0xec40) return { writes: isLoad ? bit(value) | bit(base) : 0 };
  if ((first & 0xee00) === 0xec00) return access(0, first & 0x20);
  if ((first & 0xec00) === 0xec00) {
    if (!isLoad || !(second & 0x10)) return {};
    return value === PC ? { setsFlags: true } : { writes: bit(value) };
  }
  if (first < 0xf800) {
    if (second & 0x8000) return branchOrControl(first, second);
    if ((first & 0x3f0) === 0x1b0 && result === PC) {
      return { setsFlags, register: base, constant: expand(immediate12(first, second)) };
    }
    const isStep = result === SP && base === SP && [0x100, 0x1a0, 0x200, 0x2a0].includes(first & 0x3e0);
    return { writes: isStep ? 0 : computed, setsFlags: setsFlags && !(first & 0x200) };
  }
  if (first < 0xfa00) {
    const mode = first & 0x80 || base === PC ? 0 : result;
    if (!isLoad && mode === 0b1110) return { kind: "unprivileged-store" };
    const isHint = value === PC && (first & 0x60) !== 0x40;
    return access(isHint ? 0 : bit(value), (mode & 0b1001) === 0b1001);
  }
  if (first < 0xfb00) return { writes: computed, setsFlags: setsFlags && !(first & 0x80) && !(second & 0x80) };
  return { writes: computed | (first & 0x80 && value !== PC ? bit(value) : 0) };
}

export const isWide = (first: number): boolean => first >= 0xe800;

export function decodeThumb(first: number, second: number, inBlock: boolean): DecodedThumb {
  const fields = isWide(first) ? wide(first, second) : narrow(first, inBlock);
  const decoded: DecodedThumb = { size: isWide(first) ? 4 : 2, kind: "other", writes: 0, ...fields };
  return decoded.kind.endsWith("call") ? { ...decoded, writes: 0b0101_0000_0000_1111, setsFlags: true } : decoded;
}
