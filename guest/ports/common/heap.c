#include "libtarg.h"

extern char __heap_start[], __heap_end[]; /* from the link script */

#if MEMORY_FAR
/* These may be too far from the code for an instruction to name, so they are loaded. */
#define FAR(symbol)                                                                                \
  ({                                                                                               \
    static char *volatile address = symbol;                                                        \
    (uintptr_t)address;                                                                            \
  })
#else
#define FAR(symbol) ((uintptr_t)symbol)
#endif

static size_t heap_used;

#if MEMORY_CLEAR
extern char __clear_end[];

/* Start-up code has cleared only the heap that the program said it needs. */
static void clear(uintptr_t from, uintptr_t to) {
  from += -from % sizeof from;
  uintptr_t cleared = FAR(__clear_end);
  if (from < cleared) from = cleared;
  for (; from < to; from += sizeof from) *(volatile uintptr_t *)from = 0;
}
#endif

void *libtarg_sbrk(size_t increment) {
  uintptr_t top = (uintptr_t)__heap_start + heap_used;
  if (increment > FAR(__heap_end) - top) return (void *)-1;
  heap_used += increment;
#if MEMORY_CLEAR
  clear(top, top + increment);
#endif
  return (void *)top;
}
