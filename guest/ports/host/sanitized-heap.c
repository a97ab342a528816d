/* For `bisect`, which links with --wrap: the address sanitizer only watches the host's own heap. */
#include <stdlib.h>

void *__wrap_libmin_malloc(size_t size) { return malloc(size); }
void *__wrap_libmin_calloc(size_t count, size_t size) { return calloc(count, size); }
void *__wrap_libmin_realloc(void *block, size_t size) { return realloc(block, size); }
void __wrap_libmin_free(void *block) { free(block); }

/* A block that is never freed is no undefined behaviour. */
const char *__asan_default_options(void) { return "detect_leaks=0"; }
