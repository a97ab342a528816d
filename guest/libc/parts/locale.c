/* The locales "C" and "C.UTF-8", and the one thread that musl's code expects. */
#include <string.h>

#include "locale_impl.h"

struct __libc __libc;
struct __pthread libc__thread = {.locale = &__libc.global_locale};

weak char *setlocale(int category, const char *name) {
  const struct __locale_map **current = &__libc.global_locale.cat[LC_CTYPE];
  int sets_encoding = category == LC_ALL || category == LC_CTYPE;
  if (!name) return sets_encoding && *current ? "C.UTF-8" : "C";
  int is_utf8 = strstr(name, "UTF-8") || strstr(name, "utf8");
  if (!is_utf8 && *name && strcmp(name, "C") != 0 && strcmp(name, "POSIX") != 0) return NULL;
  if (sets_encoding) *current = is_utf8 ? &__c_dot_utf8 : NULL;
  return is_utf8 ? "C.UTF-8" : "C";
}
