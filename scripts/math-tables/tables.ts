import {
  atan,
  divide,
  exp,
  factorial,
  hexFloat,
  interpolate,
  ln,
  ONE,
  PI,
  type Real,
  ratio,
  roundToBits,
  roundToPlaces,
  SCALE,
  series,
} from "./real.js";

/** How many terms each polynomial needs to keep its own error to a small part of an ulp. */
const FORMATS = [
  { bits: 53, maxExponent: 1024, shortBits: 33, terms: { exp: 6, log: 9, sin: 7, cos: 6, asin: 13, atan: 5, sinh: 6 } },
  { bits: 24, maxExponent: 128, shortBits: 16, terms: { exp: 3, log: 4, sin: 4, cos: 3, asin: 6, atan: 2, sinh: 3 } },
] as const;
type Format = (typeof FORMATS)[number];

const LN2 = ln(2n * ONE);
const alternating = (k: number): bigint => (k % 2 ? -1n : 1n);
const range = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

function tablesFor({ bits, maxExponent, shortBits, terms }: Format): Record<string, string[]> {
  const list = (items: string[]): string => `{\n${items.map((item) => `    ${item},\n`).join("")}}`;
  const split = (x: Real, hi = roundToBits(x, bits)): string => `{${hexFloat(hi, bits)}, ${hexFloat(x - hi, bits)}}`;
  const scalar = (name: string, x: Real): string => `static const double ${name} = ${hexFloat(x, bits)};`;
  const pair = (name: string, text: string): string => `static const Pair ${name} = ${text};`;
  const pairs = (name: string, items: string[]): string => pair(`${name}[]`, list(items));
  const fit = (
    name: keyof typeof terms,
    meaning: string,
    low: Real,
    high: Real,
    taylor: (k: number) => Real,
  ): string => {
    const fitted = interpolate((x) => series(x, taylor), low, high, terms[name]);
    return `/* ${meaning} */\nstatic const double ${name}_terms[] = ${list(fitted.map((c) => hexFloat(c, bits)))};`;
  };

  // These leave room for an exact product with any count of steps, or with any exponent.
  const exponentBits = Math.log2(maxExponent) + 1;
  const stepHead = roundToBits(LN2 / 16n, bits - exponentBits - 4);
  const onGrid = (x: Real): string => split(x, roundToPlaces(x, bits - exponentBits));
  const twoOverPi = divide(2n * ONE, PI);
  const words = range(1, Math.ceil((maxExponent - bits) / 32) + 7).map(
    (i) =>
      `0x${BigInt.asUintN(32, twoOverPi >> (SCALE - BigInt(32 * i)))
        .toString(16)
        .padStart(8, "0")}`,
  );

  return {
    exp: [
      `static const Step exp_step = ${list([
        hexFloat(divide(16n * ONE, LN2), bits),
        hexFloat((3n * ONE) << BigInt(bits - 2), bits),
        split(LN2 / 16n, stepHead),
      ])};`,
      pairs(
        "powers_of_two",
        range(0, 15).map((j) => split(exp((LN2 * BigInt(j)) / 16n))),
      ),
      fit("exp", "(e^r - 1 - r) / r^2", ratio(-22, 1000), ratio(22, 1000), (k) => ONE / factorial(k + 2)),
    ],
    log: [
      pair("ln2", onGrid(LN2)),
      pair("log2_e", split(divide(ONE, LN2))),
      pair("log10_e", split(divide(ONE, ln(10n * ONE)))),
      "enum { FIRST_LOGARITHM = 23 };",
      pairs(
        "logarithms",
        range(23, 45).map((n) => onGrid(ln(ratio(32, n)))),
      ),
      fit(
        "log",
        "(ln(1 + r) - r + r^2/2) / r^3",
        ratio(-23, 1000),
        ratio(23, 1000),
        (k) => alternating(k) * ratio(1, k + 3),
      ),
    ],
    reduce: [
      `enum { SHORT_BITS = ${shortBits} };`,
      `#define HALF_PI_BITS UINT64_C(0x${(roundToPlaces(PI / 2n, 63) >> (SCALE - 63n)).toString(16)})`,
      scalar("quarter_pi", PI / 4n),
      scalar("quadrants_per_unit", twoOverPi),
      pair("half_pi", split(PI / 2n, roundToBits(PI / 2n, shortBits))),
      `static const uint32_t two_over_pi[] = ${list(words)};`,
    ],
    trig: [
      fit(
        "sin",
        "(sin r - r) / r^3, in r^2",
        0n,
        ratio(617, 1000),
        (k) => (-alternating(k) * ONE) / factorial(2 * k + 3),
      ),
      fit(
        "cos",
        "(cos r - 1 + r^2/2) / r^4, in r^2",
        0n,
        ratio(617, 1000),
        (k) => (alternating(k) * ONE) / factorial(2 * k + 4),
      ),
    ],
    asin: [
      pair("half_pi", split(PI / 2n)),
      fit(
        "asin",
        "(asin x - x) / x^3, in x^2",
        0n,
        ONE / 4n,
        (k) => (ONE * factorial(2 * k + 2)) / (4n ** BigInt(k + 1) * factorial(k + 1) ** 2n * BigInt(2 * k + 3)),
      ),
    ],
    atan: [
      pairs(
        "arctangents",
        range(0, 8).map((j) => split(atan(ratio(j, 8)))),
      ),
      fit("atan", "(atan u - u) / u^3, in u^2", 0n, ONE / 256n, (k) => -alternating(k) * ratio(1, 2 * k + 3)),
    ],
    sinh: [fit("sinh", "(sinh x - x) / x^3, in x^2", 0n, ONE / 4n, (k) => ONE / factorial(2 * k + 3))],
  };
}

/** The text of each header in guest/runtime/libmin/math/tables, by file name. */
export function mathTables(): Map<string, string> {
  const [wide, narrow] = [tablesFor(FORMATS[0]), tablesFor(FORMATS[1])];
  return new Map(
    Object.entries(wide).map(([name, lines]) => [
      `${name}.h`,
      [
        "/* Written by `npx tsx scripts/math-tables/main.ts`. */",
        "/* clang-format off */",
        "#if DBL_MANT_DIG == 53",
        ...lines,
        "#else",
        ...(narrow[name] ?? []),
        "#endif",
        "",
      ].join("\n"),
    ]),
  );
}
