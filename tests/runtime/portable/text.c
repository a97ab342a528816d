/* Prints the same on every target, whatever its widths. With HOST_LIBRARY it is the reference. */
#ifdef HOST_LIBRARY
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define C(name) name
#else
#include "libmin.h"
#define C(name) libmin_##name
#endif
#include "random.h"

static char text[160];

static void integers(void) {
  uint64_t n = random_integer();
  int width = below(24) - 12;
  C(printf)("%hhd %hu %*d %+.3i %#o %c %zu\n", (int)(n & 0x7fff), (uint16_t)n, width, (int16_t)n,
            (int8_t)n, (uint16_t)n, 'a' + (int)(n % 26), (size_t)(uint16_t)n);
  C(printf)("%ld %#lx %" PRIu32 " %lld %020llu %" PRIX64 " %jd\n", (long)(int32_t)n,
            (unsigned long)(uint32_t)n, (uint32_t)n, (long long)n, (unsigned long long)n, n,
            (intmax_t)n);

  C(sprintf)(text, "%lld", (long long)n);
  long long value = (long long)n;
  long clamped = value > LONG_MAX ? LONG_MAX : value < LONG_MIN ? LONG_MIN : (long)value;
  C(printf)("%d %llu %llx\n", C(strtol)(text, NULL, 10) == clamped, C(strtoull)(text, NULL, 0),
            (unsigned long long)C(strtoll)(text, NULL, 13));

  int small = 0, count = C(snprintf)(text, 12, "%d,%lx", (int16_t)n, (unsigned long)(uint32_t)n);
  unsigned long large = 0;
  int fields = C(sscanf)(text, "%d,%lx", &small, &large);
  C(printf)("%d %d %d %lu %d\n", count, fields, small, large, C(atoi)(text));
}

/* Every float is a double too, even where that has 32 bits. */
static void floats(void) {
  union {
    uint32_t bits;
    float value;
  } x = {random32() & 0xff7fffff}, back;
  if (below(2)) x.bits = (x.bits & 0x87fff000) | 0x40000000;
  int precision = below(12);
  C(printf)("%f %.*e %.*g %+012.2f\n", x.value, precision, x.value, precision, x.value, x.value);
  C(printf)("%.120g\n", x.value);
  if (x.bits & 0x7f800000) C(printf)("%a %.2A\n", x.value, x.value);

  char digits[32];
  random_text(digits, below(30) + 1, "0123456789");
  C(sprintf)(text, ".%se%d", digits, below(100) - 52);
  back.value = C(strtof)(text, NULL);
  C(printf)("%s %" PRIx32 "\n", text, back.bits);
}

static int by_value(const void *a, const void *b) {
  return *(const int16_t *)a - *(const int16_t *)b;
}

static void memory(void) {
  static struct {
    char bytes[70];
  } a, b;
  random_text(a.bytes, 69, "abcdefghijklmnopqrstuvwxyz");
  b = a; /* the compiler's own calls */
  int to = below(8), from = below(8), n = below(40);
  __builtin_memmove(b.bytes + to, b.bytes + from, (size_t)n);
  __builtin_memset(b.bytes + 50 + to, '-', (size_t)from);
  __builtin_memcpy(a.bytes + from, b.bytes + to, (size_t)n);
  C(printf)("%s %s %d\n", a.bytes, b.bytes, __builtin_memcmp(a.bytes, b.bytes, (size_t)n) < 0);

  int16_t values[30];
  for (int i = 0; i < COUNT(values); i++) values[i] = (int16_t)below(500);
  C(qsort)(values, COUNT(values), sizeof *values, by_value);
  for (int i = 0; i < COUNT(values); i++)
    C(printf)("%d%c", values[i], i + 1 < COUNT(values) ? ' ' : '\n');
}

int main(void) {
  for (long i = 0; i < ROUNDS; i++) integers(), floats(), memory();
  return 0;
}
