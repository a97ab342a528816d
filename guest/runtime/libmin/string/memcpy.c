#include "move.h"

#if LIBMIN_SMALL
/* Copies upwards, which libmin_memmove relies on. */
void *libmin_memcpy(void *to, const void *from, size_t n) {
  unsigned char *d = to;
  const unsigned char *s = from;
  if (word_aligned((uintptr_t)d | (uintptr_t)s)) {
    for (; n >= sizeof(Word); n -= sizeof(Word), d += sizeof(Word), s += sizeof(Word)) {
      Word word = *(const Word *)s;
      OPAQUE(word);
      *(Word *)d = word;
    }
  }
  for (; n; n--) {
    unsigned byte = *s++;
    OPAQUE(byte);
    *d++ = (unsigned char)byte;
  }
  return to;
}
#else
void *libmin_memcpy(void *to, const void *from, size_t n) {
  return is_few(n) ? move_few(to, from, n) : libmin__move_upwards(to, from, n);
}
#endif

#ifdef LIBMIN_BARE
IMPLICIT void *memcpy(void *to, const void *from, size_t n) { return libmin_memcpy(to, from, n); }
#endif
