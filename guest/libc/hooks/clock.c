#include "hooks.h"
#include "libtarg_timer.h"

#define MILLION 1000000

/* A timer whose rate the target file does not give counts as one of 1 MHz. A narrow one must be
   read at least once before each wrap. */
int64_t libc__microseconds(void) {
  static uint64_t last, total;
  unsigned bits = libtarg_timer_bits();
  if (!bits) return -1;
  uint64_t now = libtarg_ticks(), hz = libtarg_timer_hz();
  total += (now - last) & UINT64_MAX >> (64 - bits);
  last = now;
  return (int64_t)(hz ? total / hz * MILLION + total % hz * MILLION / hz : total);
}
