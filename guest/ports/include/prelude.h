/* Included before every source file. */
#pragma GCC system_header

/* With -ffreestanding, a main that runs off its end returns garbage instead of 0. So programs are
   compiled as hosted, and where there is no C library only the compiler's headers are told. */
#ifndef FIRSTLIGHT_HAS_LIBC
#undef __STDC_HOSTED__
#define __STDC_HOSTED__ 0
#endif

/* The host port stands between the C library and main. GCC's linker does that with --wrap. */
#if defined(FIRSTLIGHT_HOST) && defined(__clang__) && !defined(__ASSEMBLER__)
#pragma redefine_extname main __real_main
#pragma redefine_extname __wrap_main main
#endif
