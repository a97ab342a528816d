/* Signals come only from raise and abort. A trap is still the end of the run. */
#include <errno.h>
#include <signal.h>

#include "../hooks/hooks.h"

#define SIGNALS 32

typedef void Handler(int);

static Handler *handlers[SIGNALS];

weak Handler *signal(int number, Handler *handler) {
  if (number < 1 || number >= SIGNALS) return errno = EINVAL, SIG_ERR;
  Handler *earlier = handlers[number];
  handlers[number] = handler;
  return earlier;
}

void libc__handle_signal(int number) {
  if (handlers[number] != SIG_DFL && handlers[number] != SIG_IGN) handlers[number](number);
}

weak int raise(int number) {
  if (number < 0 || number >= SIGNALS) return errno = EINVAL, -1;
  if (number && handlers[number] == SIG_DFL) libc__end(KILLED_BY(number));
  libc__handle_signal(number);
  return 0;
}
