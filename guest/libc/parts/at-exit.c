#include <stdlib.h>

#include "../hooks/hooks.h"

/* The number that C guarantees. */
#define MOST_HANDLERS 32

typedef struct {
  void (*handlers[MOST_HANDLERS])(void);
  unsigned count;
} Handlers;

static Handlers at_exit, at_quick;

static int add(Handlers *list, void (*handler)(void)) {
  if (list->count == MOST_HANDLERS) return -1;
  list->handlers[list->count++] = handler;
  return 0;
}

static void run(Handlers *list) {
  while (list->count) list->handlers[--list->count]();
}

weak int atexit(void (*handler)(void)) { return add(&at_exit, handler); }
weak int at_quick_exit(void (*handler)(void)) { return add(&at_quick, handler); }

void libc__run_exit_handlers(void) { run(&at_exit); }

weak void quick_exit(int code) {
  run(&at_quick);
  libc__end(code);
}
