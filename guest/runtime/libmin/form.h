/* The memory and maths routines have a fast form and a small one, which give the same results.
   Define LIBMIN_SMALL as 1 or 0 to choose. */
#ifndef LIBMIN_FORM_H
#define LIBMIN_FORM_H

#ifndef LIBMIN_SMALL
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__) &&                   \
    __SIZEOF_POINTER__ >= 4
#define LIBMIN_SMALL 0
#else
#define LIBMIN_SMALL 1
#endif
#endif

#if LIBMIN_SMALL
#define INLINE_IF_FAST static inline
#define OUTLINE_IF_FAST static
#else
#define INLINE_IF_FAST static inline __attribute__((__always_inline__))
/* For the rare cases, so that the common ones need no stack frame. */
#define OUTLINE_IF_FAST static __attribute__((__noinline__))
#endif

#if __GNUC__ >= 8 || defined(__clang__)
#define UNROLLED _Pragma("GCC unroll 16")
#else
#define UNROLLED
#endif

/* Hides a value from the optimiser. */
#ifdef __GNUC__
#define OPAQUE(value) __asm__("" : "+r"(value))
#else
#define OPAQUE(value) ((void)0)
#endif

#endif
