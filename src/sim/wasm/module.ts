import { ByteWriter } from "./bytes.js";
import type { Callee, FunctionBuilder, Signature } from "./function.js";
import { CONST_OPCODES, Op, TYPE_CODES } from "./opcodes.js";

export interface ModuleParts {
  readonly functions: readonly FunctionBuilder[];
  readonly exports: readonly FunctionBuilder[];
  /** The names of the tables that it imports, in the order of their indices. */
  readonly tables: readonly string[];
  /** Functions that instantiation puts into table 0. */
  readonly elements?: readonly { readonly slot: number; readonly builder: FunctionBuilder }[];
}

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const Section = { custom: 0, type: 1, import: 2, function: 3, export: 7, element: 9, code: 10 } as const;
const Kind = { function: 0, table: 1, memory: 2 } as const;
const FUNCTION_TYPE = 0x60;
const ANY_FUNCTION_TABLE = [0x70, 0, 0];
const SHARED_UP_TO_4_GB = [3, 1, 0x80, 0x80, 4];

function indexIn<K>(indices: Map<K, number>, key: K): number {
  if (!indices.has(key)) indices.set(key, indices.size);
  return indices.get(key) as number;
}

/** The module imports `env.memory`, its tables, and every callee that it does not define, as `env.<name>`. */
export function encodeModule({ functions, exports, tables, elements = [] }: ModuleParts): Buffer<ArrayBuffer> {
  const references = functions.flatMap((builder) => builder.references);
  const defined = new Set(functions.map(({ name }) => name));
  const imports = new Map<string, Callee>();
  for (const { to } of references) if ("name" in to && !defined.has(to.name)) imports.set(to.name, to);

  const functionIndices = new Map([...imports.keys(), ...defined].map((name, index) => [name, index]));
  const functionIndex = ({ name }: Callee): number => indexIn(functionIndices, name);
  const signatures = new Map<Signature, number>();
  for (const { signature } of [...imports.values(), ...functions]) indexIn(signatures, signature);
  for (const { to, fill } of references) fill("name" in to ? functionIndex(to) : indexIn(signatures, to));

  const parts: Uint8Array[] = [Uint8Array.from(HEADER)];
  const section = <T>(
    id: number,
    items: readonly T[],
    write: (out: ByteWriter, item: T) => void,
    name?: string,
  ): void => {
    const [head, out] = [new ByteWriter(), new ByteWriter()];
    if (name) out.name(name);
    out.vector(items, (item) => write(out, item));
    head.byte(id);
    head.unsigned(out.bytes.length);
    parts.push(new Uint8Array(head.bytes), new Uint8Array(out.bytes));
  };

  section(Section.type, [...signatures.keys()], (out, { params, results }) => {
    out.byte(FUNCTION_TYPE);
    for (const types of [params, results]) out.sized(types.map((type) => TYPE_CODES[type]));
  });
  section<Callee | string>(Section.import, ["memory", ...tables, ...imports.values()], (out, item) => {
    out.name("env");
    out.name(typeof item === "string" ? item : item.name);
    if (item === "memory") out.append([Kind.memory, ...SHARED_UP_TO_4_GB]);
    else if (typeof item === "string") out.append([Kind.table, ...ANY_FUNCTION_TABLE]);
    else {
      out.byte(Kind.function);
      out.unsigned(indexIn(signatures, item.signature));
    }
  });
  section(Section.function, functions, (out, { signature }) => out.unsigned(indexIn(signatures, signature)));
  section(Section.export, exports, (out, builder) => {
    out.name(builder.name);
    out.byte(Kind.function);
    out.unsigned(functionIndex(builder));
  });
  section(Section.element, elements, (out, { slot, builder }) => {
    const activeInTable0 = 0;
    out.append([activeInTable0, CONST_OPCODES.i32]);
    out.signed(BigInt(slot));
    out.byte(Op.end);
    out.vector([builder], () => out.unsigned(functionIndex(builder)));
  });
  const writeHints = (out: ByteWriter, builder: FunctionBuilder): void => {
    out.unsigned(functionIndex(builder));
    builder.encodeHints(out);
  };
  section(
    Section.custom,
    functions.filter(({ hasHints }) => hasHints),
    writeHints,
    "metadata.code.branch_hint",
  );
  section(Section.code, functions, (out, builder) => builder.encode(out));
  return Buffer.concat(parts);
}

export const compileModule = (parts: ModuleParts): WebAssembly.Module => new WebAssembly.Module(encodeModule(parts));
