/* Wide multiplication and division: the decimal digits of a large factorial. */
#include "../repeat.h"

#define LIMBS 1200

static uint32_t limbs[LIMBS];

static uint32_t work(uint32_t seed) {
  int used = 1;
  limbs[0] = seed;
  for (uint32_t factor = 2; factor <= 1500; factor++) {
    uint64_t carry = 0;
    for (int i = 0; i < used; i++) {
      carry += (uint64_t)limbs[i] * factor;
      limbs[i] = (uint32_t)(carry % 1000000000u);
      carry /= 1000000000u;
    }
    if (carry) limbs[used++] = (uint32_t)carry;
  }
  uint32_t digits = 0;
  for (int i = 0; i < used; i++)
    for (uint32_t rest = limbs[i]; rest; rest /= 9 + seed) digits += rest % (9 + seed);
  return digits;
}

/* RV32 divides 64-bit numbers in software. */
int main(void) { return repeat(work, GUEST_BITS == 64 ? 290 : 31); }
