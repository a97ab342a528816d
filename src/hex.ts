/** `0x` and at least `digits` digits. A negative number is an address in the upper half of RV64's. */
export function hex(value: number | bigint, digits = 1): string {
  const unsigned = Number.isInteger(value) && value < 0 ? BigInt.asUintN(64, BigInt(value)) : value;
  return `0x${unsigned.toString(16).padStart(digits, "0")}`;
}
