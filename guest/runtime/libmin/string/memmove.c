#include "move.h"

#if LIBMIN_SMALL
void *libmin_memmove(void *to, const void *from, size_t n) {
  unsigned char *d = to;
  const unsigned char *s = from;
  if ((uintptr_t)d - (uintptr_t)s >= n) return libmin_memcpy(to, from, n);
  if (word_aligned((uintptr_t)d | (uintptr_t)s | n)) {
    while (n) {
      n -= sizeof(Word);
      Word word = *(const Word *)(s + n);
      OPAQUE(word);
      *(Word *)(d + n) = word;
    }
  }
  while (n--) {
    unsigned byte = s[n];
    OPAQUE(byte);
    d[n] = (unsigned char)byte;
  }
  return to;
}
#else
void *libmin_memmove(void *to, const void *from, size_t n) {
  if (is_few(n)) return move_few(to, from, n);
  if ((uintptr_t)to - (uintptr_t)from >= n) return libmin__move_upwards(to, from, n);
  return libmin__move_downwards(to, from, n);
}
#endif

#ifdef LIBMIN_BARE
IMPLICIT void *memmove(void *to, const void *from, size_t n) { return libmin_memmove(to, from, n); }
#endif
