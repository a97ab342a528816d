/* CoreMark's seeds, timer and ending. The settings are in core_portme.h. */
#include "coremark.h"
#include "libtarg_timer.h"

#if VALIDATION_RUN
volatile ee_s32 seed1_volatile = 0x3415, seed2_volatile = 0x3415, seed3_volatile = 0x66;
#elif PROFILE_RUN
volatile ee_s32 seed1_volatile = 8, seed2_volatile = 8, seed3_volatile = 8;
#else
volatile ee_s32 seed1_volatile = 0, seed2_volatile = 0, seed3_volatile = 0x66;
#endif
volatile ee_s32 seed4_volatile = ITERATIONS, seed5_volatile = 0;

ee_u32 default_num_contexts = 1;

#define TIMER_MASK (UINT64_MAX >> (64 - PORT_TIMER_BITS))

static core_results *results;
static uint64_t elapsed;

#if PORT_UNDER_BENCH
/* `firstlight bench` reads the timer itself. */
static void start_counting_wraps(void) {}
#elif PORT_WRAPS_SYSTICK || PORT_WRAPS_AVR_TIMER1
/* WRAP COUNTING */
#else
static void start_counting_wraps(void) {}
static uint64_t now(void) { return libtarg_ticks(); }
static uint64_t since(uint64_t start) { return (now() - start) & TIMER_MASK; }
#endif

#if PORT_UNDER_BENCH
void start_time(void) { libtarg_start_perf(); }
void stop_time(void) { libtarg_stop_perf(); }
#else
static uint64_t started;

/* With nothing to count the wraps, one timed iteration shows whether the whole run fits well within
 * a period. */
static void refuse_a_run_that_would_wrap(void) {
#if PORT_WRAPS_REFUSED
  ee_u32 planned = results->iterations;
  if (planned == 1) return;
  results->iterations = 1;
  uint64_t start = now();
  iterate(results);
  uint64_t most = TIMER_MASK / 4 * 3 / (since(start) + 1);
  results->iterations = planned;
  if (planned <= most) return;
  ee_printf("Port error: the %d-bit timer could wrap. Set ITERATIONS to %lu or less, or slow the "
            "timer.\n",
            PORT_TIMER_BITS, (unsigned long)most);
  libmin_fail(2);
#endif
}

void start_time(void) {
  refuse_a_run_that_would_wrap();
  started = now();
}

void stop_time(void) { elapsed = since(started); }
#endif

/* CoreMark prints its ticks as a long, which may have 32 bits. A longer count is given in coarser
 * units. */
static uint64_t tick_unit(void) { return (elapsed >> 32) + 1; }

CORE_TICKS get_time(void) { return (CORE_TICKS)(elapsed / tick_unit()); }

secs_ret time_in_secs(CORE_TICKS ticks) {
  return (secs_ret)(ticks * tick_unit()) / (secs_ret)PORT_TIMER_HZ;
}

void portable_init(core_portable *port, int *argc, char *argv[]) {
  (void)argc;
  (void)argv;
  results = (core_results *)(void *)((char *)port - offsetof(core_results, port));
  start_counting_wraps();
}

void portable_fini(core_portable *port) {
  (void)port;
  /* `firstlight audit` reads this line. */
  ee_printf("Port timer       : %" PRIu64 " ticks at %" PRIu64 " Hz, no wrap, " PORT_TIME " time\n",
            elapsed, (uint64_t)PORT_TIMER_HZ);
  /* CoreMark's main returns success even after a wrong CRC. */
  if (results->err) libmin_fail(1);
}
