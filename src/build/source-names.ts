// What a shipped source may define, read from its text. A name too many costs only a needless compile.
import { readFileSync } from "node:fs";

export interface SourceNames {
  readonly names: ReadonlySet<string>;
  /** It defines a function, such as memcpy, that compilers and their libraries call unasked. */
  readonly isImplicit: boolean;
}

export function identifiersIn(text: string): string[] {
  return text.match(/[A-Za-z_][\w$]*/g) ?? [];
}

/** Shipped C is formatted, so a definition starts in the first column, and its name comes before any `{` or `;`. */
const DEFINITION_HEAD = /^(?!static\b|extern\b|typedef\b)[A-Za-z_][^{;]*/gm;

/** Not `(libmin_printf)`, where the parentheses keep a macro from expanding. */
const PARAMETERS = /\([^()]*[\s,][^()]*\)/g;

const known = new Map<string, SourceNames>();

function namesInText(path: string): SourceNames {
  const text = readFileSync(path, "utf8").replace(/\/\*.*?\*\//gs, "");
  const heads = path.endsWith(".c")
    ? (text.match(DEFINITION_HEAD) ?? []).map((head) => head.replace(PARAMETERS, " ")).join(" ")
    : text;
  const names = new Set(identifiersIn(heads));
  return { names, isImplicit: names.has("IMPLICIT") };
}

/** A flag such as `-DCONSOLE_PUTC=libtarg_putc` renames a definition. */
export function namesInSource(path: string, flags: readonly string[]): SourceNames {
  const plain = known.get(path) ?? namesInText(path);
  known.set(path, plain);
  const renamed = flags.flatMap((flag) => {
    const [, macro = "", value = ""] = /^(?:-D)?(\w+)=(\w+)$/.exec(flag) ?? [];
    return plain.names.has(macro) ? [value] : [];
  });
  return renamed.length > 0 ? { ...plain, names: new Set([...plain.names, ...renamed]) } : plain;
}
