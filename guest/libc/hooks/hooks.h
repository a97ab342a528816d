/* What a C library asks of a target, on top of the target's own hooks. libmin's standard names,
   newlib, picolibc and avr-libc all end here. */
#ifndef LIBC_HOOKS_H
#define LIBC_HOOKS_H

#include "libtarg.h"

/* The exit status that a shell shows for a signal. */
#define KILLED_BY(signal) (128 + (signal))

/* Returns 0 unless the descriptor is standard output or standard error. */
int libc__write(int descriptor, const void *bytes, size_t n);
/* Writes to standard error. */
void libc__complain(const char *text);
void libc__no_files(const char *function);
void libc__flush_errors(void);

/* From standard input, as far as the end of a line. Returns 0 at the end of the input. */
size_t libc__read(void *bytes, size_t n);

/* Since reset, or -1 on a target with no timer. */
int64_t libc__microseconds(void);

void libc__run_exit_handlers(void);
void libc__run_destructors(void);
void libc__handle_signal(int number);
LIBMIN_NORETURN void libc__end(int code);

#endif
