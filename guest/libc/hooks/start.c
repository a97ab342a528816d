/* Stands between start-up code and main, through the linker's --wrap, in the programs that need
   more than memory set up. The symbols come from the link script. */
#include "hooks.h"

typedef void (*Function)(void);

int __real_main(int argc, char **argv);
LIBMIN_NORETURN void exit(int code);
void libc__connect_library(void);

/* It gives way to the real one in a program that has streams. */
__attribute__((__weak__)) void libc__flush_errors(void) {}

#if HAS_THREAD_DATA
extern char __tls_image[], __tls_block[], __tls_block_end[], __tls_pointer[];

/* The link script keeps it, so that there is a block even when all other thread data is unused. */
__thread char libc__thread_anchor __attribute__((section(".tdata.libc__anchor"))) = 1;

static void set_up_thread_data(void) {
  /* Volatile, so that the loop does not become a call, and so that RAM may be far from the code. */
  static char *const volatile block[] = {__tls_block, __tls_block_end, __tls_pointer};
  const char *from = __tls_image;
  for (volatile char *to = block[0], *end = block[1]; to < end;) *to++ = *from++;
#ifdef __riscv
  __asm__ volatile("mv tp, %0" : : "r"(block[2]) : "memory");
#endif
}
#endif

#if HAS_CONSTRUCTORS
extern const Function __init_array_start[], __init_array_end[];
extern const Function __fini_array_start[], __fini_array_end[];
#if HAS_OLD_CONSTRUCTORS
extern const Function __ctors_start[], __ctors_end[], __dtors_start[], __dtors_end[];
#endif

static void call_forwards(const Function *start, const Function *end) {
  while (start != end) (*start++)();
}

static void call_backwards(const Function *start, const Function *end) {
  while (end != start) (*--end)();
}
#endif

static void run_constructors(void) {
#if HAS_OLD_CONSTRUCTORS
  call_backwards(__ctors_start, __ctors_end);
#endif
#if HAS_CONSTRUCTORS
  call_forwards(__init_array_start, __init_array_end);
#endif
}

void libc__run_destructors(void) {
  static char has_run;
  if (has_run) return; /* a destructor has called exit */
  has_run = 1;
#if HAS_CONSTRUCTORS
  call_backwards(__fini_array_start, __fini_array_end);
#endif
#if HAS_OLD_CONSTRUCTORS
  call_forwards(__dtors_start, __dtors_end);
#endif
}

void libc__end(int code) {
  libc__flush_errors();
  if (code != 0) libtarg_fail(code);
  libtarg_success();
}

int __wrap_main(int argc, char **argv) {
  static char has_started;
  if (has_started) return __real_main(argc, argv); /* the program has called main */
  has_started = 1;
#if HAS_THREAD_DATA
  set_up_thread_data();
#endif
#if USES_TOOLCHAIN_LIBRARY
  libc__connect_library();
#endif
  run_constructors();
#if USES_STANDARD_NAMES
  static char name[] = "program", *arguments[] = {name, NULL};
  exit(__real_main(1, arguments));
#else
  int code = __real_main(argc, argv);
  libc__run_destructors();
  return code;
#endif
}

#if defined(__AVR__) && HAS_CONSTRUCTORS
/* The compiler asks for these, which would bring in its own start-up code. */
void __do_global_ctors(void) {}
void __do_global_dtors(void) {}
#endif
