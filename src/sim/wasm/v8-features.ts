// What translated code gains from V8 beyond standard WebAssembly. It is right without any of it, only slower.
import { createRequire } from "node:module";
import { type Float, node } from "../../isa/expression.js";
import { FunctionBuilder } from "./function.js";
import { compileModule } from "./module.js";

/** Each flag, with the last version of V8 that is known to take it. One that does not know a flag prints an error. */
const wanted = new Map([
  ["--experimental-wasm-branch-hinting", 12],
  ["--experimental-wasm-relaxed-simd", 11],
]);
let fuses: boolean | undefined;

/**
 * V8 checks the stack in every function and every turn of a loop. Our code needs no check, since its calls and its
 * slices are bounded. But the flag holds for the whole process, so only a command may ask for it, never the library.
 */
export function allowUncheckedStack(): void {
  wanted.set("--no-wasm-stack-checks", 12);
}

/** Left until the first translation: once a flag has changed, Node compiles its own modules without their cache. */
export function enableV8Features(): void {
  if (wanted.size === 0) return;
  const { setFlagsFromString } = createRequire(import.meta.url)("node:v8") as typeof import("node:v8");
  const version = Number.parseInt(process.versions.v8, 10);
  for (const [flag, lastVersion] of wanted) if (version <= lastVersion) setFlagsFromString(flag);
  wanted.clear();
}

const multiplyAdd = (a: Float, b: Float, c: Float): Float => node(a.type, "fused", [a, b, c]);

function roundsOnce(type: "f32" | "f64", tiny: number): boolean {
  const f = new FunctionBuilder("probe", { params: [type, type, type], results: [type] });
  f.return(multiplyAdd(...(f.params as [Float, Float, Float])));
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  try {
    const module = compileModule({ functions: [f], exports: [f], tables: [] });
    const probe = new WebAssembly.Instance(module, { env: { memory } }).exports.probe as (...all: number[]) => number;
    return probe(1 + tiny, 1 - tiny, -1) === -tiny * tiny;
  } catch (error) {
    if (error instanceof WebAssembly.CompileError) return false;
    throw error;
  }
}

/** The host's fused multiply-add. WebAssembly lets a host that has none round twice, so it is tried first. */
export function hostMultiplyAdd(): typeof multiplyAdd | undefined {
  fuses ??= roundsOnce("f32", 2 ** -20) && roundsOnce("f64", 2 ** -40);
  return fuses ? multiplyAdd : undefined;
}
