/* Every operation that a compiler turns into a call to a helper routine. Each prints a hash of its
   results for corner cases and seeded random operands, which must be the same with any compiler. */
#include "libmin.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#ifndef RANDOM_OPERANDS
#define RANDOM_OPERANDS 14
#endif

static uint32_t hash, state;

static uint64_t next(void) {
  uint64_t bits = 0;
  for (int i = 0; i < 2; i++) {
    state ^= state << 13, state ^= state >> 17, state ^= state << 5;
    bits = bits << 32 | state;
  }
  return bits;
}

static void take(const void *bytes, size_t n) {
  for (const uint8_t *s = bytes; n--;) hash = (hash << 5 | hash >> 27) + (hash >> 3) + *s++ + 1;
}

static void report(const char *type, const char *operation) {
  libmin_printf("%s %s: %" PRIx32 "\n", type, operation, hash);
  hash = 0;
}

/* A NaN's sign and payload are the library's choice. */
#define TAKE(value)                                                                                \
  do {                                                                                             \
    __typeof__(value) result = (value);                                                            \
    if (result == result)                                                                          \
      take(&result, sizeof result);                                                                \
    else                                                                                           \
      take("NaN", 3);                                                                              \
  } while (0)

#define ON_EACH(values, condition, expression)                                                     \
  for (size_t i = 0; i < COUNT(values); i++) {                                                     \
    __typeof__(+values[0]) a = values[i];                                                          \
    if (condition) TAKE(expression);                                                               \
  }                                                                                                \
  report(#values, #expression);

#define ON_PAIRS(values, condition, expression)                                                    \
  for (size_t i = 0; i < COUNT(values); i++)                                                       \
    for (size_t j = 0; j < COUNT(values); j++) {                                                   \
      __typeof__(+values[0]) a = values[i], b = values[j], c;                                      \
      (void)c;                                                                                     \
      if (condition) TAKE(expression);                                                             \
    }                                                                                              \
  report(#values, #expression);

#ifdef __SIZEOF_INT128__
typedef __int128 int128_t;
typedef unsigned __int128 uint128_t;
#define WITH_128(...) __VA_ARGS__
#else
#define WITH_128(...)
#endif

#if LDBL_MANT_DIG == 113
typedef long double quad;
#define WITH_QUAD(...) __VA_ARGS__
#elif defined(__SIZEOF_FLOAT128__)
typedef __float128 quad;
#define WITH_QUAD(...) __VA_ARGS__
#else
#define WITH_QUAD(...)
#endif

#ifdef __FLT16_MANT_DIG__
#define WITH_HALF(...) __VA_ARGS__
#else
#define WITH_HALF(...)
#endif

#define BITS(x) (8 * (int)sizeof(x))

/* The largest random operands have the top bit set, and the smallest only a few bits. */
#define INTEGERS(name, Type, Unsigned)                                                             \
  static volatile Type name[10 + RANDOM_OPERANDS];                                                 \
  __attribute__((noinline)) static void check_##name(void) {                                       \
    const Unsigned top = (Unsigned)1 << (BITS(Type) - 1), middle = (Unsigned)1 << BITS(Type) / 2;  \
    const Unsigned corners[10] = {0,       1,       3,      -1,         top,                       \
                                  top - 1, top + 1, middle, middle - 1, top + (top >> 24) + 1};    \
    state = 1;                                                                                     \
    for (size_t i = 0; i < COUNT(name); i++) {                                                     \
      Unsigned random = (Unsigned)next() << BITS(Type) / 2;                                        \
      random ^= next();                                                                            \
      name[i] = i < 10 ? corners[i]                                                                \
                       : (Unsigned)((Type)random >> (i - 10) * BITS(Type) / RANDOM_OPERANDS);      \
    }                                                                                              \
    ON_PAIRS(name, 1, (Unsigned)a * (Unsigned)b)                                                   \
    ON_PAIRS(name, b && b != (Type) - 1, a / b)                                                    \
    ON_PAIRS(name, b && b != (Type) - 1, a % b)                                                    \
    ON_PAIRS(name, 1, (Unsigned)a << (b & (BITS(Type) - 1)))                                       \
    ON_PAIRS(name, 1, a >> (b & (BITS(Type) - 1)))                                                 \
    ON_PAIRS(name, 1, __builtin_mul_overflow(a, b, &c) ? ~c : c)                                   \
    ON_EACH(name, (uint64_t)a, __builtin_clzll(a) * 100 + __builtin_ctzll(a))                      \
    ON_EACH(name, (uint32_t)a, __builtin_clz(a) * 100 + __builtin_ctz(a))                          \
    ON_EACH(name, 1, __builtin_popcountll(a) * 100 + __builtin_popcount(a))                        \
    ON_EACH(name, 1, __builtin_ffsll(a) * 100 + __builtin_parityll(a))                             \
    ON_EACH(name, 1, __builtin_bswap64(a) + __builtin_bswap32(a))                                  \
    ON_EACH(name, 1, (float)a)                                                                     \
    ON_EACH(name, 1, (double)a)                                                                    \
    WITH_QUAD(ON_EACH(name, 1, (quad)a))                                                           \
    WITH_HALF(ON_EACH(name, 1, (_Float16)a))                                                       \
  }

INTEGERS(int32, int32_t, uint32_t)
INTEGERS(uint32, uint32_t, uint32_t)
INTEGERS(int64, int64_t, uint64_t)
INTEGERS(uint64, uint64_t, uint64_t)
WITH_128(INTEGERS(int128, int128_t, uint128_t) INTEGERS(uint128, uint128_t, uint128_t))

/* Each corner is an exponent field, and the byte that fills the fraction above its last one. */
static void make_real(volatile void *to, size_t size, int exponent_bits, size_t i) {
  const int most = (1 << exponent_bits) - 1, bias = most / 2, shift = 15 - exponent_bits;
  const int corners[][3] = {{0, 0, 0},
                            {0, 0, 1},
                            {0, 255, 255},
                            {1, 0, 0},
                            {bias, 0, 0},
                            {bias, 0, 1},
                            {bias - 1, 255, 255},
                            {bias + 1, 128, 0},
                            {most - 1, 255, 255},
                            {most, 0, 0},
                            {most, 255, 0}};
  const int is_corner = i / 2 < COUNT(corners), *corner = corners[is_corner ? i / 2 : 0];
  const int spreads[] = {bias + next() % 14, bias + (int)(next() % 127), next() % 30, next()};
  volatile uint8_t *bytes = to;
  for (size_t at = 0; at < size; at++) bytes[at] = is_corner ? corner[at ? 1 : 2] : next();
  unsigned exponent = is_corner ? corner[0] : (unsigned)spreads[i / 2 % 4] % most;
  unsigned top = (i % 2) << 15 | exponent << shift |
                 ((bytes[size - 1] << 8 | bytes[size - 2]) & ((1 << shift) - 1));
  bytes[size - 1] = top >> 8, bytes[size - 2] = top;
}

#define WITHIN(low, high) ((double)a > low && (double)a < high)
#define TO_INTEGERS(name)                                                                          \
  ON_EACH(name, WITHIN(-0x1p31, 0x1p31), (int32_t)a)                                               \
  ON_EACH(name, WITHIN(-1, 0x1p32), (uint32_t)a)                                                   \
  ON_EACH(name, WITHIN(-0x1p63, 0x1p63), (int64_t)a)                                               \
  ON_EACH(name, WITHIN(-1, 0x1p64), (uint64_t)a)                                                   \
  WITH_128(ON_EACH(name, WITHIN(-0x1p127, 0x1p127), (int128_t)a)                                   \
               ON_EACH(name, WITHIN(-1, 0x1p128), (uint128_t)a))

#define REALS(name, Type, exponent_bits)                                                           \
  static volatile Type name[22 + 2 * RANDOM_OPERANDS];                                             \
  __attribute__((noinline)) static void check_##name(void) {                                       \
    state = 2;                                                                                     \
    for (size_t i = 0; i < COUNT(name); i++) make_real(&name[i], sizeof(Type), exponent_bits, i);  \
    ON_PAIRS(name, 1, (Type)(a + b))                                                               \
    ON_PAIRS(name, 1, (Type)(a - b))                                                               \
    ON_PAIRS(name, 1, (Type)(a * b))                                                               \
    ON_PAIRS(name, 1, (Type)(a / b))                                                               \
    ON_PAIRS(name, 1, (a < b) + 2 * (a <= b) + 4 * (a == b) + 8 * (a != b))                        \
    ON_PAIRS(name, 1, (a > b) + 2 * (a >= b) + 4 * __builtin_isunordered(a, b))                    \
    TO_INTEGERS(name)                                                                              \
    ON_EACH(name, 1, (float)a)                                                                     \
    ON_EACH(name, 1, (double)a)                                                                    \
    WITH_QUAD(ON_EACH(name, 1, (quad)a))                                                           \
    WITH_HALF(ON_EACH(name, 1, (_Float16)a))                                                       \
  }

