/* Horner's rule for a core without doubles. It rounds every product and sum as IEEE 754 does, and
   so gives the same bits as the soft-float helpers. It takes a third of their instructions, since
   the operands stay unpacked, and no sum can cancel, overflow or change its sign. */
#include "pair.h"

#if DBL_MANT_DIG == 53
/* A mantissa is held with its leading 1 in bit 61, and so with this many bits below its last. */
enum { GUARD_BITS = 9 };
#define LAST_PLACE ((uint64_t)1 << GUARD_BITS)
#define LEADING_ONE (HIDDEN_BIT << GUARD_BITS)

/* Zero and subnormal numbers come out wrong, but still too small to change any sum. */
static inline uint64_t mantissa_of(Bits bits) {
  return ((bits & (HIDDEN_BIT - 1)) | HIDDEN_BIT) << GUARD_BITS;
}

static inline int exponent_of(Bits bits) { return (int)(bits >> FRACTION_BITS & 0x7ff) - BIAS; }

/* Ties go to even. Bit 0 must be set if any bit below it was. */
static inline uint64_t to_nearest(uint64_t m) {
  return (m + (LAST_PLACE / 2 - 1 + ((uint32_t)m >> GUARD_BITS & 1))) & -LAST_PLACE;
}

/* The upper half of a product of two numbers under 2^63, with bit 0 set if the lower is not 0. */
static inline uint64_t upper_product(uint64_t a, uint64_t b) {
  uint32_t a1 = (uint32_t)(a >> 32), a0 = (uint32_t)a, b1 = (uint32_t)(b >> 32), b0 = (uint32_t)b;
  uint64_t low = (uint64_t)a0 * b0, middle = (uint64_t)a1 * b0 + (uint64_t)a0 * b1 + (low >> 32);
  return ((uint64_t)a1 * b1 + (middle >> 32)) | (((uint32_t)low | (uint32_t)middle) != 0);
}

double libmin__integer_polynomial(const double *coefficients, int count, double x) {
  uint64_t factor = mantissa_of(bits_of(x)) << 1;
  int factor_exponent = exponent_of(bits_of(x));
  Bits term = bits_of(coefficients[--count]);
  uint64_t sum = mantissa_of(term);
  int exponent = exponent_of(term);
  while (count--) {
    Bits product_sign = term ^ bits_of(x);
    uint64_t product = upper_product(sum, factor) << 1;
    exponent += factor_exponent + 1;
    if (product < LEADING_ONE) product <<= 1, exponent--;
    product = to_nearest(product);

    term = bits_of(coefficients[count]);
    int distance = exponent_of(term) - exponent;
    uint64_t part = distance > 62 ? 0 : product >> distance;
    if (distance > 62 || part << distance != product) part |= 1;
    sum = (product_sign ^ term) & SIGN_BIT ? mantissa_of(term) - part : mantissa_of(term) + part;
    exponent = exponent_of(term);
    if (sum >= 2 * LEADING_ONE)
      sum = sum >> 1 | (sum & 1), exponent++;
    else if (sum < LEADING_ONE)
      sum <<= 1, exponent--;
    sum = to_nearest(sum);
    if (sum >= 2 * LEADING_ONE) sum >>= 1, exponent++;
  }
  return from_bits((term & SIGN_BIT) | POWER_BITS(exponent) | ((sum >> GUARD_BITS) - HIDDEN_BIT));
}
#endif
