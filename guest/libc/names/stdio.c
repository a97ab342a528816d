#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "../hooks/hooks.h"
#include "provide.h"

PROVIDE(int, puts)(const char *s) { return libmin_puts(s); }
PROVIDE(int, putchar)(int c) { return libmin_putchar(c); }

/* Standard output stays unbuffered, because printf and libmin write to the console directly. */
PROVIDE(int, setvbuf)(FILE *file, char *buffer, int mode, size_t size) {
  (void)file, (void)buffer, (void)size;
  return mode == _IONBF || mode == _IOLBF || mode == _IOFBF ? 0 : -1;
}

PROVIDE(ssize_t, write)(int descriptor, const void *bytes, size_t n) {
  return libc__write(descriptor, bytes, n) ? (ssize_t)n : (errno = EBADF, -1);
}

PROVIDE(ssize_t, read)(int descriptor, void *bytes, size_t n) {
  return descriptor == 0 ? (ssize_t)libc__read(bytes, n) : (errno = EBADF, -1);
}

PROVIDE(int, isatty)(int descriptor) {
  errno = descriptor > 2 ? EBADF : ENOTTY;
  return 0;
}

/* These link, so that a program for which a file is optional still runs. */
static inline void *no_file(const char *function) {
  libc__no_files(function);
  errno = ENOENT;
  return NULL;
}

PROVIDE(FILE *, fopen)(const char *path, const char *mode) {
  return (void)path, (void)mode, no_file("fopen");
}
PROVIDE(FILE *, freopen)(const char *path, const char *mode, FILE *file) {
  return (void)path, (void)mode, (void)file, no_file("freopen");
}
PROVIDE(FILE *, tmpfile)(void) { return no_file("tmpfile"); }
PROVIDE(char *, tmpnam)(char *name) {
  return name ? libmin_strcpy(name, "temporary") : "temporary";
}
PROVIDE(int, remove)(const char *path) { return (void)path, no_file("remove"), -1; }
PROVIDE(int, rename)(const char *from, const char *to) {
  return (void)from, (void)to, no_file("rename"), -1;
}
