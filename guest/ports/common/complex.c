/* Complex multiplication and division, with the infinities of C17 G.5.1. They replace the bundled
   compiler's helper routines, whose division is wrong on Arm. The file includes itself once for
   each real type. */
#ifndef REAL
#include <float.h>

#define REAL float
#define LIMIT(name) FLT_##name
#define SUFFIXED(name) name##f
#define ROUTINE(name) __##name##sc3
#include "complex.c"

#define REAL double
#define LIMIT(name) DBL_##name
#define SUFFIXED(name) name
#define ROUTINE(name) __##name##dc3
#include "complex.c"

#if LDBL_MANT_DIG == 113
#define REAL long double
#define LIMIT(name) LDBL_##name
#define SUFFIXED(name) name##l
#define ROUTINE(name) __##name##tc3
#include "complex.c"
#endif

#else
#define MAGNITUDE SUFFIXED(__builtin_fabs)
#define WITH_SIGN SUFFIXED(__builtin_copysign)
#define INFINITE ((REAL)__builtin_inf())
#define EITHER(test, x, y) (__builtin_##test(x) || __builtin_##test(y))
#define BOTH(test, x, y) (__builtin_##test(x) && __builtin_##test(y))

/* Of an infinite number, each part becomes 1 or 0, which keeps its direction. Of another, a NaN
 * becomes 0. */
static void SUFFIXED(make_finite)(REAL *real, REAL *imaginary) {
  int is_infinite = EITHER(isinf, *real, *imaginary);
  if (is_infinite || __builtin_isnan(*real)) *real = WITH_SIGN(__builtin_isinf(*real) != 0, *real);
  if (is_infinite || __builtin_isnan(*imaginary))
    *imaginary = WITH_SIGN(__builtin_isinf(*imaginary) != 0, *imaginary);
}

_Complex REAL ROUTINE(mul)(REAL a, REAL b, REAL c, REAL d) {
  REAL x = a * c - b * d, y = a * d + b * c;
  if (!BOTH(isnan, x, y)) return __builtin_complex(x, y);
  int has_infinity = EITHER(isinf, a, b) || EITHER(isinf, c, d) || EITHER(isinf, a * c, b * d) ||
                     EITHER(isinf, a * d, b * c);
  if (!has_infinity) return __builtin_complex(x, y);
  SUFFIXED(make_finite)(&a, &b);
  SUFFIXED(make_finite)(&c, &d);
  return __builtin_complex(INFINITE * (a * c - b * d), INFINITE * (a * d + b * c));
}

/* Smith's method (Algorithm 116, CACM 1962), which squares nothing. It needs |c| >= |d|. */
static _Complex REAL SUFFIXED(smith)(REAL a, REAL b, REAL c, REAL d) {
  REAL ratio = d / c, divisor = c + d * ratio;
  if (ratio == 0)
    return __builtin_complex((a + d * (b / c)) / divisor, (b - d * (a / c)) / divisor);
  return __builtin_complex((a + b * ratio) / divisor, (b - a * ratio) / divisor);
}

_Complex REAL ROUTINE(div)(REAL a, REAL b, REAL c, REAL d) {
  /* Away from both ends of the range, no sum overflows and no product loses bits. */
  REAL size = MAGNITUDE(a) + MAGNITUDE(b) + MAGNITUDE(c) + MAGNITUDE(d);
  REAL scale = size > LIMIT(MAX) / 2                ? 0.5
               : size < LIMIT(MIN) / LIMIT(EPSILON) ? 1 / LIMIT(EPSILON) / LIMIT(EPSILON)
                                                    : 1;
  REAL p = a * scale, q = b * scale, r = c * scale, s = d * scale;
  _Complex REAL z =
      MAGNITUDE(c) >= MAGNITUDE(d) ? SUFFIXED(smith)(p, q, r, s) : SUFFIXED(smith)(q, -p, s, -r);
  if (!BOTH(isnan, __real__ z, __imag__ z)) return z;
  if (c == 0 && d == 0)
    return __builtin_complex(WITH_SIGN(INFINITE, c) * a, WITH_SIGN(INFINITE, c) * b);
  int is_infinite = EITHER(isinf, a, b) && BOTH(isfinite, c, d),
      is_zero = EITHER(isinf, c, d) && BOTH(isfinite, a, b);
  if (!is_infinite && !is_zero) return z;
  SUFFIXED(make_finite)(&a, &b);
  SUFFIXED(make_finite)(&c, &d);
  REAL limit = is_zero ? 0 : INFINITE;
  return __builtin_complex(limit * (a * c + b * d), limit * (b * c - a * d));
}

#undef REAL
#undef LIMIT
#undef SUFFIXED
#undef ROUTINE
#endif
