#include <ctype.h>

#include "provide.h"

#define CLASS(name)                                                                                \
  PROVIDE(int, name)(int c) { return libmin_##name(c); }

CLASS(isalnum)
CLASS(isalpha)
CLASS(isascii)
CLASS(isblank)
CLASS(iscntrl)
CLASS(isdigit)
CLASS(isgraph)
CLASS(islower)
CLASS(isprint)
CLASS(ispunct)
CLASS(isspace)
CLASS(isupper)
CLASS(isxdigit)
CLASS(tolower)
CLASS(toupper)
PROVIDE(int, toascii)(int c) { return c & 127; }
