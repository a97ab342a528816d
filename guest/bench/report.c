#include "../ports/common/port.h"
#include "harness.h"

#if TIMER_BITS > 0 && TIMER_BITS < 64 && !defined(TIMER_OVERFLOW_ADDRESS)
#define QUOTE(text) #text
#define MODULO(bits) " modulo 2^" QUOTE(bits)
#define CAVEAT MODULO(TIMER_BITS)
#else
#define CAVEAT ""
#endif

/* Most labels are short, and a small target's stack has room only for those. */
#define SHORT_LABEL_BYTES 64
#define LONG_LABEL_BYTES 1024

/* Different labels must stay different, on one line. */
static void put_label(const char *label, size_t length) {
  for (const char *c = label; c < label + length; c++) {
    char escape = *c == '\n' ? 'n' : *c == '\r' ? 'r' : *c == '\0' ? '0' : *c == '\\' ? *c : 0;
    if (escape) libtarg_putc('\\');
    libtarg_putc(escape ? escape : *c);
  }
}

static NOINLINE void put_long_label(const char *format, va_list arguments) {
  char label[LONG_LABEL_BYTES];
  put_label(label, libmin_vsnprintf(label, sizeof label, format, arguments));
}

void bench_report(bench_t *b, const char *format, ...) {
  bench_require_phase(b, PHASE_STOPPED);
  /* A run without I/O could not keep these lines apart from the program's output. */
  if (OUTPUT_SILENT && !BENCH_PROGRAM) return;
  char label[SHORT_LABEL_BYTES];
  va_list arguments;
  va_start(arguments, format);
  size_t length = libmin_vsnprintf(label, sizeof label, format, arguments);
  va_end(arguments);
  if (length >= LONG_LABEL_BYTES) {
    bench_put_text("@@bench-label too long\n");
    return;
  }

  bench_put_text("@@bench ");
  va_start(arguments, format);
  if (length < sizeof label)
    put_label(label, length);
  else
    put_long_label(format, arguments);
  va_end(arguments);
  bench_put_text(": ");
  if (b->overflowed) {
    bench_put_text("too long for the timer\n");
    return;
  }
  bench_put_number(b->ticks);
  bench_put_text(" ticks" CAVEAT "\n");
}
