/* The system calls of the compiler's own C library: newlib, picolibc or avr-libc. Each is weak, so
   that a program may bring its own. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "hooks.h"

#define WEAK __attribute__((__weak__))
#pragma GCC diagnostic ignored "-Wunused-parameter"

#if defined(__PICOLIBC__) || defined(__AVR__)
static int put_output(char c, FILE *file) { return libc__write(1, &c, 1), 0; }
static int put_error(char c, FILE *file) { return libc__write(2, &c, 1), 0; }

static int get_input(FILE *file) {
  unsigned char c;
  return libc__read(&c, 1) ? c : _FDEV_EOF;
}

#ifdef __AVR__
#define STREAM(put, get, mode) FDEV_SETUP_STREAM(put, get, mode)
#else
#define STREAM(put, get, mode) FDEV_SETUP_STREAM(put, get, NULL, mode)
#endif

static FILE input = STREAM(NULL, get_input, _FDEV_SETUP_READ);
static FILE output = STREAM(put_output, NULL, _FDEV_SETUP_WRITE);
static FILE errors = STREAM(put_error, NULL, _FDEV_SETUP_WRITE);
#endif

#ifdef __AVR__
/* avr-libc's exit only stops the core, and it has no clock. */
static void (*exit_handlers[32])(void);
static unsigned char handler_count;

WEAK int atexit(void (*handler)(void)) {
  if (handler_count == sizeof exit_handlers / sizeof *exit_handlers) return -1;
  exit_handlers[handler_count++] = handler;
  return 0;
}

WEAK void exit(int code) {
  while (handler_count) exit_handlers[--handler_count]();
  libc__run_destructors();
  libc__end(code);
}

WEAK void abort(void) { libc__end(KILLED_BY(6)); }
WEAK unsigned long clock(void) { return (unsigned long)libc__microseconds(); }

void libc__connect_library(void) {
  stdin = &input;
  stdout = &output;
  stderr = &errors;
}

#else
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>

#ifdef __PICOLIBC__
#define CALL(name) WEAK name
WEAK FILE *const stdin = &input;
WEAK FILE *const stdout = &output;
WEAK FILE *const stderr = &errors;
#else
#define CALL(name) WEAK _##name

/* newlib's aligned_alloc calls it, and does not have it. */
WEAK int posix_memalign(void **result, size_t alignment, size_t size) {
  void *memalign(size_t alignment, size_t size);
  return (*result = memalign(alignment, size)) ? 0 : ENOMEM;
}
#endif

void libc__connect_library(void) {
#ifndef __PICOLIBC__
  /* So that a crash shows how far the program came, and libmin's output stays in order. */
  setvbuf(stdout, NULL, _IONBF, 0);
#endif
  atexit(libc__run_destructors);
}

/* start.c calls the destructors, which the library's exit must not do again. */
WEAK void __libc_fini_array(void) {}
WEAK void _exit(int code) { libc__end(code); }

int CALL(write)(int file, const void *bytes, size_t n) {
  return libc__write(file, bytes, n) ? (int)n : (errno = EBADF, -1);
}
int CALL(read)(int file, void *bytes, size_t n) {
  return file == 0 ? (int)libc__read(bytes, n) : (errno = EBADF, -1);
}
int CALL(open)(const char *path, int flags, ...) {
  return libc__no_files("open"), errno = ENOENT, -1;
}
int CALL(unlink)(const char *path) { return errno = ENOENT, -1; }
int CALL(close)(int file) { return 0; }
off_t CALL(lseek)(int file, off_t offset, int whence) { return errno = ESPIPE, -1; }
int CALL(isatty)(int file) { return 1; }
int CALL(fstat)(int file, struct stat *status) { return status->st_mode = S_IFCHR, 0; }
int CALL(getpid)(void) { return 1; }
int CALL(kill)(int process, int signal) { libc__end(KILLED_BY(signal)); }

void *CALL(sbrk)(ptrdiff_t increment) {
  void *start = increment < 0 ? NULL : libtarg_sbrk((size_t)increment);
  return start && start != (void *)-1 ? start : (errno = ENOMEM, (void *)-1);
}

clock_t CALL(times)(struct tms *used) {
  int64_t microseconds = libc__microseconds();
  clock_t ticks = (clock_t)(microseconds < 0 ? -1 : microseconds * CLOCKS_PER_SEC / 1000000);
  *used = (struct tms){ticks, 0, 0, 0};
  return ticks;
}

int CALL(gettimeofday)(struct timeval *now, void *zone) {
  int64_t microseconds = libc__microseconds();
  if (microseconds < 0) return errno = ENOSYS, -1;
  *now = (struct timeval){microseconds / 1000000, microseconds % 1000000};
  return 0;
}
#endif
