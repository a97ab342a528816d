/* Each benchmark repeats one round of work, for about a billion instructions in all. */
#ifndef REPEAT_H
#define REPEAT_H
#include "libmin.h"
#include "protect.h"

#ifndef SCALE
#define SCALE 1
#endif

/* A build for the host is told which guest it stands beside. */
#ifndef GUEST_BITS
#define GUEST_BITS __riscv_xlen
#endif

/* Software floating point takes about this many times more instructions. */
#if defined __riscv_flen || GUEST_HAS_FLOAT
#define FLOAT_ROUNDS(n) (72 * (n))
#else
#define FLOAT_ROUNDS(n) (n)
#endif

static inline uint32_t next_random(uint32_t *state) {
  *state = *state * 1664525u + 1013904223u;
  return *state >> 8;
}

/* The volatile pointer and seed keep the compiler from running the round only once. */
static inline int repeat(uint32_t (*round)(uint32_t seed), int rounds) {
  uint32_t (*volatile opaque)(uint32_t) = round;
  volatile uint32_t seed = 1;
  protect();
  uint32_t first = opaque(seed);
  for (int i = 1; i < SCALE * rounds; i++) libmin_assert(opaque(seed) == first);
  libmin_printf("%lu\n", (unsigned long)first);
  libmin_success();
  return 0;
}

#endif
