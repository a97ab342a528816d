/* The fast form of a copy, written once for both directions. A downward copy starts with its
   pointers past the end. It reads nothing outside the source, and stores through volatile pointers
   so that no compiler turns a loop into a call of memcpy. */
#include "move.h"

#if !LIBMIN_SMALL
typedef enum { UPWARDS = 1, DOWNWARDS = -1 } Direction;

enum {
  WORD = sizeof(Word),
  WORD_BITS = 8 * WORD,
  IS_BIG_ENDIAN = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
};

typedef struct {
  volatile unsigned char *to;
  const unsigned char *from;
  Direction direction;
} Move;

/* The index of the item that comes i-th from a pointer. */
INLINE_IF_FAST ptrdiff_t nth(const Move *move, ptrdiff_t i) {
  return move->direction == UPWARDS ? i : -1 - i;
}

INLINE_IF_FAST void advance(Move *move, size_t bytes) {
  move->to += move->direction * (ptrdiff_t)bytes;
  move->from += move->direction * (ptrdiff_t)bytes;
}

INLINE_IF_FAST size_t bytes_until_aligned(const Move *move, uintptr_t address) {
  return (move->direction == UPWARDS ? -address : address) % WORD;
}

INLINE_IF_FAST void move_byte(const Move *move, int i) {
  move->to[nth(move, i)] = move->from[nth(move, i)];
}

INLINE_IF_FAST void move_bytes(Move *move, size_t count) {
  const unsigned char *end = move->from + move->direction * (ptrdiff_t)(count - count % 4);
  for (; move->from != end; advance(move, 4))
    move_byte(move, 0), move_byte(move, 1), move_byte(move, 2), move_byte(move, 3);
  if (count & 2) move_byte(move, 0), move_byte(move, 1), advance(move, 2);
  if (count & 1) move_byte(move, 0), advance(move, 1);
}

/* `count` is a constant of at most 4. The loads come first, so that no store waits for its load. */
INLINE_IF_FAST void move_group(const Move *move, int first, int count) {
  const Word *from = (const Word *)move->from;
  volatile Word *to = (volatile Word *)move->to;
  Word a = from[nth(move, first)], b = count > 1 ? from[nth(move, first + 1)] : 0;
  Word c = count > 2 ? from[nth(move, first + 2)] : 0;
  Word d = count > 3 ? from[nth(move, first + 3)] : 0;
  to[nth(move, first)] = a;
  if (count > 1) to[nth(move, first + 1)] = b;
  if (count > 2) to[nth(move, first + 2)] = c;
  if (count > 3) to[nth(move, first + 3)] = d;
}

/* Both pointers are aligned. Returns the bytes that are left. */
INLINE_IF_FAST size_t move_aligned(Move *move, size_t n) {
  const unsigned char *end = move->from + move->direction * (ptrdiff_t)(n - n % (8 * WORD));
  for (; move->from != end; advance(move, 8 * WORD)) move_group(move, 0, 4), move_group(move, 4, 4);
  if (n & 4 * WORD) move_group(move, 0, 4), advance(move, 4 * WORD);
  if (n % (4 * WORD) == 0) return 0;
  if (n & 2 * WORD) move_group(move, 0, 2), advance(move, 2 * WORD);
  if (n & WORD) move_group(move, 0, 1);
  if (n % WORD == 0) return 0;
  advance(move, n & WORD);
  return n % WORD;
}

/* Shifts a word's bytes to the places that are moved earlier, or later. */
INLINE_IF_FAST Word earlier(const Move *move, Word word, unsigned bits) {
  return (move->direction == UPWARDS) == IS_BIG_ENDIAN ? word << bits : word >> bits;
}

INLINE_IF_FAST Word later(const Move *move, Word word, unsigned bits) {
  return (move->direction == UPWARDS) == IS_BIG_ENDIAN ? word >> bits : word << bits;
}

/* Only the destination is aligned, so each word for it is made of two aligned words of the source.
   At least a word's bytes have been moved already, so the first of those is within the source.
   The bytes that are taken from it have not been overwritten, as they are still to be moved. */
INLINE_IF_FAST size_t move_shifted(Move *move, size_t n) {
  size_t ahead = bytes_until_aligned(move, (uintptr_t)move->from), words = (n - ahead) / WORD;
  unsigned held = 8 * (unsigned)ahead, rest = WORD_BITS - held;
  const Word *from = (const Word *)(move->from + move->direction * (ptrdiff_t)ahead);
  const Word *end = from + move->direction * (ptrdiff_t)(words - words % 2);
  volatile Word *to = (volatile Word *)move->to;
  Word last = from[nth(move, -1)];
  for (; from != end; from += 2 * move->direction, to += 2 * move->direction) {
    Word a = from[nth(move, 0)], b = from[nth(move, 1)];
    to[nth(move, 0)] = earlier(move, last, rest) | later(move, a, held);
    to[nth(move, 1)] = earlier(move, a, rest) | later(move, b, held);
    last = b;
  }
  if (words % 2)
    to[nth(move, 0)] = earlier(move, last, rest) | later(move, from[nth(move, 0)], held);
  advance(move, words * WORD);
  return n - words * WORD;
}

INLINE_IF_FAST void *move_many(void *to, const void *from, size_t n, Direction direction) {
  size_t start = direction == UPWARDS ? 0 : n;
  Move move = {(unsigned char *)to + start, (const unsigned char *)from + start, direction};
  int aligned = word_aligned((uintptr_t)move.to | (uintptr_t)move.from);
  if (!aligned && n >= 4 * WORD + 8) {
    aligned = word_aligned((uintptr_t)move.to ^ (uintptr_t)move.from);
    size_t first = bytes_until_aligned(&move, (uintptr_t)move.to) + (aligned ? 0 : WORD);
    move_bytes(&move, first);
    n = aligned ? n - first : move_shifted(&move, n - first);
  }
  if (aligned) n = move_aligned(&move, n);
  if (n) move_bytes(&move, n);
  return to;
}

void *libmin__move_four_to_seven(void *to, const unsigned char *from, size_t n) {
  const unsigned char *from_end = from + n;
  volatile unsigned char *start = to, *end = start + n;
  OPAQUE(from_end); /* or GCC works out each address from n */
  OPAQUE(end);
  unsigned char a = from[0], b = from[1], c = from[2], d = from[3];
  unsigned char x = from_end[-3], y = from_end[-2], z = from_end[-1];
  start[0] = a, start[1] = b, start[2] = c, start[3] = d, end[-3] = x, end[-2] = y, end[-1] = z;
  return to;
}

void *libmin__move_upwards(void *to, const void *from, size_t n) {
  return move_many(to, from, n, UPWARDS);
}

void *libmin__move_downwards(void *to, const void *from, size_t n) {
  return move_many(to, from, n, DOWNWARDS);
}
#endif
