import { Slot } from "../../sim/stepper.js";
import { joinHalves } from "../trace/word.js";
import type { FirstDifference } from "./finding.js";
import type { Shape } from "./shape.js";
import type { Twin } from "./twin.js";

export interface Change {
  /** Another instruction in the culprit's place. */
  readonly bits?: number;
  /** Another value in one register. */
  readonly register?: number;
  readonly value?: bigint;
}

/** Runs the culprit again with one thing changed. Returns what it then gives for the quantity that was wrong. */
export function whatIf(twin: Twin, finding: FirstDifference, change: Change): bigint | undefined {
  const { machine, core } = twin;
  const { pc } = finding.culprit;
  const shape = finding.culprit.shape as Shape;
  return twin.tentatively(() => {
    if (change.bits !== undefined) {
      if (!machine.isMemory(twin.codeAddress(pc), 4)) return undefined;
      machine.writeMemory(twin.codeAddress(pc), new Uint8Array(Uint32Array.of(change.bits).buffer));
    }
    if (change.register !== undefined) twin.setValue(change.register, change.value ?? 0n);
    twin.pc = pc;
    if (core.step()) return undefined;
    switch (finding.kind) {
      case "pc":
        // A full-size stand-in for a compressed branch falls through two bytes later.
        return machine.pc === twin.unsigned(pc + 4) && change.bits !== undefined
          ? twin.unsigned(pc + shape.length)
          : machine.pc;
      case "address":
        return twin.value(Slot.accessAddress);
      case "store-data":
        return BigInt.asUintN(finding.bits, joinHalves(core.low(Slot.accessValue), core.high(Slot.accessValue)));
      default:
        return shape.rd > 0 ? twin.value(shape.rd) : undefined;
    }
  });
}
