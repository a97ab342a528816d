import type { InstructionSet } from "../isa/instruction-set.js";
import type { Translation } from "./engine.js";

/** A program as it is loaded: bytes at physical addresses. */
export interface SimImage {
  readonly entry: number;
  readonly segments: readonly { readonly address: number; readonly bytes: Uint8Array; readonly executable?: boolean }[];
}

export interface MachineOptions {
  readonly translation?: Translation;
  /** Count every instruction by its pc. A profiled machine only interprets. */
  readonly profile?: boolean;
  /** Stop as soon as a trap enters the handler at this address, and report it as the run's trap. */
  readonly fatalTrapHandler?: number;
  /** The default is 64 MB. */
  readonly maxOutputBytes?: number;
  /** False leaves interrupts to the caller's `interrupt`, for following a trace. */
  readonly ownInterrupts?: boolean;
  /** Where nothing is mapped, a load gives 0 and a store is ignored, rather than faulting. */
  readonly openBus?: boolean;
  /** Another table in place of the ISA's own, for modelling a faulty core. It is only interpreted. */
  readonly instructionSet?: InstructionSet;
}
