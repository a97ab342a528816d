/* Times a piece of code in ticks of the target's timer. See docs/timing.md.

     bench_t b;
     bench_init(&b);
     bench_start(&b);
     ...
     bench_stop(&b);
     bench_report(&b, "sort of %d", count);

   Spans may nest, each with its own bench_t. Only one thread may use these calls. */
#ifndef BENCH_H
#define BENCH_H

#include "libmin.h"

typedef struct bench {
  /* The last span, less the cost of the calls. It means nothing if `overflowed` is set. */
  uint64_t ticks;
  /* What an empty span would have read. */
  uint64_t overhead;
  /* The last span was longer than the timer can tell. */
  uint8_t overflowed;

  /* Private. */
  uint64_t start;
  uint32_t phase, coarse_start, overflows_before;
  unsigned long interrupts;
} bench_t;

/* Measures the cost of bench_start and bench_stop, which later spans leave out. */
void bench_init(bench_t *b);
/* Times an empty span. */
void bench_empty(bench_t *b);
/* Prints the last span under a printf-style label, of up to 1023 bytes. */
LIBMIN_FORMAT(__printf__, 2, 3) void bench_report(bench_t *b, const char *format, ...);

/* Interrupts are masked from bench_start to bench_stop, and are then as they were before.
   The two calls at the span's edges take no argument, so their cost is the same at every site. */
#define bench_start(b) (bench_prepare_start(b), bench_begin())
#define bench_stop(b) (bench_end(), bench_finish_stop(b))

void bench_prepare_start(bench_t *b);
void bench_begin(void);
void bench_end(void);
void bench_finish_stop(bench_t *b);

/* RISC-V, Cortex-M and AVR have these. Elsewhere they do nothing, unless a hooks file defines both.
   The first returns the state that the second restores. */
unsigned long libtarg_mask_interrupts(void);
void libtarg_restore_interrupts(unsigned long state);

#endif
