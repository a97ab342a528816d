#include "bytes.h"

INLINE_IF_FAST Word repeated(unsigned char byte) {
  Word word = byte;
  for (unsigned width = 8; width < 8 * sizeof(Word); width *= 2) word |= word << width;
  return word;
}

#if LIBMIN_SMALL
void *libmin_memset(void *to, int c, size_t n) {
  unsigned char *d = to;
  Word word = repeated((unsigned char)c);
  for (; n && !word_aligned((uintptr_t)d); n--) {
    OPAQUE(word);
    *d++ = (unsigned char)word;
  }
  for (; n >= sizeof(Word); n -= sizeof(Word), d += sizeof(Word)) {
    OPAQUE(word);
    *(Word *)d = word;
  }
  for (; n; n--) {
    OPAQUE(word);
    *d++ = (unsigned char)word;
  }
  return to;
}
#else
/* Storing twice does no harm, so fixed runs from both ends take the place of loops over the odd
   bytes and words. `count` is a constant. The stores are volatile, or a run could become a call. */
INLINE_IF_FAST void fill_run(volatile unsigned char *at, int count, int c) {
  UNROLLED
  for (int i = 0; i < count; i++) {
#if defined(__riscv) && !defined(__clang__)
    __asm__("sb %1, %0" : "=m"(at[i]) : "r"(c)); /* GCC would first clear the upper bits. */
#else
    at[i] = (unsigned char)c;
#endif
  }
}

/* From 3 to 15 bytes. */
INLINE_IF_FAST void fill_short(unsigned char *start, int c, size_t n) {
  unsigned char *end = start + n;
  fill_run(start, 3, c), fill_run(end - 3, 3, c);
  if (n <= 6) return;
  fill_run(start + 3, 2, c), fill_run(end - 5, 2, c);
  if (n > 10) fill_run(start + 5, 3, c), fill_run(end - 7, 2, c);
}

/* At least one word. */
INLINE_IF_FAST void fill_words(volatile Word *at, volatile Word *end, Word word) {
  size_t bytes = (uintptr_t)end - (uintptr_t)at;
  if (bytes > 4 * sizeof(Word)) {
    volatile Word *last = end - 4;
    do {
      at[0] = word, at[1] = word, at[2] = word, at[3] = word, at += 4;
      OPAQUE(at);
    } while (at < last);
    last[0] = word, last[1] = word, last[2] = word, last[3] = word;
  } else {
    at[0] = word, end[-1] = word;
    if (bytes > 2 * sizeof(Word)) at[1] = word, end[-2] = word;
  }
}

void *libmin_memset(void *to, int c, size_t n) {
  unsigned char *start = to, *end = start + n;
  if (n <= 2) {
    if (n) fill_run(start, 1, c), fill_run(end - 1, 1, c);
  } else if (n < 16) {
    fill_short(start, c, n);
  } else {
    if (!word_aligned((uintptr_t)start | n)) {
      fill_run(end - (sizeof(Word) - 1), sizeof(Word) - 1, c);
      end = (unsigned char *)((uintptr_t)end & -sizeof(Word));
      if (!word_aligned((uintptr_t)start)) {
        fill_run(start, sizeof(Word) - 1, c);
        start = (unsigned char *)(((uintptr_t)start + sizeof(Word)) & -sizeof(Word));
      }
    }
    fill_words((volatile Word *)start, (volatile Word *)end, repeated((unsigned char)c));
  }
  return to;
}
#endif

#ifdef LIBMIN_BARE
IMPLICIT void *memset(void *to, int c, size_t n) { return libmin_memset(to, c, n); }
#endif
