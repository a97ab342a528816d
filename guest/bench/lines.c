/* What the guest tells the host: raw integers only. */
#include "../ports/common/port.h"
#include "harness.h"
#include "libtarg_timer.h"

/* Enough to see a 100 Hz timer move on a core of several hundred MHz. */
#define MOST_READS 500000
/* Enough for 32 kHz under -icount, and few enough for RTL. */
#define MOST_SIMULATED_READS 20000
#define READS_TO_SEE_A_STOP 64
#define STEPS_TO_SEE 4

void bench_put_text(const char *text) {
  while (*text) libtarg_putc(*text++);
}

void bench_put_number(uint64_t number) {
  /* By doubling, so that a core with no divider needs no helper routine. */
  uint8_t digits[20], length = 1;
  digits[0] = 0;
  for (int bit = 0; bit < 64; bit++, number += number) {
    uint8_t carry = (int64_t)number < 0;
    for (uint8_t i = 0; i < length; i++) {
      digits[i] = 2 * digits[i] + carry;
      carry = digits[i] >= 10;
      if (carry) digits[i] -= 10;
    }
    if (carry) digits[length++] = 1;
  }
  while (length) libtarg_putc('0' + digits[--length]);
}

void bench_put_field(const char *name, uint64_t value) {
  libtarg_putc(' ');
  bench_put_text(name);
  libtarg_putc('=');
  bench_put_number(value);
}

void bench_put_total(const char *name, const bench_total_t *total) {
  bench_put_text("@@bench-");
  bench_put_text(name);
  bench_put_field("ticks", total->ticks);
  bench_put_field("spans", total->spans);
  bench_put_field("longest", total->longest);
  bench_put_field("between", total->between_starts);
  bench_put_field("overflowed", total->overflowed);
}

/* The smallest change that can be seen. Some timers claim a fine unit and move in large steps.
   One that runs backwards gives nearly a whole wrap. */
static uint64_t find_step(uint32_t most_reads) {
  uint64_t step = 0, before = libtarg_ticks();
  for (uint32_t reads = 0, seen = 0; reads < most_reads && seen < STEPS_TO_SEE; reads++) {
    uint64_t now = libtarg_ticks(), change = (now - before) & TICK_MASK;
    if (change && (seen++ == 0 || change < step)) step = change;
    before = now;
  }
  return step;
}

static uint64_t timer_step(const bench_t *b) {
  if (bench_parameters.timing == TIMING_FIND_STEP) return find_step(MOST_READS);
  /* One that moved in an empty span at the start must still do so, or the program has stopped it.
   */
  if (b->overhead > 0) return find_step(READS_TO_SEE_A_STOP) != 0;
  /* A timer too slow to move in an empty span has not yet shown its direction. */
  uint64_t step = find_step(MOST_SIMULATED_READS);
  return step > TICK_MASK / 2 ? step : 1;
}

void bench_put_timer(const bench_t *b) {
  uint64_t step = timer_step(b);
  bench_put_text("@@bench-timer");
  bench_put_field("step", step);
  bench_put_field("overhead", b->overhead);
  libtarg_putc('\n');
}
