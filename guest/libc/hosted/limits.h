/* In a hosted build the compiler's own limits.h would look for another C library's. */
#pragma push_macro("__STDC_HOSTED__")
#undef __STDC_HOSTED__
#define __STDC_HOSTED__ 0
#include_next <limits.h>
#pragma pop_macro("__STDC_HOSTED__")

#undef MB_LEN_MAX
#define MB_LEN_MAX 4 /* in C.UTF-8 */

#if !defined(__STRICT_ANSI__) && !defined(PATH_MAX)
#define PATH_MAX 4096
#define SSIZE_MAX __PTRDIFF_MAX__
#endif
