/* libmin's functions with errno. Those for float work in double, and so are nearly always exactly
   rounded. Those for long double have the precision of double. */
#include <errno.h>
#include <math.h>

#include "provide.h"

/* C17 7.12.1. `underflows` is set where a result of zero cannot be exact. */
#define REPORTING(name, type)                                                                      \
  static inline type name(type result, type x, type y, int underflows) {                           \
    if (isnormal(result) || isnan(x) || isnan(y)) return result;                                   \
    if (isnan(result))                                                                             \
      errno = EDOM;                                                                                \
    else if (isfinite(x) && isfinite(y) && (isinf(result) || (underflows && result == 0)))         \
      errno = ERANGE;                                                                              \
    return result;                                                                                 \
  }
REPORTING(reported, double)
REPORTING(reported_float, float)
REPORTING(reported_long, long double)

#define UNARY(name, single, underflows)                                                            \
  PROVIDE(double, name)(double x) { return reported(libmin_##name(x), x, 1, underflows); }         \
  PROVIDE(float, single)(float x) {                                                                \
    return reported_float((float)libmin_##name(x), x, 1, underflows);                              \
  }

#define BINARY(name, single, underflows)                                                           \
  PROVIDE(double, name)(double x, double y) {                                                      \
    return reported(libmin_##name(x, y), x, y, underflows);                                        \
  }                                                                                                \
  PROVIDE(float, single)(float x, float y) {                                                       \
    return reported_float((float)libmin_##name(x, y), x, y, underflows);                           \
  }

#define EXACT(name, single)                                                                        \
  PROVIDE(double, name)(double x) { return libmin_##name(x); }                                     \
  PROVIDE(float, single)(float x) { return (float)libmin_##name(x); }

#define THROUGH_DOUBLE(extended, name)                                                             \
  PROVIDE(long double, extended)(long double x) { return name((double)x); }

/* These are musl's, which set no errno. The build gives each the prefix libc__quiet_. */
#define MUSLS(type, name, report, underflows)                                                      \
  type libc__quiet_##name(type);                                                                   \
  PROVIDE(type, name)(type x) { return report(libc__quiet_##name(x), x, 1, underflows); }

#define MUSLS_WITH_TWO(type, name, report, second, underflows)                                     \
  type libc__quiet_##name(type, second);                                                           \
  PROVIDE(type, name)(type x, second y) {                                                          \
    return report(libc__quiet_##name(x, y), x, y != y ? NAN : 1, underflows);                      \
  }

#define REMAINDER(type, name, report, suffix)                                                      \
  PROVIDE(type, name)(type x, type y) { return report(remquo##suffix(x, y, &(int){0}), x, y, 0); }

MUSLS(double, acosh, reported, 0)
MUSLS(double, atanh, reported, 0)
MUSLS(float, atanhf, reported_float, 0)
MUSLS(double, expm1, reported, 0)
MUSLS(float, expm1f, reported_float, 0)
MUSLS(double, log1p, reported, 0)
MUSLS(float, log1pf, reported_float, 0)
MUSLS(double, lgamma, reported, 0)
MUSLS(float, lgammaf, reported_float, 0)
MUSLS(double, tgamma, reported, 1)
MUSLS(float, tgammaf, reported_float, 1)
MUSLS_WITH_TWO(double, scalbn, reported, int, x != 0)
MUSLS_WITH_TWO(float, scalbnf, reported_float, int, x != 0)
MUSLS_WITH_TWO(long double, scalbnl, reported_long, int, x != 0)
MUSLS_WITH_TWO(double, nextafter, reported, double, x != 0)
MUSLS_WITH_TWO(float, nextafterf, reported_float, float, x != 0)
REMAINDER(double, remainder, reported, )
REMAINDER(float, remainderf, reported_float, f)
REMAINDER(long double, remainderl, reported_long, l)
THROUGH_DOUBLE(lgammal, lgamma)

UNARY(sin, sinf, 0)
UNARY(cos, cosf, 0)
UNARY(tan, tanf, 0)
UNARY(asin, asinf, 0)
UNARY(acos, acosf, 0)
UNARY(atan, atanf, 0)
UNARY(sinh, sinhf, 0)
UNARY(cosh, coshf, 0)
UNARY(tanh, tanhf, 0)
UNARY(log, logf, 0)
UNARY(log2, log2f, 0)
UNARY(log10, log10f, 0)
UNARY(exp, expf, 1)
UNARY(exp2, exp2f, 1)
BINARY(pow, powf, x != 0)
BINARY(atan2, atan2f, 0)
BINARY(hypot, hypotf, 0)
BINARY(fmod, fmodf, 0)
BINARY(fmax, fmaxf, 0)
BINARY(fmin, fminf, 0)
EXACT(floor, floorf)
EXACT(ceil, ceilf)
EXACT(trunc, truncf)
EXACT(round, roundf)
THROUGH_DOUBLE(sinl, sin)
THROUGH_DOUBLE(cosl, cos)
THROUGH_DOUBLE(tanl, tan)
THROUGH_DOUBLE(atanl, atan)

PROVIDE(double, sqrt)(double x) { return reported(libmin_sqrt(x), x, 1, 0); }
PROVIDE(float, sqrtf)(float x) { return reported_float(libmin_sqrtf(x), x, 1, 0); }
PROVIDE(double, fabs)(double x) { return libmin_fabs(x); }
PROVIDE(float, fabsf)(float x) { return libmin_fabsf(x); }
PROVIDE(double, copysign)(double x, double y) { return libmin_copysign(x, y); }
PROVIDE(float, copysignf)(float x, float y) { return __builtin_copysignf(x, y); }
PROVIDE(double, ldexp)(double x, int n) { return reported(libmin_ldexp(x, n), x, 1, x != 0); }
PROVIDE(double, frexp)(double x, int *exponent) { return libmin_frexp(x, exponent); }
PROVIDE(float, frexpf)(float x, int *exponent) { return (float)libmin_frexp(x, exponent); }
PROVIDE(double, modf)(double x, double *whole) { return libmin_modf(x, whole); }
PROVIDE(double, fdim)(double x, double y) { return reported(x <= y ? 0 : x - y, x, y, 0); }
PROVIDE(double, exp10)(double x) { return pow(10, x); }
PROVIDE(float, exp10f)(float x) { return powf(10, x); }
PROVIDE(float, acoshf)(float x) { return (float)acosh(x); }
PROVIDE(float, cbrtf)(float x) { return (float)cbrt(x); }
PROVIDE(double, nan)(const char *payload) { return (void)payload, NAN; }
PROVIDE(float, nanf)(const char *payload) { return (void)payload, NAN; }
PROVIDE(int, finite)(double x) { return isfinite(x); }
PROVIDE(long, lrint)(double x) { return (long)rint(x); }
PROVIDE(long, lrintf)(float x) { return (long)rintf(x); }
PROVIDE(void, sincos)(double x, double *sine, double *cosine) { *sine = sin(x), *cosine = cos(x); }
PROVIDE(void, sincosf)(float x, float *sine, float *cosine) { *sine = sinf(x), *cosine = cosf(x); }

PROVIDE(float, modff)(float x, float *whole) {
  double wide;
  float fraction = (float)libmin_modf(x, &wide);
  *whole = (float)wide;
  return fraction;
}

/* A sum that is too large to have a fraction is rounded as the current mode says. */
#define NEAREST(name, type, epsilon, with_sign)                                                    \
  PROVIDE(type, name)(type x) {                                                                    \
    if (!(x < 1 / epsilon && x > -1 / epsilon)) return x;                                          \
    type large = with_sign(1 / epsilon, x);                                                        \
    volatile type sum = x + large;                                                                 \
    return with_sign(sum - large, x);                                                              \
  }
NEAREST(rint, double, DBL_EPSILON, copysign)
NEAREST(rintf, float, FLT_EPSILON, copysignf)

/* One step of Newton's method mends the error of 1/3 as a double. */
PROVIDE(double, cbrt)(double x) {
  if (x == 0 || !isfinite(x)) return x;
  double root = libmin_copysign(libmin_pow(libmin_fabs(x), 1.0 / 3), x);
  return root + (x / (root * root) - root) / 3;
}
