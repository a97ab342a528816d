/* Numbers of nearly twice the precision, as the unevaluated sum of two doubles (Dekker, 1971).
   Everything in this folder assumes rounding to nearest, and that each operation rounds once. */
#ifndef LIBMIN_PAIR_H
#define LIBMIN_PAIR_H

#include "../form.h"
#include "../number/bits.h"

/* A fused multiply-add would change the last bit from one target to the next. */
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#endif

typedef struct {
  double hi, lo;
} Pair;

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define POLYNOMIAL(coefficients, x) polynomial(coefficients, COUNT(coefficients), x)
/* Below this, x * x is lost when it is added to 1. */
#define TINY_BITS POWER_BITS(-(DBL_MANT_DIG + 3) / 2)

/* The constant term comes first. */
static inline double polynomial(const double *coefficients, int count, double x) {
  double sum = coefficients[--count];
  while (count--) sum = sum * x + coefficients[count];
  return sum;
}

#if !defined(LIBMIN_SOFT_DOUBLE) && DBL_MANT_DIG == 53 &&                                          \
    ((defined(__riscv) && __riscv_flen < 64 && !defined(__riscv_zdinx)) ||                         \
     (defined(__arm__) && !(__ARM_FP & 8)))
#define LIBMIN_SOFT_DOUBLE
#endif

double libmin__integer_polynomial(const double *coefficients, int count, double x);

/* The same bits as POLYNOMIAL, where each term is under half of the one before it. */
#if LIBMIN_SMALL
#define FALLING_POLYNOMIAL POLYNOMIAL
#elif defined(LIBMIN_SOFT_DOUBLE)
#define FALLING_POLYNOMIAL(terms, x) libmin__integer_polynomial(terms, COUNT(terms), x)
#else
#define FALLING_POLYNOMIAL(terms, x) unrolled_polynomial(terms, COUNT(terms), x)

INLINE_IF_FAST double unrolled_polynomial(const double *coefficients, int count, double x) {
  OPAQUE(coefficients); /* One address then serves them all. */
  double sum = coefficients[count - 1];
  UNROLLED
  for (int i = count - 2; i >= 0; i--) sum = sum * x + coefficients[i];
  return sum;
}
#endif

/* Processors disagree about the NaN that an operation makes, so none is left to them. */
static inline double not_a_number(void) { return from_bits(NAN_BITS); }

static inline double infinity(void) { return from_bits(INFINITY_BITS); }

static inline double with_sign(double x, int negative) { return negative ? -x : x; }

/* The upper half of the significant bits. Its product with either half of a double is exact. */
static inline double head(double x) {
  return from_bits(bits_of(x) & ~(((Bits)1 << (DBL_MANT_DIG + 1) / 2) - 1));
}

static inline Pair pair(double hi, double lo) {
  Pair p = {hi, lo};
  return p;
}

/* Exact, provided that `large` is zero or its exponent is no less than that of `small`. */
static inline Pair exact_sum(double large, double small) {
  double sum = large + small;
  return pair(sum, (large - sum) + small);
}

/* With the same proviso as exact_sum. */
static inline Pair pair_add(Pair large, Pair small) {
  Pair sum = exact_sum(large.hi, small.hi);
  return pair(sum.hi, sum.lo + (large.lo + small.lo));
}

static inline Pair pair_negate(Pair p) { return pair(-p.hi, -p.lo); }

static inline Pair normalised(Pair p) { return exact_sum(p.hi, p.lo); }

static inline double rounded(Pair p) { return p.hi + p.lo; }

/* These keep about one and a half times the precision, if each `lo` is small enough for that. */
Pair libmin__multiply(Pair a, Pair b);
Pair libmin__divide(Pair numerator, Pair denominator);
Pair libmin__root(Pair square);

/* e^x / 2^*scale, which is about 1 to 2. The result must be within reach of a double. */
Pair libmin__exp(double hi, double lo, int *scale);
/* Of a positive, finite number. */
Pair libmin__log(Bits x);
/* Takes the nearest multiple of pi/2 from a finite x >= 0. Only the low two bits of *quadrant
 * count. */
Pair libmin__reduce_angle(double x, unsigned *quadrant);

#endif
