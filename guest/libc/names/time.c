/* Every clock counts from reset, which is also the start of 1970, and the only time zone is UTC. */
#include <errno.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>

#include "../hooks/hooks.h"
#include "provide.h"

PROVIDE(clock_t, clock)(void) { return (clock_t)libc__microseconds(); }

PROVIDE(int, clock_gettime)(clockid_t clock, struct timespec *now) {
  (void)clock;
  int64_t microseconds = libc__microseconds();
  if (microseconds < 0) return errno = EINVAL, -1;
  now->tv_sec = microseconds / 1000000;
  now->tv_nsec = (long)(microseconds % 1000000 * 1000);
  return 0;
}

PROVIDE(int, timespec_get)(struct timespec *now, int base) {
  return base == TIME_UTC && clock_gettime(CLOCK_REALTIME, now) == 0 ? base : 0;
}

PROVIDE(time_t, time)(time_t *result) {
  int64_t microseconds = libc__microseconds();
  time_t now = microseconds < 0 ? -1 : microseconds / 1000000;
  if (result) *result = now;
  return now;
}

PROVIDE(int, gettimeofday)(struct timeval *result, void *zone) {
  (void)zone;
  struct timespec now;
  if (clock_gettime(CLOCK_REALTIME, &now) != 0) return -1;
  if (result) *result = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
  return 0;
}

PROVIDE(int, times)(struct tms *used) {
  int64_t microseconds = libc__microseconds();
  int ticks = microseconds < 0 ? -1 : (int)(microseconds / (1000000 / CLK_TCK));
  if (used) *used = (struct tms){ticks, 0, 0, 0};
  return ticks;
}
