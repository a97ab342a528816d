// The code that looks an address up in the software TLB.
import { type Int, i32 } from "../isa/expression.js";
import { PAGE_BITS } from "../isa/paging.js";
import type { CompiledCore } from "./codegen.js";
import { ARENA, Control, Tlb } from "./layout.js";
import { type Callee, FunctionBuilder, loadAt, loadFrom } from "./wasm/function.js";

/** Where an address's set is in a bank. */
export const tlbSetOf = (address: Int): Int =>
  address
    .low32()
    .shr(PAGE_BITS - Tlb.setBits)
    .and((Tlb.sets - 1) << Tlb.setBits);

/** Looks in the way at `set + way`. Its span for this access is at `span` past that. */
export function probeWay(address: Int, set: Int, way: number, span: Int | number): { misses: Int; pointer: Int } {
  const distance = address.sub(loadFrom(address.type, set, way + Tlb.base));
  const [at, offset] = typeof span === "number" ? [set, way + span] : [set.add(span), way];
  return {
    misses: distance.geUnsigned(loadFrom(address.type, at, offset, 4)),
    pointer: address.low32().add(loadFrom("i32", set, way + Tlb.shift)),
  };
}

export const spanFor = (bytes: number): number => Tlb.spans + 4 * Math.log2(bytes);

/** For the interpreter: (address, 0 or `Tlb.stores`, `spanFor` the access) -> its place in the memory, or 0. */
export const tlbLookup = ({ xType }: CompiledCore): Callee => ({
  name: "look in TLB",
  signature: { params: [xType, "i32", "i32"], results: ["i32"] },
});

export function buildTlbLookup(core: CompiledCore): FunctionBuilder {
  const { name, signature } = tlbLookup(core);
  const f = new FunctionBuilder(name, signature);
  const [address, kind, span] = f.params as [Int, Int, Int];
  const bank = f.hold(loadAt("i32", Control.tlbBank));
  f.if(bank, () => {
    const set = f.hold(tlbSetOf(address).add(bank).add(kind));
    for (const way of [0, Tlb.wayBytes]) {
      const { misses, pointer } = probeWay(address, set, way, span);
      f.if(misses.isZero(), () => f.return(pointer.add(ARENA)));
    }
  });
  f.return(i32(0));
  return f;
}
