#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "provide.h"

static inline void *allocated(void *p) {
  if (!p) errno = ENOMEM;
  return p;
}

PROVIDE(void *, malloc)(size_t size) { return allocated(libmin_malloc(size)); }
PROVIDE(void *, calloc)(size_t count, size_t size) { return allocated(libmin_calloc(count, size)); }
PROVIDE(void *, realloc)(void *p, size_t size) { return allocated(libmin_realloc(p, size)); }
PROVIDE(void, free)(void *p) { libmin_free(p); }
PROVIDE(void *, aligned_alloc)(size_t alignment, size_t size) {
  return allocated(libmin_aligned_alloc(alignment, size));
}
PROVIDE(void *, memalign)(size_t alignment, size_t size) { return aligned_alloc(alignment, size); }

PROVIDE(int, posix_memalign)(void **result, size_t alignment, size_t size) {
  if (alignment < sizeof(void *) || alignment & (alignment - 1)) return EINVAL;
  void *p = libmin_aligned_alloc(alignment, size);
  if (p) *result = p;
  return p ? 0 : ENOMEM;
}

typedef int Comparison(const void *, const void *);

PROVIDE(void, qsort)(void *base, size_t count, size_t size, Comparison *compare) {
  libmin_qsort(base, count, size, compare);
}

PROVIDE(void *, bsearch)(const void *key, const void *base, size_t count, size_t size,
                         Comparison *compare) {
  return libmin_bsearch(key, base, count, size, compare);
}

/* C's first seed is 1, and libmin's 4357. */
PROVIDE(void, srand)(unsigned seed) { libmin_srand(seed + 4356); }
PROVIDE(int, rand)(void) { return (int)libmin_rand(); }

PROVIDE(int, abs)(int n) { return libmin_abs(n); }
PROVIDE(long, labs)(long n) { return libmin_labs(n); }
PROVIDE(long long, llabs)(long long n) { return libmin_llabs(n); }
PROVIDE(intmax_t, imaxabs)(intmax_t n) { return libmin_llabs(n); }
PROVIDE(div_t, div)(int a, int b) { return (div_t){a / b, a % b}; }
PROVIDE(ldiv_t, ldiv)(long a, long b) { return (ldiv_t){a / b, a % b}; }
PROVIDE(lldiv_t, lldiv)(long long a, long long b) { return (lldiv_t){a / b, a % b}; }
PROVIDE(imaxdiv_t, imaxdiv)(intmax_t a, intmax_t b) { return (imaxdiv_t){a / b, a % b}; }

PROVIDE(char *, getenv)(const char *name) {
  (void)name;
  return NULL;
}

/* With no command, it answers that there is no shell. */
PROVIDE(int, system)(const char *command) { return command ? (errno = ENOSYS, -1) : 0; }
