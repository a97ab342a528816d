/* The parts of the fast memcpy and memmove. */
#ifndef LIBMIN_MOVE_H
#define LIBMIN_MOVE_H

#include "bytes.h"

static inline int is_few(size_t n) { return n - 1 < 7; }

/* Each returns `to`. */
void *libmin__move_four_to_seven(void *to, const unsigned char *from, size_t n);
void *libmin__move_upwards(void *to, const void *from, size_t n);
void *libmin__move_downwards(void *to, const void *from, size_t n);

/* For a few bytes. All are read before any is written, so they may overlap in either way. */
INLINE_IF_FAST void *move_few(unsigned char *to, const unsigned char *from, size_t n) {
  if (n == 1) return to[0] = from[0], to;
  if (n >= 4) return libmin__move_four_to_seven(to, from, n);
  unsigned char a = from[0], b = from[1], z = from[n - 1];
  to[0] = a, to[1] = b, to[n - 1] = z;
  return to;
}

#endif
