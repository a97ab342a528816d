const TAKES_A_WORD =
  /^(-[BDILTUlxuz]|-mllvm|-X(clang|linker|assembler|preprocessor)|--param|-include|-imacros|-isystem|-iquote|-idirafter|-isysroot|--sysroot|--?specs|-target|-wrapper|--config)$/;

/** Each flag with the word that belongs to it, as in `-mllvm -inline-threshold=0`. */
export function flagGroups(flags: readonly string[]): string[][] {
  const groups: string[][] = [];
  for (let at = 0; at < flags.length; ) {
    const length = TAKES_A_WORD.test(flags[at] ?? "") ? 2 : 1;
    groups.push(flags.slice(at, at + length));
    at += length;
  }
  return groups;
}

const flagsLike = (pattern: RegExp, flags: readonly string[]): string[] =>
  flagGroups(flags)
    .filter(([flag = ""]) => pattern.test(flag))
    .flat();

/** Macros, headers and libraries are part of the program, whichever compiler builds it. */
export const programFlags = (flags: readonly string[]): string[] =>
  flagsLike(/^-([DUILl]|Wl,|Xlinker$|include$|isystem|iquote|idirafter)/, flags);

/** Two compilers' objects can only be linked together if both had these. An ABI may need its -march or -mfpu. */
export function abiFlags(flags: readonly string[]): string[] {
  const choosesAbi = flags.some((flag) => /^-m(float-)?abi=/.test(flag));
  const machine = choosesAbi ? flagsLike(/^-m((float-)?abi|arch|cpu|fpu)=/, flags) : [];
  return [...machine, ...flagsLike(/^-(f(no-)?short-(enums|wchar)|m(32|64))$/, flags)];
}

export const usesLto = (flags: readonly string[]): boolean =>
  flags.findLast((flag) => /^-f(no-)?lto(=|$)/.test(flag))?.startsWith("-flto") === true;
