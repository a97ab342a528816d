/* The hooks for an ordinary process. The C library's functions are declared here, because the
   bundled compiler finds no system headers when it compiles. */
#include "libtarg.h"

void *calloc(size_t count, size_t size);
LIBMIN_NORETURN void exit(int status);
int fflush(void *stream);
int putchar(int c);
int _setmode(int descriptor, int mode);

#if BENCH_PROGRAM
int bench_main(void);
#define __real_main(argc, argv) ((void)(argv), bench_main())
#else
int __real_main(int argc, char **argv);
#endif

#if BENCH_PROGRAM &&                                                                               \
    USES_STANDARD_NAMES /* where stdout and exit lead to the harness: see streams.c */
int dprintf(int descriptor, const char *format, ...);
LIBMIN_NORETURN void _Exit(int status);
#define putchar(c) dprintf(1, "%c", c)
#define exit _Exit
#endif

#define HEAP_BYTES ((size_t)256 << 20)

/* A process cannot be probed, so a run without I/O prints at its end what a probe would read. */
#if OUTPUT_HASH_ALONE
extern volatile uint64_t __hashval;

static void show_silent_output(void) {
  for (const char *text = "** hashval = 0x"; *text; text++) putchar(*text);
  for (int shift = 60; shift >= 0; shift -= 4) putchar("0123456789abcdef"[__hashval >> shift & 15]);
  putchar('\n');
}
#elif OUTPUT_STANDALONE
static char outbuf[16 << 20];
static size_t outbuf_length;

void libtarg_putc(char c) {
  if (outbuf_length == sizeof outbuf) libtarg_fail(1);
  outbuf[outbuf_length++] = c;
}

static void show_silent_output(void) {
  for (size_t i = 0; i < outbuf_length; i++) putchar(outbuf[i]);
}
#else
void libtarg_putc(char c) {
  putchar(c);
  if (c == '\n') fflush(NULL); /* so that a crash or a hang shows how far it came */
}

static void show_silent_output(void) {}
#endif

void libtarg_success(void) {
  show_silent_output();
  exit(0);
}

void libtarg_fail(int code) {
  show_silent_output();
  /* Exit statuses are cut to eight bits, and a failure must not become 0. */
  exit(code & 255 ? code & 255 : 1);
}

/* Weak, so that a program may bring its own, as it may on bare metal. */
__attribute__((weak)) void *libtarg_sbrk(size_t increment) {
  static char *heap;
  static size_t used;
  if (!heap) heap = calloc(HEAP_BYTES, 1);
  if (!heap || increment > HEAP_BYTES - used) return (void *)-1;
  used += increment;
  return heap + used - increment;
}

/* Runs in place of main: see prelude.h. */
int __wrap_main(void) {
#ifdef _WIN32
  _setmode(1, 0x8000); /* _O_BINARY: a newline stays one byte */
#endif
#if USES_STANDARD_NAMES
  static char name[] = "program", *arguments[] = {name, NULL};
  int code = __real_main(1, arguments);
#else
  static char *no_arguments[1];
  int code = __real_main(0, no_arguments);
#endif
  if (code != 0) libtarg_fail(code);
  libtarg_success();
}
