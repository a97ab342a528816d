/* libmin's conversions from text, with the errno that C asks for. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "provide.h"

#include "../../runtime/libmin/scan/scan.h"

/* libmin clamps, and a number that is exactly the limit is no error, so the digits are read again.
 */
static inline void check_integer(const char *s, int base, int is_signed, unsigned long long max) {
  Cursor in = {skip_space(s), (size_t)-1};
  if (take_sign(&in) && is_signed) max++;
  int has_prefix = peek(&in, 0) == '0' && (peek(&in, 1) | 32) == 'x';
  if (base == 0) base = has_prefix ? 16 : peek(&in, 0) == '0' ? 8 : 10;
  if (base == 16 && has_prefix) advance(&in, 2);
  unsigned long long n = 0;
  for (int digit; (digit = digit_value(peek(&in, 0))) < base; advance(&in, 1)) {
    if (n > (max - (unsigned)digit) / (unsigned)base) errno = ERANGE;
    n = n * (unsigned)base + (unsigned)digit;
  }
}

#define INTEGER(name, type, convert, is_signed, max)                                               \
  PROVIDE(type, name)(const char *s, char **end, int base) {                                       \
    type n = convert(s, end, base);                                                                \
    if (base < 0 || base == 1 || base > 36) errno = EINVAL;                                        \
    if (n == (max) || (is_signed && n == -(max) - 1)) check_integer(s, base, is_signed, max);      \
    return n;                                                                                      \
  }

INTEGER(strtol, long, libmin_strtol, 1, LONG_MAX)
INTEGER(strtoul, unsigned long, libmin_strtoul, 0, ULONG_MAX)
INTEGER(strtoll, long long, libmin_strtoll, 1, INT64_MAX)
INTEGER(strtoull, unsigned long long, libmin_strtoull, 0, UINT64_MAX)
INTEGER(strtoimax, intmax_t, libmin_strtoll, 1, INT64_MAX)
INTEGER(strtoumax, uintmax_t, libmin_strtoull, 0, UINT64_MAX)

/* For a result that is not normal. It is right only for "inf", "nan" and zero. */
static inline void check_real(const char *s, const char *stop) {
  Cursor in = {skip_space(s), (size_t)-1};
  take_sign(&in);
  int is_hex = peek(&in, 0) == '0' && (peek(&in, 1) | 32) == 'x';
  for (s = in.at + 2 * is_hex; s < stop && (*s == '0' || *s == '.');) s++;
  if (s < stop && digit_value(*s) < (is_hex ? 16 : 10)) errno = ERANGE;
}

#define REAL(name, type)                                                                           \
  PROVIDE(type, name)(const char *s, char **end) {                                                 \
    char *stop;                                                                                    \
    type x = libmin_##name(s, &stop);                                                              \
    if (!isnormal(x)) check_real(s, stop);                                                         \
    if (end) *end = stop;                                                                          \
    return x;                                                                                      \
  }

REAL(strtod, double)
REAL(strtof, float)

PROVIDE(int, atoi)(const char *s) { return libmin_atoi(s); }
PROVIDE(long, atol)(const char *s) { return libmin_atol(s); }
PROVIDE(long long, atoll)(const char *s) { return libmin_atoll(s); }
