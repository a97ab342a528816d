/* The functions for long double that musl's sources in the bundled compiler leave out. They are
   written on top of the others, so that they suit a long double of any width. */
#include <errno.h>
#include <math.h>

#include "provide.h"

PROVIDE(long double, fabsl)(long double x) { return signbit(x) ? -x : x; }
PROVIDE(long double, copysignl)(long double x, long double y) {
  return !signbit(x) == !signbit(y) ? x : -x;
}
PROVIDE(long double, nanl)(const char *payload) { return (void)payload, NAN; }
PROVIDE(long double, fmaxl)(long double x, long double y) {
  return isnan(x) || x < y || (x == y && signbit(x)) ? y : x;
}
PROVIDE(long double, fminl)(long double x, long double y) { return -fmaxl(-x, -y); }
PROVIDE(long double, ceill)(long double x) { return -floorl(-x); }
PROVIDE(long double, truncl)(long double x) { return signbit(x) ? ceill(x) : floorl(x); }

PROVIDE(long double, floorl)(long double x) {
  long double near = rintl(x);
  return copysignl(near > x ? near - 1 : near, x);
}

PROVIDE(long double, roundl)(long double x) {
  long double whole = truncl(x);
  return fabsl(x - whole) >= 0.5L ? whole + copysignl(1, x) : whole;
}

PROVIDE(long double, modfl)(long double x, long double *whole) {
  *whole = truncl(x);
  return copysignl(isinf(x) ? 0 : x - *whole, x);
}

PROVIDE(long double, frexpl)(long double x, int *exponent) {
  *exponent = x == 0 || !isfinite(x) ? 0 : ilogbl(x) + 1;
  return scalbnl(x, -*exponent);
}

PROVIDE(long double, fmodl)(long double x, long double y) {
  long double rest = remainderl(fabsl(x), fabsl(y));
  return copysignl(rest < 0 ? rest + fabsl(y) : rest, x);
}

/* Newton's method doubles the right bits of double's root. The last step uses an exact residue. */
PROVIDE(long double, sqrtl)(long double x) {
  if (LDBL_MANT_DIG == DBL_MANT_DIG) return sqrt((double)x);
  if (x < 0) return errno = EDOM, NAN;
  if (x == 0 || !isfinite(x)) return x;
  int half = ilogbl(x) / 2;
  x = scalbnl(x, -2 * half);
  long double root = libmin_sqrt((double)x);
  root = (root + x / root) / 2;
  return scalbnl(root + fmal(-root, root, x) / (2 * root), half);
}

PROVIDE(long double, hypotl)(long double x, long double y) {
  if (LDBL_MANT_DIG == DBL_MANT_DIG) return hypot((double)x, (double)y);
  if (isinf(x) || isinf(y)) return INFINITY;
  int exponent;
  frexpl(fmaxl(fabsl(x), fabsl(y)), &exponent);
  x = scalbnl(x, -exponent);
  y = scalbnl(y, -exponent);
  return scalbnl(sqrtl(x * x + y * y), exponent);
}
