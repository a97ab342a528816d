/* The uses of setjmp that C allows. It prints the same whether it is hardened or not. */
#include <setjmp.h>
#include <stdio.h>

#define SEPARATE __attribute__((noinline))

static jmp_buf outer, inner;
static volatile int returns;
static void (*volatile jump)(jmp_buf, int) = longjmp;

static SEPARATE void descend(int depth, jmp_buf to, int value) {
  if (depth > 0)
    descend(depth - 1, to, value);
  else if (value >= 0)
    jump(to, value);
  returns++;
}

static SEPARATE int zero_becomes_one(void) {
  if (setjmp(inner) == 1) return 1;
  descend(5, inner, 0);
  return 0;
}

static SEPARATE int two_places(void) {
  if (setjmp(outer)) return 2;
  if (setjmp(inner)) descend(3, outer, 1);
  descend(9, inner, 1);
  return 0;
}

/* Each level catches, and throws to the one above. */
static SEPARATE void rethrow(int level, jmp_buf above) {
  jmp_buf here;
  if (setjmp(here) == 0) {
    if (level > 0) rethrow(level - 1, here);
    longjmp(here, 1);
  }
  returns++;
  longjmp(above, 1);
}

static SEPARATE int skips_a_frame(void) {
  if (setjmp(inner) == 0) descend(2, outer, 1);
  return 0;
}

static SEPARATE int sized_at_run_time(int length) {
  volatile char bytes[length];
  bytes[length - 1] = 7;
  if (setjmp(outer) == 0) skips_a_frame();
  return bytes[length - 1];
}

static SEPARATE void serves_for_ever(void) {
  if (setjmp(inner)) longjmp(outer, 1);
  longjmp(inner, 1);
}

int main(void) {
  volatile int rounds = 0;
  printf("%d %d %d\n", zero_becomes_one(), two_places(), sized_at_run_time(returns + 40));
  if (setjmp(outer) == 0) rethrow(3, outer);
  if (setjmp(outer) == 0) serves_for_ever();
  setjmp(outer);
  if (++rounds < 1000) descend(4, outer, 1);
  descend(2, outer, -1);
  printf("%d %d\n", rounds, returns);
  return 0;
}
