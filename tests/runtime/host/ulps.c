/* Reads what portable/maths.c prints, and prints each function's largest error in ulps. The
   reference is the host's long double, which has at least 11 bits more. */
#define _GNU_SOURCE
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(LDBL_MANT_DIG >= 64, "the reference must be wider than a double");

static int precision;

static long double decode(uint64_t bits) {
  union {
    uint64_t bits;
    double value;
  } wide = {bits};
  union {
    uint32_t bits;
    float value;
  } narrow = {(uint32_t)bits};
  /* Widening quietens a signalling NaN, which Annex F does not speak of. */
  return precision == 53 ? wide.value : narrow.value;
}

static long double to_format(long double x) { return precision == 53 ? (double)x : (float)x; }

static long double reference(const char *name, long double x, long double y) {
#define UNARY(f)                                                                                   \
  if (!strcmp(name, #f)) return f##l(x)
#define BINARY(f)                                                                                  \
  if (!strcmp(name, #f)) return f##l(x, y)
#define IS(f) !strcmp(name, #f)
  UNARY(exp);
  UNARY(exp2);
  UNARY(log);
  UNARY(log2);
  UNARY(log10);
  UNARY(sin);
  UNARY(cos);
  UNARY(tan);
  UNARY(asin);
  UNARY(acos);
  UNARY(atan);
  UNARY(sinh);
  UNARY(cosh);
  UNARY(tanh);
  UNARY(fabs);
  UNARY(floor);
  UNARY(ceil);
  UNARY(trunc);
  UNARY(round);
  BINARY(pow);
  BINARY(atan2);
  BINARY(hypot);
  BINARY(fmod);
  BINARY(copysign);
  int exponent;
  if (IS(fmax)) return x == 0 && y == 0 ? x + y : fmaxl(x, y);
  if (IS(fmin)) return x == 0 && y == 0 ? -(-x - y) : fminl(x, y);
  if (IS(sqrt)) return precision == 53 ? sqrt((double)x) : sqrtf((float)x);
  if (IS(sqrtf)) return sqrtf((float)x);
  if (IS(fabsf)) return fabsf((float)x);
  if (IS(scalbn)) return to_format(scalbnl(x, (int)y));
  if (IS(modf)) return modfl(x, &y);
  if (IS(frexp)) return frexpl(x, &exponent);
  if (IS(frexp_exponent)) return frexpl(x, &exponent), isfinite(x) ? exponent : 0;
  if (IS(classify)) return !!isnan(x) + 2 * !!isinf(x) + 4 * !!isfinite(x) + 8 * !!signbit(x);
  return NAN;
}

/* Infinite when a NaN, an infinity or a sign is wrong. */
static double error_of(long double ours, long double exact) {
  if (isnan(exact) || isnan(ours)) return isnan(exact) && isnan(ours) ? 0 : INFINITY;
  if (!signbit(ours) != !signbit(exact)) return INFINITY;
  if (isinf(to_format(exact)) || exact == 0) return ours == to_format(exact) ? 0 : INFINITY;
  int least = precision == 53 ? DBL_MIN_EXP - 1 : FLT_MIN_EXP - 1;
  int exponent = ilogbl(exact) < least ? least : ilogbl(exact);
  return (double)scalbnl(fabsl(ours - exact), precision - 1 - exponent);
}

/* PRECISION is the precision that the samples must have. */
int main(void) {
  char line[128], name[32], worst_line[128];
  double worst = -1;
  if (scanf("precision %d\n", &precision) != 1 || precision != PRECISION) return 1;
  while (fgets(line, sizeof line, stdin)) {
    uint64_t x, y, result;
    if (sscanf(line, "%31s %" SCNx64 " %" SCNx64 " %" SCNx64, name, &x, &y, &result) == 4) {
      double error = error_of(decode(result), reference(name, decode(x), decode(y)));
      if (error > worst) worst = error, strcpy(worst_line, line);
    } else if (!strcmp(line, "end\n")) {
      printf("%.4f %s", isinf(worst) ? 9999 : worst, worst_line);
      worst = -1;
    }
  }
  return 0;
}
