/* x^y is e^(y ln x). The exponent can be in the hundreds, so it is carried as a pair. */
#include "pair.h"

typedef enum { FRACTIONAL, ODD, EVEN } Parity;

static Parity parity_of(Bits magnitude) {
  if (magnitude >= POWER_BITS(DBL_MANT_DIG)) return EVEN;
  if (magnitude < POWER_BITS(0)) return FRACTIONAL;
  int exponent;
  Bits mantissa = unpack(magnitude, &exponent), unit = HIDDEN_BIT >> exponent;
  return mantissa & (unit - 1) ? FRACTIONAL : mantissa & unit ? ODD : EVEN;
}

OUTLINE_IF_FAST double positive_power(Bits x, double y) {
  if (x == POWER_BITS(0)) return 1;
  double extreme = (x > POWER_BITS(0)) == is_negative(y) ? 0 : infinity();
  if (!x || x == INFINITY_BITS || magnitude_of(y) >= POWER_BITS(DBL_MANT_DIG + 11)) return extreme;
  Pair exponent = normalised(libmin__multiply(libmin__log(x), pair(y, 0)));
  if (magnitude_of(exponent.hi) >= bits_of(DBL_MAX_EXP)) return extreme;
  int scale;
  double result = rounded(libmin__exp(exponent.hi, exponent.lo, &scale));
  return libmin_scalbn(result, scale);
}

double libmin_pow(double x, double y) {
  Bits base = magnitude_of(x), exponent = magnitude_of(y);
  if (!exponent || bits_of(x) == POWER_BITS(0)) return 1;
  if (base > INFINITY_BITS || exponent > INFINITY_BITS) return not_a_number();
  if (bits_of(y) == POWER_BITS(1)) return x * x;
  if (exponent == POWER_BITS(0)) return is_negative(y) ? 1 / x : x;
  if (bits_of(y) == POWER_BITS(-1) && !is_negative(x)) return libmin_sqrt(x);
  Parity parity = is_negative(x) ? parity_of(exponent) : EVEN;
  if (parity == FRACTIONAL && base && base != INFINITY_BITS) return not_a_number();
  return with_sign(positive_power(base, y), parity == ODD);
}

double libmin_exp2(double x) { return libmin_pow(2, x); }
