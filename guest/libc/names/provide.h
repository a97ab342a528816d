/* The files here give libmin's functions their standard names. Each is compiled once for every name
   that a link wants, with -DWANT_name=1,1, so that only what the name calls has to be compiled. */
#ifndef PROVIDE_H
#define PROVIDE_H

#define LIBMIN_PREFIXED_ONLY
#include "libmin.h"

#define THIRD(first, second, third, ...) third
#define IF_WANTED(flag, yes, no) THIRD(flag, yes, no, )

/* Starts a definition, which the compiler drops unless it is the wanted one. */
#define PROVIDE(type, name)                                                                        \
  IF_WANTED(WANT_##name, __attribute__((__weak__)) type(name), static inline type unwanted_##name)

#endif
