/* Prints, for each case, the instructions that libmin's routine and the two builds of the peer's
   take for the same calls. The loop around them is counted with an empty routine, and taken off. */
#include "libmin.h"

enum { CALLS = 128 };

typedef double Unary(double);
typedef double Binary(double, double);
typedef void *Copy(void *, const void *, size_t);
typedef void *Fill(void *, int, size_t);

#define PEERS(type, name) type small_##name, fast_##name
PEERS(Unary, sin), small_cos, fast_cos, small_exp, fast_exp, small_log, fast_log;
PEERS(Binary, pow);
PEERS(Copy, memcpy), small_memmove, fast_memmove;
PEERS(Fill, memset);

static unsigned long retired(void) {
  unsigned long count;
  __asm__ volatile("rdinstret %0" : "=r"(count) : : "memory");
  return count;
}

static double xs[CALLS], ys[CALLS];
static _Alignas(16) unsigned char memory[10000];

static void draw(double *values, double low, double high) {
  for (int i = 0; i < CALLS; i++)
    values[i] = low + (high - low) * (libmin_rand() + libmin_rand() / 0x1p31) / 0x1p31;
}

/* Each does only what a return needs, and that one instruction is added back. */
static double empty_unary(double x) { return x; }
static double empty_binary(double x, double y) { return (void)y, x; }
static void *empty_copy(void *to, const void *from, size_t n) { return (void)from, (void)n, to; }
static void *empty_fill(void *to, int c, size_t n) { return (void)c, (void)n, to; }

#define COUNT(type, name, ...)                                                                     \
  do {                                                                                             \
    type *volatile routines[] = {EMPTY_##type, libmin_##name, small_##name, fast_##name};          \
    unsigned long counts[4];                                                                       \
    for (volatile int r = 0; r < 4; r++) {                                                         \
      unsigned long start = retired();                                                             \
      for (int i = 0; i < CALLS; i++) routines[r](__VA_ARGS__);                                    \
      counts[r] = retired() - start;                                                               \
    }                                                                                              \
    for (int r = 1; r < 4; r++) libmin_printf("%lu\t", counts[r] - counts[0] + CALLS);             \
    libmin_printf("%d\t" #name "\t", CALLS);                                                       \
  } while (0)
#define EMPTY_Unary empty_unary
#define EMPTY_Binary empty_binary
#define EMPTY_Copy empty_copy
#define EMPTY_Fill empty_fill

#define UNARY(name, low, high)                                                                     \
  draw(xs, low, high);                                                                             \
  COUNT(Unary, name, xs[i]);                                                                       \
  libmin_puts(#low " to " #high)

#define POWER(low, high, least, most)                                                              \
  draw(xs, low, high), draw(ys, least, most);                                                      \
  COUNT(Binary, pow, xs[i], ys[i]);                                                                \
  libmin_puts(#low " to " #high ", to the power of " #least " to " #most)

/* With a mask of 7, the calls take every pair of alignments in turn. */
static void memory_cases(size_t n, int mask) {
  const char *alignment = mask ? "any alignment" : "aligned";
  COUNT(Fill, memset, memory + (i & mask), i, n);
  libmin_printf("%zu bytes, %s\n", n, alignment);
  COUNT(Copy, memcpy, memory + (i & mask), memory + 5120 + (i / 8 & mask), n);
  libmin_printf("%zu bytes, %s\n", n, alignment);
  COUNT(Copy, memmove, memory + (i & mask), memory + 8 + (i / 8 & mask), n);
  libmin_printf("%zu bytes, %s, to a lower address\n", n, alignment);
  COUNT(Copy, memmove, memory + 8 + (i & mask), memory + (i / 8 & mask), n);
  libmin_printf("%zu bytes, %s, to a higher address\n", n, alignment);
}

int main(void) {
  for (size_t n = 1; n <= 4096; n = n < 128 ? n + 1 : 2 * n) memory_cases(n, 0), memory_cases(n, 7);
  UNARY(sin, -0.78, 0.78);
  UNARY(sin, -3.14, 3.14);
  UNARY(sin, 0.79, 2.35);
  UNARY(sin, 0, 1000);
  UNARY(sin, 1e7, 1e20);
  UNARY(cos, -0.25, 0.25);
  UNARY(cos, -0.78, 0.78);
  UNARY(cos, -3.14, 3.14);
  UNARY(cos, 0.79, 2.35);
  UNARY(cos, 0, 1000);
  UNARY(cos, 1e7, 1e20);
  UNARY(exp, -0.3, 0.3);
  UNARY(exp, -10, 10);
  UNARY(exp, -700, 700);
  UNARY(log, 0.95, 1.05);
  UNARY(log, 0.5, 2);
  UNARY(log, 0, 1e6);
  POWER(1, 3, 0, 2);
  POWER(0, 100, -20, 20);
  POWER(0, 100, 2, 2);
  POWER(0, 100, 0.5, 0.5);
  POWER(0, 100, -1, -1);
  libmin_success();
}
