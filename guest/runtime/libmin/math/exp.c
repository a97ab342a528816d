/* With x = (16 k + j) ln(2) / 16 + r, e^x is 2^k * 2^(j/16) * e^r, and r is at most 0.022. */
#include "pair.h"

typedef struct {
  double per_unit;
  double shift; /* A sum with it has no room for a fraction, so its low bits are an integer. */
  Pair size;
} Step;

#include "tables/exp.h"

/* e^x / 2^k. The low bits of *count are 16 k + j. */
INLINE_IF_FAST Pair unscaled(double hi, double lo, Bits *count) {
  const Step *step = &exp_step;
  if (!LIBMIN_SMALL) OPAQUE(step); /* One address then serves its members. */
  double shifted = hi * step->per_unit + step->shift, steps = shifted - step->shift;
  *count = bits_of(shifted);
  double r = (hi - steps * step->size.hi) + (lo - steps * step->size.lo);
  const Pair *power = &powers_of_two[(unsigned)*count % COUNT(powers_of_two)];
  return pair(power->hi, power->lo + power->hi * (r + r * r * FALLING_POLYNOMIAL(exp_terms, r)));
}

Pair libmin__exp(double hi, double lo, int *scale) {
  Bits count;
  Pair result = unscaled(hi, lo, &count);
  *scale = (int)((count - bits_of(exp_step.shift) + 0x8000) / COUNT(powers_of_two)) - 0x800;
  return result;
}

OUTLINE_IF_FAST double any_exp(double x) {
  Bits m = magnitude_of(x);
  if (!LIBMIN_SMALL && !m) return 1;
  if (m > INFINITY_BITS) return not_a_number();
  if (m >= bits_of(DBL_MAX_EXP)) return is_negative(x) ? 0 : infinity();
  int scale;
  double result = rounded(libmin__exp(x, 0, &scale));
  return libmin_scalbn(result, scale);
}

double libmin_exp(double x) {
#if !LIBMIN_SMALL
  /* Here the result is a normal number, so k is simply added to its exponent. */
  Bits exponent = magnitude_of(x) >> FRACTION_BITS;
  if (exponent - 1 < (bits_of(DBL_MAX_EXP / 2) >> FRACTION_BITS) - 1) {
    Bits count;
    /* Unlike 0, -0 changes no sum, so the compiler leaves it out. */
    double result = rounded(unscaled(x, -0.0, &count));
    return from_bits(bits_of(result) + (count / COUNT(powers_of_two) << FRACTION_BITS));
  }
#endif
  return any_exp(x);
}
