/* The bundled compiler's helper routines include these functions, without errno, and would hide the
   C library's. glibc has each under a second name, which they do not hide. */
#include <features.h>

#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 27)
#if defined(__x86_64__) || defined(__aarch64__)
#define FORWARD_LONG(name, parameters, arguments)                                                  \
  long double name##f64x parameters(long double);                                                  \
  __attribute__((weak)) long double name##l parameters(long double) { return name##f64x arguments; }
#else
#define FORWARD_LONG(name, parameters, arguments)
#endif

#define FORWARD(name, parameters, arguments)                                                       \
  FORWARD_LONG(name, parameters, arguments)                                                        \
  double name##f64 parameters(double);                                                             \
  float name##f32 parameters(float);                                                               \
  __attribute__((weak)) double name parameters(double) { return name##f64 arguments; }             \
  __attribute__((weak)) float name##f parameters(float) { return name##f32 arguments; }

#define ONE(type) (type x)
#define TWO(type) (type x, type y)

FORWARD(sin, ONE, (x))
FORWARD(cos, ONE, (x))
FORWARD(tan, ONE, (x))
FORWARD(exp, ONE, (x))
FORWARD(exp2, ONE, (x))
FORWARD(log, ONE, (x))
FORWARD(log2, ONE, (x))
FORWARD(log10, ONE, (x))
FORWARD(sqrt, ONE, (x))
FORWARD(fmod, TWO, (x, y))
#endif
