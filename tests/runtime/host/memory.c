/* memcpy, memmove and memset at every size and pair of alignments that takes a path of its own. */
#include "host.h"

enum { LARGEST = 170, SPREAD = 40, ROOM = LARGEST + SPREAD + 8 };

static _Alignas(16) unsigned char pattern[ROOM], ours[ROOM], theirs[ROOM];

#define SAME_EFFECT(name, argument)                                                                \
  do {                                                                                             \
    unsigned char *buffer = memcpy(ours, pattern, ROOM);                                           \
    CHECK(libmin_##name(buffer + to, argument, n) == buffer + to, "result");                       \
    buffer = memcpy(theirs, pattern, ROOM);                                                        \
    name(buffer + to, argument, n);                                                                \
    CHECK(!memcmp(ours, theirs, ROOM), #name " to %zu from %zu, %zu bytes", to, from, n);          \
  } while (0)

int main(void) {
  for (int i = 0; i < ROOM; i++) pattern[i] = (unsigned char)(i + 1);
  for (size_t n = 0; n <= LARGEST; n++) {
    for (size_t from = 0; from < SPREAD; from++) {
      /* It ends with the bytes to copy, so the sanitizer sees any read past them. */
      unsigned char *source = memcpy(malloc(from + n + !n), pattern + 3, from + n);
      for (size_t to = 0; to < SPREAD; to++) {
        SAME_EFFECT(memmove, buffer + from);
        if (to >= 8) continue;
        SAME_EFFECT(memcpy, source + from);
        SAME_EFFECT(memset, (int)from * 37 - 700);
      }
      free(source);
    }
  }
  libmin_success();
}
