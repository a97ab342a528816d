/* Jumps, signals, atomics, the heap and the clock. */
#include <assert.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static jmp_buf back;
static volatile sig_atomic_t caught;
static volatile float seed = 1.5f;

/* Keeps values in the registers that a function must preserve, and then never restores them. */
__attribute__((noinline)) static float dive(int depth, float x) {
  if (depth == 0) longjmp(back, 0);
  int a = depth * (int)seed, b = a ^ depth;
  float y = x * seed;
  return dive(depth - 1, y) * y + a * b;
}

__attribute__((noinline)) static int jump(void) {
  int code = setjmp(back);
  return code ? code : (int)dive(5, seed);
}

static void catch(int number) { caught = number; }

typedef struct {
  int a, b, c;
} Triple;

int main(void) {
  float kept = seed * 3;
  int also_kept = (int)seed * 7, code = jump();
  printf("%d %g %d\n", code, kept, also_kept);
  signal(SIGTERM, catch);
  raise(SIGTERM);
  assert(caught == SIGTERM);

  static atomic_char byte = 127;
  static atomic_int word;
  static _Atomic uint64_t wide = UINT32_MAX;
  static _Atomic Triple triple;
  static atomic_flag flag = ATOMIC_FLAG_INIT;
  int expected = 1;
  printf("%d", atomic_compare_exchange_strong(&word, &expected, 5));
  printf(" %d", atomic_compare_exchange_strong(&word, &expected, 6));
  printf(" %d", atomic_fetch_xor(&word, 3));
  byte -= 27, wide++;
  triple = (Triple){1, 2, 3};
  Triple old = atomic_exchange(&triple, ((Triple){4, 5, 6})), now = triple;
  printf(" %d %d %llu %d %d", word, byte, (unsigned long long)wide, old.c, now.a);
  printf(" %d", atomic_flag_test_and_set(&flag));
  printf(" %d\n", atomic_flag_test_and_set(&flag));

  for (size_t alignment = 8; alignment <= 256; alignment *= 2) {
    char *first = malloc(alignment / 8), *p = aligned_alloc(alignment, alignment);
    assert((uintptr_t)p % alignment == 0);
    memset(p, 0xff, alignment);
    free(first);
    free(realloc(p, 600));
  }
  int unseeded = rand();
  srand(1);
  printf("%d\n", rand() == unseeded);

  clock_t start = clock();
  while (clock() == start) continue;
  printf("%d\n", clock() > start);
}
