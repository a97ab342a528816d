/* Times an ordinary program. The build renames the port's libtarg_putc and libtarg_success, and has
   start-up code call bench_main, so that this file stands between the port and the program.

   The output is only hashed, because a console is slow. Before each repetition the program's data
   is put back as it was. */
#include "../ports/common/port.h"
#include "harness.h"
#include "restart.h"

#undef main
#undef libtarg_putc
#undef libtarg_success

#ifdef FIRSTLIGHT_HOST
#define main __real_main
#endif

int main(int argc, char **argv);
LIBMIN_NORETURN void bench_port_success(void);
LIBMIN_NORETURN void libtarg_success(void);

/* On the stack, where putting the data back does not touch it. */
typedef struct {
  bench_t whole, marked;
  bench_total_t whole_total, marked_total;
  uint32_t done, hash, length;
  Snapshot snapshot;
  Stack stack;
} Run;

static Run *run;
static uint32_t hash, length;

/* The mixing step of Jenkins's one-at-a-time hash, which needs no multiplier. */
static inline void add_to_hash(char c) {
  uint32_t mixed = hash + (uint8_t)c;
  mixed += mixed << 10;
  hash = mixed ^ mixed >> 6;
  length++;
}

#ifdef BENCH_VARIES
/* Some lines vary. So the output is kept, and the rest of it is hashed once the timing has stopped.
 */
static char kept[BENCH_KEPT_BYTES];
static uint32_t kept_length;

void libtarg_putc(char c) {
  if (kept_length == sizeof kept) libtarg_fail(FAIL_TOO_MUCH_OUTPUT);
  kept[kept_length++] = c;
}

static int starts_with(const char *at, const char *end, const unsigned char *text) {
  while (*text && at < end && (unsigned char)*at == *text) at++, text++;
  return *text == 0;
}

static int varies(const char *line, const char *end) {
  /* Each text ends with a zero, and an empty one ends the list. */
  static const unsigned char texts[] = {BENCH_VARIES, 0};
  for (const unsigned char *text = texts; *text;) {
    for (const char *at = line; at < end; at++)
      if (starts_with(at, end, text)) return 1;
    while (*text++) continue;
  }
  return 0;
}

static void finish_hash(void) {
  const char *last = kept + kept_length;
  for (const char *line = kept, *end = kept; line < last; line = end) {
    while (end < last && *end++ != '\n') continue;
    if (!varies(line, end))
      while (line < end) add_to_hash(*line++);
  }
}
#else
void libtarg_putc(char c) { add_to_hash(c); }
static void finish_hash(void) {}
#endif

NOINLINE void libtarg_start_perf(void) { bench_start(&run->marked); }

NOINLINE void libtarg_stop_perf(void) {
  bench_end();
  bench_finish_stop(&run->marked);
  bench_add(&run->marked_total, &run->marked);
}

static LIBMIN_NORETURN void repeat(void) {
  static char *no_arguments[1];
  /* A whole program keeps its interrupts: they are part of it. */
  bench_open(&run->whole);
  bench_begin();
  int code = main(0, no_arguments);
  if (code != 0) libtarg_fail(code);
  libtarg_success();
}

static LIBMIN_NORETURN void report(void) {
  bench_put_total("program", &run->whole_total);
  bench_put_field("hash", hash);
  bench_put_field("length", length);
  bench_put_field("inner", bench_was_used);
  bench_port_putc('\n');
  bench_put_total("marked", &run->marked_total);
  bench_port_putc('\n');
  bench_put_timer(&run->whole);
  bench_port_success();
}

void libtarg_success(void) {
  bench_end();
  Run *this = run;
  bench_close(&this->whole);
  bench_add(&this->whole_total, &this->whole);
  if (bench_depth != 0) libtarg_fail(FAIL_UNPAIRED);
  finish_hash();
  if (this->done++ > 0 && (hash != this->hash || length != this->length))
    libtarg_fail(FAIL_ITERATIONS_DIFFER);
  this->hash = hash;
  this->length = length;
  if (this->done == bench_parameters.iterations) report();
  restore_data(&this->snapshot);
  unwind_and_call(&this->stack, repeat);
}

int bench_main(void) {
  Run this;
  libmin_memset(&this, 0, sizeof this);
  run = &this;
  bench_init(&this.whole);
  /* These two calls cost more than bench_start and bench_stop do. */
  this.marked.phase = PHASE_STOPPED;
  uint64_t least = UINT64_MAX;
  for (int i = 0; i < OVERHEAD_TRIES; i++) {
    libtarg_start_perf();
    libtarg_stop_perf();
    if (this.marked.ticks < least) least = this.marked.ticks;
  }
  this.marked.overhead = least;
  libmin_memset(&this.marked_total, 0, sizeof this.marked_total);
  bench_was_used = 0;
  if (bench_parameters.iterations > 1 && !save_data(&this.snapshot)) libtarg_fail(FAIL_NO_REPEAT);
  mark_stack_and_call(&this.stack, repeat);
}
