/* Sets up the host's own standard streams, for a program that uses them. */
#define _GNU_SOURCE
#include <stdio.h>

#define LIBMIN_PREFIXED_ONLY
#include "libmin.h"

#if BENCH_PROGRAM && defined(__GLIBC__)
/* The harness hashes what a timed program prints. */
static ssize_t write_to_harness(void *cookie, const char *bytes, size_t n) {
  (void)cookie;
  for (size_t i = 0; i < n; i++) libtarg_putc(bytes[i]);
  return (ssize_t)n;
}

LIBMIN_NORETURN void exit(int code) { libmin_exit(code); }
#endif

/* Before the program's own constructors. */
__attribute__((constructor(101))) static void set_up_streams(void) {
#if STDIN_EMBEDDED
  extern MFILE libc__stdin;
  FILE *copy = tmpfile();
  if (!copy) libtarg_fail(1);
  fwrite(libc__stdin.data, 1, libc__stdin.size, copy);
  rewind(copy);
  int dup2(int from, int to);
  dup2(fileno(copy), 0);
#endif
#if BENCH_PROGRAM && defined(__GLIBC__)
  stdout = fopencookie(NULL, "w", (cookie_io_functions_t){.write = write_to_harness});
  setvbuf(stdout, NULL, _IONBF, 0);
#else
  setvbuf(stdout, NULL, _IOLBF, BUFSIZ); /* so that a crash or a hang shows how far it came */
#endif
}
