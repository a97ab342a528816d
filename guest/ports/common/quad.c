/* Multiplication and division of 128-bit floats, rounding to nearest. They replace the bundled
   compiler's helper routines, which round some results wrongly. */
#include <float.h>
#include <stdint.h>

#if LDBL_MANT_DIG == 113
typedef unsigned _BitInt(128) Bits;
typedef union {
  long double value;
  Bits bits;
} Quad;

#define FRACTION_BITS 112
#define BIAS 16383
#define TOP ((Bits)1 << FRACTION_BITS)
#define SIGN ((Bits)1 << 127)
#define INFINITE ((Bits)(2 * BIAS + 1) << FRACTION_BITS)
#define QUIET_NAN (INFINITE | TOP >> 1)
/* Kept below the last place of a result. The lowest is set if anything was lost below it. */
#define SPARE_BITS 3

/* Returns the significand with its leading one at TOP. */
static Bits unpack(Bits magnitude, int *exponent) {
  Bits significand = magnitude & (TOP - 1);
  *exponent = (int)(magnitude >> FRACTION_BITS);
  if (*exponent != 0) return significand | TOP;
  for (*exponent = 1; significand < TOP; significand <<= 1) --*exponent;
  return significand;
}

static Bits pack(Bits significand, int exponent) {
  if (exponent < -FRACTION_BITS - SPARE_BITS) return 0;
  for (; exponent < 1 || significand >= TOP << (SPARE_BITS + 1); exponent++)
    significand = significand >> 1 | (significand & 1);
  if (exponent > 2 * BIAS) return INFINITE;
  significand += (1 << (SPARE_BITS - 1)) - 1 + (significand >> SPARE_BITS & 1);
  /* The leading one, and any carry, add to the exponent. */
  return ((Bits)(exponent - 1) << FRACTION_BITS) + (significand >> SPARE_BITS);
}

static Bits multiply(Bits a, Bits b) {
  if (a > INFINITE || b > INFINITE) return QUIET_NAN;
  if (a == INFINITE || b == INFINITE) return a && b ? INFINITE : QUIET_NAN;
  if (!a || !b) return 0;
  int a_exponent, b_exponent;
  a = unpack(a, &a_exponent), b = unpack(b, &b_exponent);
  Bits a_low = (uint64_t)a, a_high = a >> 64, b_low = (uint64_t)b, b_high = b >> 64;
  Bits low = a_low * b_low, middle = a_low * b_high + a_high * b_low + (low >> 64);
  const int dropped = FRACTION_BITS - SPARE_BITS - 64;
  int is_inexact = (uint64_t)low || (uint64_t)middle << (64 - dropped);
  Bits product = (a_high * b_high << (64 - dropped)) + (middle >> dropped);
  return pack(product | is_inexact, a_exponent + b_exponent - BIAS);
}

static Bits divide(Bits a, Bits b) {
  if (a > INFINITE || b > INFINITE || (a == b && (!a || a == INFINITE))) return QUIET_NAN;
  if (a == INFINITE || !b) return INFINITE;
  if (b == INFINITE || !a) return 0;
  int a_exponent, b_exponent;
  a = unpack(a, &a_exponent), b = unpack(b, &b_exponent);
  if (a < b) a <<= 1, a_exponent--;
  Bits quotient = 0;
  for (int i = 0; i <= FRACTION_BITS + SPARE_BITS; i++, a <<= 1) {
    quotient <<= 1;
    if (a >= b) a -= b, quotient++;
  }
  return pack(quotient | (a != 0), a_exponent - b_exponent + BIAS);
}

static inline long double on_magnitudes(Bits operation(Bits, Bits), Quad a, Quad b) {
  return (Quad){.bits = operation(a.bits & ~SIGN, b.bits & ~SIGN) | ((a.bits ^ b.bits) & SIGN)}
      .value;
}

long double __multf3(long double a, long double b) {
  return on_magnitudes(multiply, (Quad){a}, (Quad){b});
}
long double __divtf3(long double a, long double b) {
  return on_magnitudes(divide, (Quad){a}, (Quad){b});
}
#endif
