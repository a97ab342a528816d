/* times() as BSD had it. Dhrystone declares it so, which POSIX's form would contradict. */
#ifndef _SYS_TIMES_H
#define _SYS_TIMES_H

#define __NEED_clock_t
#include <bits/alltypes.h>

#define CLK_TCK 100
#ifndef HZ
#define HZ CLK_TCK
#endif

struct tms {
  clock_t tms_utime, tms_stime, tms_cutime, tms_cstime;
};

int times(struct tms *);

#endif
