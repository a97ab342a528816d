/* The only time zone, in place of musl's reader of zone files. */
#include <time.h>

const char __utc[] = "UTC";

weak void tzset(void) {}

const char *__tm_to_tzname(const struct tm *time) { return (void)time, __utc; }

void __secs_to_zone(long long seconds, int is_local, int *is_summer, long *offset,
                    long *other_offset, const char **name) {
  (void)seconds, (void)is_local;
  *is_summer = 0;
  *offset = 0;
  if (other_offset) *other_offset = 0;
  *name = __utc;
}
