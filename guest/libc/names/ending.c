#include <assert.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "../hooks/hooks.h"
#include "provide.h"

#include "../../runtime/libmin/print/digits.h"

/* These give way to the real ones in a program that calls atexit or signal. */
__attribute__((__weak__)) void libc__run_exit_handlers(void) {}
__attribute__((__weak__)) void libc__handle_signal(int number) { (void)number; }

PROVIDE(void, _Exit)(int code) { libc__end(code); }
PROVIDE(void, _exit)(int code) { libc__end(code); }

PROVIDE(void, exit)(int code) {
  libc__run_exit_handlers();
  libc__run_destructors();
  libc__end(code);
}

PROVIDE(void, abort)(void) {
  libc__handle_signal(SIGABRT);
  libc__complain("abort was called\n");
  libc__end(KILLED_BY(SIGABRT));
}

/* Without printf, which would double the size of a small program. */
PROVIDE(void, __assert_fail)(const char *condition, const char *file, int line,
                             const char *function) {
  char text[DIGITS_MAX + 1];
  text[DIGITS_MAX] = 0;
  const char *number = libmin__decimal_digits(text + DIGITS_MAX, (unsigned)line);
  const char *parts[] = {
      file, ":", number, ": ", function, ": assertion failed: ", condition, "\n"};
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) libc__complain(parts[i]);
  abort();
}
