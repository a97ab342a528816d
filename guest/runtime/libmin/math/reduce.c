#include "pair.h"

#include "tables/reduce.h"

enum { WINDOW = 6 }; /* words of 2/pi that matter to any one argument */

/* 32 bits of 2/pi, from the one that weighs 2^-(position + 1); 2/pi has only zeros before 2^-1. */
static uint32_t two_over_pi_at(int position) {
  if (position <= -32) return 0;
  if (position < 0) return two_over_pi[0] >> -position;
  const uint32_t *word = &two_over_pi[(unsigned)position / 32];
  unsigned shift = (unsigned)position % 32;
  return word[0] << shift | word[1] >> 1 >> (31 - shift);
}

static uint64_t high_product(uint64_t a, uint64_t b) {
  uint32_t a1 = (uint32_t)(a >> 32), a0 = (uint32_t)a, b1 = (uint32_t)(b >> 32), b0 = (uint32_t)b;
  return (uint64_t)a1 * b1 + ((uint64_t)a1 * b0 >> 32) + ((uint64_t)a0 * b1 >> 32);
}

/* Payne and Hanek (1983): x * 2/pi modulo 4, in integers. Bits of 2/pi before the window only add
   multiples of 4, and the window outlasts the 62 bits that can cancel in binary64. */
OUTLINE_IF_FAST Pair reduce_exactly(double x, unsigned *quadrant) {
  int exponent;
  uint64_t mantissa = unpack(bits_of(x), &exponent), carry = 0;
  uint32_t product[WINDOW];
  for (int i = WINDOW; i--;) {
    uint32_t word = two_over_pi_at(exponent - FRACTION_BITS - 2 + 32 * i);
    uint64_t low = (uint64_t)(uint32_t)mantissa * word + (uint32_t)carry;
    product[i] = (uint32_t)low;
    carry = (carry >> 32) + (low >> 32) + (uint64_t)(uint32_t)(mantissa >> 32) * word;
  }

  int negative = product[0] >> 29 & 1; /* past a half, so measure from the next multiple */
  *quadrant = (unsigned)(product[0] >> 30) + (unsigned)negative;
  uint32_t flip = -(uint32_t)negative;
  uint64_t top = (product[0] ^ flip) & 0x3fffffff;
  int used = 1, scale = -30; /* the fraction is top * 2^scale */
  for (; !(top >> 32) && used < WINDOW - 1; scale -= 32) top = top << 32 | (product[used++] ^ flip);
  for (uint32_t next = product[used] ^ flip; !(top >> 63); next <<= 1, scale--)
    top = top << 1 | next >> 31;

  /* Writing a field under the leading 1 of a double, then taking that 1 away, converts it exactly.
   */
  uint64_t angle = high_product(top, HALF_PI_BITS);
  double hi = from_bits(POWER_BITS(0) | (Bits)(angle >> (64 - FRACTION_BITS))) - 1;
  double lo = from_bits(POWER_BITS(0) | (Bits)(angle << FRACTION_BITS >> (64 - FRACTION_BITS))) - 1;
  double unit = with_sign(from_bits(POWER_BITS(scale + 65)), negative);
  return exact_sum(hi * unit, lo * DBL_EPSILON * unit);
}

/* Cody and Waite: half_pi.hi has SHORT_BITS bits, so its product with the count is exact. */
static Pair reduce_short(double x, unsigned *quadrant) {
  if (!LIBMIN_SMALL && bits_of(x) >= bits_of(0x1.93p-1) && bits_of(x) < bits_of(0x1.2dp1)) {
    *quadrant = 1; /* well within pi/4 to 3 pi/4 */
    return exact_sum(x - half_pi.hi, -half_pi.lo);
  }
  const double shift = 1.5 / DBL_EPSILON;
  double shifted = x * quadrants_per_unit + shift, count = shifted - shift;
  *quadrant = (unsigned)bits_of(shifted);
  return exact_sum(x - count * half_pi.hi, count * -half_pi.lo);
}

Pair libmin__reduce_angle(double x, unsigned *quadrant) {
  *quadrant = 0;
  if (bits_of(x) <= bits_of(quarter_pi)) return pair(x, 0);
  if (bits_of(x) < POWER_BITS(DBL_MANT_DIG - SHORT_BITS)) {
    Pair rest = reduce_short(x, quadrant);
    /* Good unless so much has cancelled that the rounding of the second product shows. */
    if (magnitude_of(rest.hi) + ((Bits)(SHORT_BITS - 7) << FRACTION_BITS) > bits_of(x)) return rest;
  }
  return reduce_exactly(x, quadrant);
}
