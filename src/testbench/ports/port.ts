export type Direction = "input" | "output" | "inout";

export interface Port {
  readonly name: string;
  readonly direction: Direction;
  /** Zero for a type that no plain wire can carry, such as an unpacked array. */
  readonly bits: number;
  /** The 2 of [31:2]. */
  readonly lowBit: number;
  /** The leaves of a packed structure, each named as PORT.MEMBER. */
  readonly members?: readonly Port[];
  /** For such a leaf: its port, and the bit of that at which it starts. */
  readonly within?: { readonly name: string; readonly offset: number };
}

/** A top module, as a simulator's front end has elaborated it. */
export interface ModuleInterface {
  readonly ports: readonly Port[];
  /** Those that an instance may set, with their values where those are numbers. */
  readonly parameters: ReadonlyMap<string, bigint | undefined>;
}

/** The module around the core, through which parameters reach it as they will in the bench. */
export const PROBE_MODULE = "firstlight_probe";