REALS(binary32, float, 8)
REALS(binary64, double, 11)
WITH_QUAD(REALS(binary128, quad, 15))
WITH_HALF(REALS(binary16, _Float16, 5))

/* Libraries round complex results differently, so a part is judged by its kind and first digits. */
#define ROUGHLY(x)                                                                                 \
  ((x) != (x) ? 1 : (x) > 1e30f ? 2 : (x) < -1e30f ? 3 : 4 + (int32_t)((x) * 1021 + (float)0.37))
#define IS_INFINITE(z) (__builtin_isinf(__real__(z)) || __builtin_isinf(__imag__(z)))
#define KIND(z) (IS_INFINITE(z) ? 0 : ROUGHLY(__real__(z)) * 31 + ROUGHLY(__imag__(z)))

#define COMPLEXES(name, Type, powi, largest, smallest)                                             \
  static volatile _Complex Type name[36];                                                          \
  __attribute__((noinline)) static void check_##name(void) {                                       \
    const Type parts[] = {0, 3, -2, 0.25, __builtin_inf(), __builtin_nan("")};                     \
    static volatile Type scales[] = {largest / 4, smallest / 8}, bases[] = {0, -1.5, 2};           \
    static volatile int powers[] = {0, 1, -2, 7};                                                  \
    for (size_t i = 0; i < 36; i++)                                                                \
      __real__ name[i] = parts[i / 6], __imag__ name[i] = parts[i % 6];                            \
    ON_PAIRS(name, 1, KIND(a * b))                                                                 \
    ON_PAIRS(name, 1, KIND(a / b))                                                                 \
    for (size_t i = 0; i < COUNT(scales); i++)                                                     \
      TAKE(KIND((name[8] * scales[i]) / (name[7] * scales[i])));                                   \
    report(#name, "division at the ends of the range");                                            \
    for (size_t i = 0; i < 12; i++) TAKE(powi(bases[i / 4], powers[i % 4]));                       \
    report(#name, "powi");                                                                         \
  }

COMPLEXES(complex32, float, __builtin_powif, FLT_MAX, FLT_MIN)
COMPLEXES(complex64, double, __builtin_powi, DBL_MAX, DBL_MIN)
#if LDBL_MANT_DIG == 113
COMPLEXES(complex128, long double, __builtin_powil, LDBL_MAX, LDBL_MIN)
#endif

int main(void) {
  check_int32(), check_uint32(), check_int64(), check_uint64();
  WITH_128(check_int128(), check_uint128();)
  check_binary32(), check_binary64();
  WITH_QUAD(check_binary128();)
  WITH_HALF(check_binary16();)
  check_complex32(), check_complex64();
#if LDBL_MANT_DIG == 113
  check_complex128();
#endif
}
