/* Multiplication and division for RV64 without the M extension. They replace the bundled compiler's
   helper routines, which work on 32-bit halves. On RV64 the compiler turns each of those narrower
   operations into a call to the very same routine. */
#include <stdint.h>

#ifndef __riscv_zmmul
uint64_t __muldi3(uint64_t a, uint64_t b) {
  uint64_t product = 0;
  for (; b != 0; a <<= 1, b >>= 1)
    if (b & 1) product += a;
  return product;
}
#endif

#ifndef __riscv_div
/* Leaves the remainder in *a. */
static uint64_t divide(uint64_t *a, uint64_t b) {
  if (b == 0) return UINT64_MAX;
  uint64_t quotient = 0, bit = 1;
  for (; b < *a && (int64_t)b >= 0; bit <<= 1) b <<= 1;
  for (; bit != 0; bit >>= 1, b >>= 1)
    if (*a >= b) *a -= b, quotient |= bit;
  return quotient;
}

static uint64_t negated_if(int negative, uint64_t value) { return negative ? -value : value; }

uint64_t __udivdi3(uint64_t a, uint64_t b) { return divide(&a, b); }

uint64_t __umoddi3(uint64_t a, uint64_t b) {
  divide(&a, b);
  return a;
}

int64_t __divdi3(int64_t a, int64_t b) {
  return negated_if((a ^ b) < 0, __udivdi3(negated_if(a < 0, a), negated_if(b < 0, b)));
}

int64_t __moddi3(int64_t a, int64_t b) {
  return negated_if(a < 0, __umoddi3(negated_if(a < 0, a), negated_if(b < 0, b)));
}
#endif
