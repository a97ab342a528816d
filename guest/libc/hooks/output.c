/* A target has one console, and an expected output is standard output alone. So each line of
   standard error is marked, for the host to take out. Where output is only hashed, it is dropped.
 */
#include "hooks.h"

#define KEEPS_ERRORS (!OUTPUT_HASH_ALONE && !OUTPUT_STANDALONE && !BENCH_PROGRAM)

static char line[120];
static unsigned length;

/* A line goes out whole, so that no standard output can land inside it. */
static void send_line(void) {
  for (const char *mark = "@@stderr "; *mark; mark++) libtarg_putc(*mark);
  for (unsigned i = 0; i < length; i++) libtarg_putc(line[i]);
  libtarg_putc('\n');
  length = 0;
}

static void put_error(char c) {
  if (c == '\n' || length == sizeof line) send_line();
  if (c != '\n') line[length++] = c;
}

void libc__flush_errors(void) {
  if (length) send_line();
}

int libc__write(int descriptor, const void *bytes, size_t n) {
  for (const char *s = bytes; n; n--, s++) {
    if (descriptor == 1) libtarg_putc(*s);
#if KEEPS_ERRORS
    if (descriptor == 2) put_error(*s);
#endif
  }
  (void)put_error;
  return descriptor == 1 || descriptor == 2;
}

void libc__complain(const char *text) {
  for (; *text; text++) libc__write(2, text, 1);
}

void libc__no_files(const char *function) {
  libc__complain(function);
  libc__complain(" failed, since a target has no files: use stdin or [embed] in program.toml\n");
}
