// As much of an instruction's meaning as it takes to follow a constant address to a store.

export interface Step {
  readonly address: number;
  /** A register is set to `offset`, plus the register `from`. With `isUpperHalf`, only its upper 16 bits are. */
  readonly sets?: {
    readonly to: number;
    readonly from?: number;
    readonly offset: number;
    readonly isUpperHalf?: boolean;
  };
  /** A register is loaded from `offset` plus the register `base`. */
  readonly loads?: { readonly to: number; readonly base?: number; readonly offset: number; readonly bytes: number };
  /** The registers that it leaves unknown. */
  readonly spoils?: readonly number[];
  /** To `offset` plus the register `base`. On the AVR the address is in a pair of them. */
  readonly stores?: { readonly base?: number; readonly upperBase?: number; readonly offset: number };
  readonly writesCsr?: number;
  readonly calls?: number;
  /** An instruction of the same length that leaves the store, or the write to the CSR, out. */
  readonly harmless?: readonly number[];
}

export const littleEndian = (value: number, bytes: number): number[] =>
  Array.from({ length: bytes }, (_, index) => (value >>> (8 * index)) & 0xff);
