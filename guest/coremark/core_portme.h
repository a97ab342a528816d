/* CoreMark's porting layer, on Firstlight's runtime. `firstlight port coremark` wrote it. */
#ifndef CORE_PORTME_H
#define CORE_PORTME_H

#define LIBMIN_PREFIXED_ONLY
#include "libmin.h"

/* TARGET SETTINGS */

/* `firstlight bench` times one iteration, and repeats it as often as it needs to. */
#if PORT_UNDER_BENCH
#undef ITERATIONS
#define ITERATIONS 1
#endif

/* Build once as it is, and once with -DVALIDATION_RUN=1. The rules ask for both. */
#if !defined(PERFORMANCE_RUN) && !defined(VALIDATION_RUN) && !defined(PROFILE_RUN)
#define PERFORMANCE_RUN 1
#endif

#ifdef __clang__
#define PORT_QUOTE_TOKEN(token) #token
#define PORT_QUOTE(macro) PORT_QUOTE_TOKEN(macro)
#define COMPILER_VERSION                                                                           \
  "Clang " PORT_QUOTE(__clang_major__) "." PORT_QUOTE(__clang_minor__) "." PORT_QUOTE(             \
      __clang_patchlevel__)
#else
#define COMPILER_VERSION "GCC " __VERSION__
#endif

/* program.toml has the build supply these, so that they are never stale. */
#ifdef FLAGS_STR
#define COMPILER_FLAGS FLAGS_STR
#else
#define COMPILER_FLAGS ""
#endif

/* "real", "modelled" or "emulated": the build supplies that of the target's runner. Only real time
 * is reportable, so any other is also stated in the line that holds the score. */
#ifndef PORT_TIME
#define PORT_TIME "real"
#endif
#define MEM_LOCATION (PORT_TIME[0] == 'r' ? PORT_MEMORY : PORT_MEMORY ", on " PORT_TIME " time")

/* libmin prints floats with integer arithmetic, after the timing has stopped. */
#define HAS_FLOAT 1
#define HAS_STDIO 0
#define HAS_PRINTF 0
#define ee_printf libmin_printf

#define SEED_METHOD SEED_VOLATILE
#define MEM_METHOD MEM_STATIC
#define MULTITHREAD 1
#define MAIN_HAS_NOARGC 1
#define MAIN_HAS_NORETURN 0

typedef uint8_t ee_u8;
typedef int16_t ee_s16;
typedef uint16_t ee_u16;
typedef int32_t ee_s32;
typedef uint32_t ee_u32;
typedef float ee_f32;
typedef uintptr_t ee_ptr_int;
typedef size_t ee_size_t;
typedef uint32_t CORE_TICKS;

#define align_mem(pointer) ((void *)(((uintptr_t)(pointer) + 3) & ~(uintptr_t)3))

typedef struct {
  ee_u8 unused;
} core_portable;

extern ee_u32 default_num_contexts;

void portable_init(core_portable *port, int *argc, char *argv[]);
void portable_fini(core_portable *port);

#endif
