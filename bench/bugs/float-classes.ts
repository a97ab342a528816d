// What each float instruction can give, worked out from IEEE 754 (clauses 4.3, 6.3 and 7) and the F chapter of the
// unprivileged manual. It shares nothing with the generator of the isa suite, which tests hold to it.
import { FloatFlag, Rounding } from "../../src/isa/float-format.js";

export interface FloatClass {
  /**
   * `NaN`, or a sign and one of: 0, subnormal, smallest normal, normal, largest, infinity. For an integer, the operand's
   * sign and one of: 0, inside, limit. For a comparison or `fclass`, the number itself.
   */
  readonly result: string;
  readonly flags: number;
  /** Whether the result's magnitude is above that which rounding toward zero gives. */
  readonly isRaised: boolean;
}

const { inexact: NX, divideByZero: DZ, invalid: NV } = FloatFlag;
/** With no traps, neither is ever raised without inexact. */
const [UF, OF] = [FloatFlag.underflow | NX, FloatFlag.overflow | NX];
const SIGNS = ["+", "-"] as const;
type Sign = (typeof SIGNS)[number];
const SIZES = ["0", "subnormal", "smallest normal", "normal", "largest", "infinity"];

const exact = (result: string, flags = 0): FloatClass => ({ result, flags, isRaised: false });
const NANS = [exact("NaN"), exact("NaN", NV)];
const ofSizes = (sizes: string[], flags = 0): FloatClass[] =>
  SIGNS.flatMap((sign) => sizes.map((size) => exact(sign + size, flags)));

/** The ways in which a mode can round a result of one sign. */
function rounding(mode: number, sign: Sign) {
  const isOutward = mode === (sign === "+" ? Rounding.up : Rounding.down);
  const isInward = !isOutward && mode !== Rounding.nearestEven && mode !== Rounding.nearestAway;
  const cut = (size: string, flags: number = NX): FloatClass[] => (isOutward ? [] : [exact(sign + size, flags)]);
  const raised = (size: string, flags: number = NX): FloatClass[] =>
    isInward ? [] : [{ result: sign + size, flags, isRaised: true }];
  const either = (size: string, flags: number = NX): FloatClass[] => [...cut(size, flags), ...raised(size, flags)];
  const overflow = isInward ? cut("largest", OF) : raised("infinity", OF);
  // Tininess is judged after rounding with no bound on the exponent, so the smallest normal number can underflow.
  const underflow = [...cut("0", UF), ...either("subnormal", UF), ...raised("smallest normal", UF)];
  return { isInward, cut, raised, either, overflow, underflow };
}

type Ways = ReturnType<typeof rounding>;

/** A sum that is near the subnormals is always exact. */
const sum = ({ either, overflow }: Ways): FloatClass[] => [...either("normal"), ...either("largest"), ...overflow];
/** A result raised to the smallest normal number without underflow was tiny only before rounding. */
const anyReal = (ways: Ways): FloatClass[] => [...sum(ways), ...ways.underflow, ...ways.either("smallest normal")];
/** No inexact quotient lies within a unit in the last place below a power of two, or within half of one above it. */
const quotient = ({ isInward, cut, raised, either, overflow, underflow }: Ways): FloatClass[] => [
  ...[...either("normal"), ...raised("largest"), ...overflow, ...underflow],
  ...(isInward ? cut("smallest normal") : []),
];

const PRECISION: Record<string, number> = { s: 24, d: 53 };
const widthOf = (integer: string): number => (integer.startsWith("w") ? 32 : 64);

function toInteger(integer: string, float: string, mode: number): FloatClass[] {
  const holdsLimits = widthOf(integer) < (PRECISION[float] as number);
  return [
    exact("NaN", NV),
    ...SIGNS.flatMap((sign) => {
      const { cut, either } = rounding(mode, sign);
      const zeros = [exact(`${sign}0`), ...cut("0")];
      if (sign === "-" && integer.endsWith("u")) return [...zeros, exact("-0", NV)];
      const atLimit = holdsLimits ? [exact(`${sign}limit`), ...either("limit")] : sign === "-" ? [exact("-limit")] : [];
      return [...zeros, exact(`${sign}inside`), ...either("inside"), ...atLimit, exact(`${sign}limit`, NV)];
    }),
  ];
}

function fromInteger(integer: string, float: string, mode: number): FloatClass[] {
  const isExact = widthOf(integer) < (PRECISION[float] as number);
  const ofSign = (sign: Sign): FloatClass[] => [
    exact(`${sign}normal`),
    ...(isExact ? [] : rounding(mode, sign).either("normal")),
  ];
  return [exact("+0"), ...ofSign("+"), ...(integer.endsWith("u") ? [] : ofSign("-"))];
}

/** Empty for a load, a store or a move, which only copy bits. */
export function possibleClasses(name: string, mode: number): FloatClass[] {
  const [operation = "", to = "", from = ""] = name.split(".");
  const arithmetic = (inexact: (ways: Ways) => FloatClass[]): FloatClass[] => [
    ...[...ofSizes(SIZES), ...NANS],
    ...SIGNS.flatMap((sign) => inexact(rounding(mode, sign))),
  ];
  if (/^f(add|sub)$/.test(operation)) return arithmetic(sum);
  if (/^f(mul|n?madd|n?msub)$/.test(operation) || name === "fcvt.s.d") return arithmetic(anyReal);
  if (operation === "fdiv") return [...arithmetic(quotient), ...ofSizes(["infinity"], DZ)];
  if (operation === "fsqrt")
    return [...ofSizes(["0"]), exact("+normal"), exact("+infinity"), ...rounding(mode, "+").either("normal"), ...NANS];
  if (name === "fcvt.d.s") return [...ofSizes(["0", "normal", "infinity"]), ...NANS];
  if (operation === "fcvt") return to in PRECISION ? fromInteger(from, to, mode) : toInteger(to, from, mode);
  if (operation.startsWith("fsgnj")) return [...ofSizes(SIZES), exact("NaN")];
  if (/^f(min|max)$/.test(operation)) return [...ofSizes(SIZES), ...ofSizes(SIZES, NV), ...NANS];
  if (/^f(eq|lt|le)$/.test(operation)) return [exact("0"), exact("1"), exact("0", NV)];
  return operation === "fclass" ? Array.from({ length: 10 }, (_, index) => exact(`${2 ** index}`)) : [];
}
