/* musl finds the locale through the current thread, of which there is one: see parts/locale.c. */
extern struct __pthread libc__thread;
#define __get_tp() ((uintptr_t)&libc__thread)
