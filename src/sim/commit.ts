import { effectsOf, traitsOf } from "../isa/effects.js";
import type { Decoded } from "../isa/instruction.js";
import type { RegisterFile, RegisterRef } from "../isa/registers.js";
import type { HartState } from "./hart-state.js";
import { AccessKind, Control, State } from "./layout.js";
import type { Stop, Trap } from "./stop.js";

export interface Results {
  /** Writes to x0 are left out. */
  readonly write?: { readonly file: RegisterFile; readonly index: number; readonly value: bigint };
  readonly load?: { readonly address: bigint; readonly bytes: number };
  readonly store?: { readonly address: bigint; readonly bytes: number; readonly value: bigint };
}

/** What one step did: retire an instruction, take a trap, or neither, if the machine was stopped. */
export interface Commit extends Results {
  readonly pc: bigint;
  readonly privilege: number;
  readonly retired: boolean;
  /** Undefined if nothing was fetched. */
  readonly bits: number | undefined;
  readonly decoded: Decoded | undefined;
  /** For an instruction such as `cm.pop`: every access, then every write. `write`, `load` and `store` are the last of each. */
  readonly parts?: readonly Results[];
  readonly csrWrites: readonly { readonly number: number; readonly value: bigint }[];
  readonly trap: Trap | undefined;
  readonly stop: Stop | undefined;
}

export function readRegister(hart: HartState, file: RegisterFile, index: number): bigint {
  return file === "x" ? hart.word(State.x + 8 * index) : hart.view.getBigUint64(State.f + 8 * index, true);
}

function partsOf(sequence: Decoded, hart: HartState): Results[] {
  const { accesses, writes } = effectsOf(sequence);
  const held = ({ file, index }: RegisterRef): bigint => readRegister(hart, file, index);
  // The base register has changed since, but the last access's address is still there.
  const base = hart.word(Control.accessAddress) - BigInt(accesses.at(-1)?.offset ?? 0);
  return [
    ...accesses.map(({ offset, bytes, from }): Results => {
      const address = BigInt.asUintN(hart.xlen, base + BigInt(offset));
      return from ? { store: { address, bytes, value: held(from) } } : { load: { address, bytes } };
    }),
    ...writes.map((register) => ({ write: { ...register, value: held(register) } })),
  ];
}

/** What the instruction that the interpreter has just retired left behind. */
export function resultsOf(decoded: Decoded, hart: HartState): Results & Pick<Commit, "parts"> {
  const { base, rd, steps } = decoded;
  if (steps) {
    const parts = partsOf(decoded, hart);
    return Object.assign({ parts }, ...parts);
  }
  const { destination, access } = traitsOf(base);
  const file = destination?.file;
  const write =
    file && (file === "f" || rd !== 0) ? { file, index: rd, value: readRegister(hart, file, rd) } : undefined;
  const bytes = access?.bytes;
  if (!bytes) return { write, load: undefined, store: undefined };
  const kinds = hart.view.getUint32(Control.accessKinds, true);
  const address = hart.word(Control.accessAddress);
  return {
    write,
    load: kinds & AccessKind.load ? { address, bytes } : undefined,
    store:
      kinds & AccessKind.store
        ? { address, bytes, value: BigInt.asUintN(8 * bytes, hart.view.getBigUint64(Control.accessValue, true)) }
        : undefined,
  };
}
