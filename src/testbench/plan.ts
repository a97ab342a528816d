import type { Design } from "./design.js";
import type { MemoryMap } from "./memory-map.js";
import type { StyledBus } from "./recognise/protocols.js";
import type { Recognition } from "./recognise/recognise.js";
import type { Simulator } from "./simulators.js";

/** All that the files of a bench are written from. */
export interface BenchPlan {
  /** Absolute. */
  readonly folder: string;
  readonly design: Design;
  readonly simulator: Simulator;
  readonly recognition: Recognition;
  readonly buses: readonly StyledBus[];
  readonly map: MemoryMap;
  /** What the core is told to start from. Some cores add an offset, so it may be below `map.reset`. */
  readonly bootAddress: number;
  readonly isa: string;
  readonly xlen: number;
  /** For a core that has only these. */
  readonly instructions?: readonly string[];
  readonly clockHz?: number;
  /** Plusargs that settle what the ports leave open, such as `data_latency`. */
  readonly settings: Readonly<Record<string, number>>;
  /** In the trial run. */
  readonly cyclesPerInstruction?: number;
}
