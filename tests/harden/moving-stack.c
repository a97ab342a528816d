/* Functions that set sp from a register, under interrupts. It prints the same whether it is
 * hardened or not. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

#define APART __attribute__((noinline))
#pragma GCC diagnostic ignored "-Wattributes"

static jmp_buf escape;
static volatile unsigned ticks, wrong;
static volatile int five = 5;

APART static int total(const volatile int *values, int count) {
  int sum = 0;
  while (count--) sum += values[count];
  return sum;
}

APART int leaf(int count, int b, int c, int d, int on_stack) {
  volatile int values[count];
  for (int i = 0; i < count; i++) values[i] = i + b + c + d;
  return values[count - 1] + on_stack;
}

APART int in_a_loop(int rounds) {
  int sum = 0;
  if (rounds == 0) return 0;
  for (int count = 1; count <= rounds; count++) {
    int values[count];
    for (int i = 0; i < count; i++) values[i] = i;
    sum += total(values, count);
  }
  return sum + in_a_loop(rounds - 1);
}

APART int variadic(int count, ...) {
  int *values = __builtin_alloca(count * sizeof *values);
  va_list list;
  va_start(list, count);
  for (int i = 0; i < count; i++) values[i] = va_arg(list, int);
  va_end(list);
  return total(values, count) + (__builtin_return_address(0) == 0);
}

APART int aligned(void) {
  _Alignas(64) volatile int values[2] = {3, 4};
  volatile uintptr_t address = (uintptr_t)values;
  return total(values, 2) + address % 64;
}

APART int dive(int depth) {
  volatile int values[depth + 1];
  values[depth] = depth;
  if (depth == 0) longjmp(escape, 9);
  return depth > 0 ? dive(depth - 1) + values[depth] : 0;
}

APART int catching(int count) {
  volatile int values[count];
  values[count - 1] = 30;
  switch (setjmp(escape)) {
  case 0: return dive(count);
  case 9: return values[count - 1] + 9;
  default: return 0;
  }
}

__attribute__((interrupt)) void SysTick_Handler(void) {
  volatile int values[five];
  for (int i = 0; i < 5; i++) values[i] = i;
  wrong += total(values, 5) != 10;
  ticks++;
}

__attribute__((section("privileged_functions"))) static void tick_every(uint32_t period) {
  volatile uint32_t *systick = (void *)0xe000e010;
  systick[1] = period;
  systick[2] = 0;
  systick[0] = period ? 7 : 0;
}

int main(void) {
  tick_every(30);
  while (ticks < 2000) {
    wrong += leaf(five, 1, 2, 3, 100) != 110;
    wrong += in_a_loop(five) != 35;
    wrong += variadic(five, 1, 2, 3, 4, 5) != 15;
    wrong += aligned() != 7;
    wrong += catching(five) != 39;
  }
  tick_every(0);
  printf("%u wrong\n", wrong);
}
