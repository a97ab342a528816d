/* Boundary tags (Knuth, TAOCP 2.5), with a free list for each power of two.

   A block starts with a word that holds its size and two flags. A free block goes on with its
   links, and ends with its size again, so that the next block can find it. Each stretch of memory
   from libtarg_sbrk ends with a fence: a used block of no size. */
#include "libmin.h"

typedef struct Block {
  size_t tag;
  struct Block *next, **link; /* link is whatever points to this block */
} Block;

/* Finds the alignment of max_align_t, which C99 does not have. */
typedef struct {
  char first;
  union {
    long long integer;
    long double real;
  } widest;
} Padded;

#define USED ((size_t)1)
#define AFTER_FREE ((size_t)2)
#define TAG sizeof(size_t)
#define ALIGNMENT (offsetof(Padded, widest) > 4 ? offsetof(Padded, widest) : 4)
#define ROUND_UP(n) (((n) + ALIGNMENT - 1) & ~(ALIGNMENT - 1))
#define SMALLEST ROUND_UP(sizeof(Block) + TAG)
/* What a new stretch can lose to alignment at its two ends, and to its fence. */
#define OVERHEAD (2 * ALIGNMENT)
#define LISTS 10

static Block *lists[LISTS];
static unsigned occupied; /* a bit for each list that may hold something */
static Block *fence;
static char *heap_end;

static size_t size_of(const Block *b) { return b->tag & ~(USED | AFTER_FREE); }
static Block *at(void *base, size_t offset) { return (Block *)((char *)base + offset); }
static Block *block_of(void *p) { return (Block *)((char *)p - TAG); }
static size_t free_before(Block *b) { return b->tag & AFTER_FREE ? ((size_t *)b)[-1] : 0; }

static unsigned list_for(size_t size) {
  unsigned list = 0;
  for (; size >= 2 * SMALLEST && list < LISTS - 1; size >>= 1) list++;
  return list;
}

static void detach(Block *b) {
  *b->link = b->next;
  if (b->next) b->next->link = b->link;
}

/* Frees a block, and merges it with its free neighbours. */
static Block *release(Block *b) {
  size_t size = size_of(b), before = free_before(b);
  Block *after = at(b, size);
  if (!(after->tag & USED)) {
    detach(after);
    size += size_of(after);
  }
  if (before) {
    b = (Block *)((char *)b - before);
    detach(b);
    size += before;
  }
  b->tag = size;
  ((size_t *)at(b, size))[-1] = size;
  at(b, size)->tag |= AFTER_FREE;

  unsigned list = list_for(size);
  occupied |= 1u << list;
  b->link = &lists[list];
  b->next = lists[list];
  if (b->next) b->next->link = &b->next;
  return lists[list] = b;
}

/* Marks a block that is on no list as used, and frees what it has beyond `size`. */
static void *occupy(Block *b, size_t size) {
  size_t spare = size_of(b) - size;
  b->tag |= USED;
  at(b, size_of(b))->tag &= ~AFTER_FREE;
  if (spare >= SMALLEST) {
    b->tag -= spare;
    at(b, size)->tag = spare;
    release(at(b, size));
  }
  return (char *)b + TAG;
}

static Block *find(size_t size) {
  for (unsigned list = list_for(size); occupied >> list; list++) {
    if (!lists[list]) occupied &= ~(1u << list);
    for (Block *b = lists[list]; b; b = b->next)
      if (size_of(b) >= size) return b;
  }
  return NULL;
}

/* Adds memory, and returns the free block that now ends the heap. */
static Block *grow(size_t bytes) {
  if (bytes < SMALLEST + OVERHEAD) bytes = SMALLEST + OVERHEAD;
  char *start = libtarg_sbrk(bytes);
  if (!start || start == (char *)-1) return NULL;
  Block *b = fence;
  if (start != heap_end) { /* the first stretch, or the program has called libtarg_sbrk too */
    b = at(start, -((uintptr_t)start + TAG) % ALIGNMENT);
    b->tag = 0;
  }
  heap_end = start + bytes;
  fence = block_of(heap_end - (uintptr_t)heap_end % ALIGNMENT);
  fence->tag = USED;
  b->tag = (b->tag & AFTER_FREE) | (size_t)((char *)fence - (char *)b);
  return release(b);
}

/* 0 for a request that nothing could meet. */
static size_t block_size(size_t request) {
  if (request > (size_t)-1 / 2 - SMALLEST - OVERHEAD) return 0;
  return request + TAG < SMALLEST ? SMALLEST : ROUND_UP(request + TAG);
}

void *libmin_malloc(size_t request) {
  size_t size = block_size(request);
  if (!size) return NULL;
  Block *b = find(size);
  if (!b) b = grow(fence ? size - free_before(fence) : size + OVERHEAD);
  if (b && size_of(b) < size) b = grow(size + OVERHEAD);
  if (!b) return NULL;
  detach(b);
  return occupy(b, size);
}

void libmin_free(void *p) {
  if (p) release(block_of(p));
}

void *libmin_realloc(void *p, size_t request) {
  if (!p) return libmin_malloc(request);
  size_t size = block_size(request);
  if (!size) return NULL;
  Block *b = block_of(p), *after = at(b, size_of(b));
  size_t room = size_of(b) + (after->tag & USED ? 0 : size_of(after));
  if (room < size && at(b, room) == fence && grow(size - room) == after)
    room = size_of(b) + size_of(after);
  if (room >= size) {
    if (room > size_of(b)) detach(after);
    b->tag += room - size_of(b);
    return occupy(b, size);
  }
  void *moved = libmin_malloc(request);
  if (!moved) return NULL;
  libmin_memcpy(moved, p, size_of(b) - TAG);
  release(b);
  return moved;
}

void *libmin_aligned_alloc(size_t alignment, size_t request) {
  if (!alignment || alignment & (alignment - 1)) return NULL;
  if (request > (size_t)-1 / 2 || alignment > (size_t)-1 / 4) return NULL;
  /* Room to split off a whole block in front, which goes back to the heap, and to leave a whole
   * one. */
  char *p = libmin_malloc(request + alignment + 2 * SMALLEST);
  if (!p || (uintptr_t)p % alignment == 0) return p;
  size_t front = SMALLEST + (-((uintptr_t)p + SMALLEST) & (alignment - 1));
  Block *b = block_of(p);
  at(b, front)->tag = (size_of(b) - front) | USED;
  b->tag -= size_of(b) - front;
  libmin_free(p);
  return p + front;
}
