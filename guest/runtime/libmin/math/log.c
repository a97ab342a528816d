/* With x = 2^k m and m near 1, ln x is k ln 2 + ln(32/n) + ln(1 + r). Here n/32 is about 1/m, and
   has so few bits that r = m n/32 - 1 is exact; r is at most 0.023. */
#include "pair.h"

#include "tables/log.h"

/* Returns the first two terms; `hi` is exact, as both tables' `hi` are multiples of one unit. */
INLINE_IF_FAST Pair reduce(Bits x, double *r) {
  int k;
  Bits mantissa = unpack(x, &k);
  unsigned top = (unsigned)(mantissa >> (FRACTION_BITS - 9)); /* 512 to 1023 */
  int halve = top >= 724;                                     /* from the square root of 2 */
  unsigned n = ((16384u << halve) + top / 2) / top;
  double twos = k + halve;
#if LIBMIN_SMALL
  double m = from_bits(POWER_BITS(-halve) | (mantissa - HIDDEN_BIT)), m_head = head(m);
  double c = (double)(int)n * 0.03125;
  *r = (m_head * c - 1) + (m - m_head) * c;
#else
  int64_t units = (int64_t)(mantissa * (n << !halve)) - (int64_t)(HIDDEN_BIT << 6);
  *r = (double)units * (DBL_EPSILON / 64);
#endif
  const Pair *entry = &logarithms[n - FIRST_LOGARITHM];
  return pair(twos * ln2.hi + entry->hi, twos * ln2.lo + entry->lo);
}

Pair libmin__log(Bits x) {
  double r;
  Pair base = reduce(x, &r);
  double r_head = head(r), minus_half = -0.5 * r_head;
  Pair linear = exact_sum(base.hi, r), quadratic = exact_sum(linear.hi, minus_half * r_head);
  double rest =
      r * r * r * FALLING_POLYNOMIAL(log_terms, r) + (r - r_head) * (minus_half - 0.5 * r);
  return exact_sum(quadratic.hi, rest + (base.lo + linear.lo + quadratic.lo));
}

static int is_ordinary(double x) { return bits_of(x) - 1 < INFINITY_BITS - 1; }

static double special(double x) {
  return !magnitude_of(x) ? -infinity() : bits_of(x) == INFINITY_BITS ? x : not_a_number();
}

double libmin_log(double x) {
  if (!is_ordinary(x)) return special(x);
  if (!LIBMIN_SMALL && bits_of(x) == POWER_BITS(0)) return 0;
  double r;
  Pair base = reduce(bits_of(x), &r), linear = exact_sum(base.hi, r);
  return linear.hi + (base.lo + linear.lo + r * r * (r * FALLING_POLYNOMIAL(log_terms, r) - 0.5));
}

double libmin_log2(double x) {
  return is_ordinary(x) ? rounded(libmin__multiply(libmin__log(bits_of(x)), log2_e)) : special(x);
}

double libmin_log10(double x) {
  return is_ordinary(x) ? rounded(libmin__multiply(libmin__log(bits_of(x)), log10_e)) : special(x);
}
