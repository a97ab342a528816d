/* Shared by the parts of the timing harness, which are compiled with the port's macros. */
#ifndef HARNESS_H
#define HARNESS_H

#include "bench.h"

/* Set when the harness stands between the port and an ordinary program: see program.c. */
#ifndef BENCH_PROGRAM
#define BENCH_PROGRAM 0
#endif

/* For calls whose cost must be the same from here as from a program. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define NOINLINE __attribute__((noipa))
#else
#define NOINLINE __attribute__((noinline))
#endif
#define TICK_MASK (TIMER_BITS == 64 ? UINT64_MAX : (UINT64_C(1) << (TIMER_BITS & 63)) - 1)
/* Enough for caches and predictors to settle. */
#define OVERHEAD_TRIES 8

/* The host finds this block by its tag and patches it: src/measure/parameters.ts has its layout. */
typedef struct {
  char tag[20];
  uint32_t byte_order;
  uint32_t timing;
  uint32_t iterations;
  /* The most iterations in one span, so that a narrow timer does not overflow. */
  uint32_t batch;
  uint32_t contexts;
  uint32_t seeds[3];
  uint32_t size_class, size, second_size, alignment;
} bench_parameters_t;

enum { TIMING_OFF, TIMING_ON, TIMING_FIND_STEP };

extern volatile bench_parameters_t bench_parameters;

/* The codes that the harness fails with: src/measure/reading.ts explains them. */
enum {
  FAIL_WRONG_ANSWER = 0xb1,
  FAIL_ITERATIONS_DIFFER,
  FAIL_NO_MEMORY,
  FAIL_NO_CONTEXTS,
  FAIL_NO_REPEAT,
  FAIL_UNPAIRED,
  FAIL_NO_INIT,
  FAIL_TOO_MUCH_OUTPUT
};

/* A bench_t's phase. Memory that bench_init has not seen is unlikely to hold either. */
#define PHASE_STOPPED UINT32_C(0x73746f70)
#define PHASE_STARTED UINT32_C(0x73746172)

static inline void bench_require_phase(const bench_t *b, uint32_t phase) {
  if (b->phase == phase) return;
  int is_known = b->phase == PHASE_STOPPED || b->phase == PHASE_STARTED;
  libtarg_fail(is_known ? FAIL_UNPAIRED : FAIL_NO_INIT);
}

/* Spans that together make one sample. */
typedef struct {
  uint64_t ticks, longest;
  /* From the first span's start to the last one's. It is only right on a timer that runs freely. */
  uint64_t between_starts, last_start;
  uint32_t spans;
  uint8_t overflowed;
} bench_total_t;

void bench_add(bench_total_t *total, const bench_t *b);

/* The halves of bench_prepare_start and bench_finish_stop that leave interrupts alone. */
void bench_open(bench_t *b);
void bench_close(bench_t *b);
/* Spans that bench_start has opened and bench_stop has not closed. */
extern unsigned bench_depth;
/* Set by bench_stop. */
extern uint8_t bench_was_used;

/* Lines for the host. They start with "@@bench", which is not part of a program's output. */
void bench_put_text(const char *text);
void bench_put_number(uint64_t number);
void bench_put_field(const char *name, uint64_t value);
void bench_put_total(const char *name, const bench_total_t *total);
void bench_put_timer(const bench_t *b);

/* A signature register on CRC-32's polynomial. The host works out what it must hold after that
   many iterations, which shows that none was lost. */
static inline uint32_t bench_chain(uint32_t chain, uint32_t result) {
  return (chain << 1) ^ (chain >> 31 ? UINT32_C(0x04c11db7) : 0) ^ (result | 1);
}

#endif
