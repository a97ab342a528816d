#ifndef LIBMIN_BYTES_H
#define LIBMIN_BYTES_H

#include "../form.h"
#include "libmin.h"

#ifdef __GNUC__
typedef size_t __attribute__((__may_alias__)) Word;
#else
typedef unsigned char Word;
#endif

/* The small forms pass each value through OPAQUE, or their loops would become calls to themselves.
   Words are moved only between aligned addresses: a new CPU may not manage the others. */
static inline int word_aligned(uintptr_t address) { return address % sizeof(Word) == 0; }

/* Compilers call memcpy and its kin by themselves. Under an operating system its C library
   answers. Define LIBMIN_BARE when a compiler for such a system builds for bare metal. */
#if !defined(LIBMIN_BARE) && !defined(__unix__) && !defined(__APPLE__) && !defined(_WIN32)
#define LIBMIN_BARE
#endif

/* Weak, so that a program may bring its own; kept, as link-time optimisation sees no caller. */
#ifdef __GNUC__
#define IMPLICIT __attribute__((__weak__, __used__))
#else
#define IMPLICIT
#endif

#endif
