/* Polynomials on [-pi/4, pi/4], to which every argument is reduced first. */
#include "pair.h"

#include "tables/trig.h"

static double sine(Pair r) {
  double z = r.hi * r.hi;
  return r.hi + (r.lo + z * (r.hi * FALLING_POLYNOMIAL(sin_terms, z) - 0.5 * r.lo));
}

/* 1 - r^2/2 is most of the result, so the head of r is squared exactly. */
INLINE_IF_FAST Pair cosine(Pair r) {
  double z = r.hi * r.hi, r_head = head(r.hi), minus_half = -0.5 * r_head;
  Pair most = exact_sum(1, minus_half * r_head);
  double square_rest = ((r.hi - r_head) + r.lo) * (minus_half - 0.5 * r.hi);
  return pair(most.hi, z * z * FALLING_POLYNOMIAL(cos_terms, z) + (most.lo + square_rest));
}

/* A quotient adds the errors of its two sides, so the tangent needs a better sine. */
static Pair precise_sine(Pair r) {
  double z = r.hi * r.hi;
  Pair factor = exact_sum(sin_terms[0], z * polynomial(sin_terms + 1, COUNT(sin_terms) - 1, z));
  return pair_add(r, libmin__multiply(libmin__multiply(libmin__multiply(r, r), r), factor));
}

/* sin(|x| + quarter_turns * pi/2) */
OUTLINE_IF_FAST double turned_sine(double x, unsigned quarter_turns) {
  if (magnitude_of(x) >= INFINITY_BITS) return not_a_number();
  unsigned quadrant;
  Pair r = libmin__reduce_angle(from_bits(magnitude_of(x)), &quadrant);
  quadrant += quarter_turns;
  return with_sign(quadrant & 1 ? rounded(cosine(r)) : sine(r), quadrant & 2);
}

/* Up to just under pi/4, the fast form leaves out the reduction and every sum with its zero `lo`.
 */
static int skips_reduction(double x) {
  return !LIBMIN_SMALL && magnitude_of(x) < bits_of(0x1.92p-1);
}

double libmin_sin(double x) {
  if (magnitude_of(x) < TINY_BITS) return x;
  if (!skips_reduction(x)) return turned_sine(x, is_negative(x) ? 2 : 0);
  double z = x * x;
  return x + z * (x * FALLING_POLYNOMIAL(sin_terms, z));
}

double libmin_cos(double x) {
  if (magnitude_of(x) < TINY_BITS) return 1;
  return skips_reduction(x) ? rounded(cosine(pair(x, -0.0))) : turned_sine(x, 1);
}

double libmin_tan(double x) {
  if (magnitude_of(x) < TINY_BITS) return x;
  if (magnitude_of(x) >= INFINITY_BITS) return not_a_number();
  unsigned quadrant;
  Pair r = libmin__reduce_angle(from_bits(magnitude_of(x)), &quadrant);
  Pair s = precise_sine(r), c = normalised(cosine(r));
  Pair ratio = quadrant & 1 ? libmin__divide(c, pair_negate(s)) : libmin__divide(s, c);
  return with_sign(rounded(ratio), is_negative(x));
}
