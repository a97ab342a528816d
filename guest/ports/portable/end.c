/* The three ways that a program ends: success, failure and a trap. Each has its own path, so that
   a core with broken branches cannot turn a failure into a success. */
#include "machine.h"

#define INLINE static inline __attribute__((always_inline, unused))
#define SPIN LIBMIN_NORETURN __attribute__((noinline))

#if MARKS_END
/* The low byte of each address, which the link script gives, is a letter. */
extern char __image_tag0[], __image_tag1[], __image_tag2[], __image_tag3[], __image_tag4[];

static void put_letter(const char *symbol) {
  __asm__("" : "+r"(symbol)); /* the compiler must assume no alignment */
  libtarg_putc((char)(uintptr_t)symbol);
}

/* Prints the line that ties the last one to this image. */
static void put_tag(void) {
  libtarg_putc('\n'), libtarg_putc('@'), libtarg_putc('@');
  put_letter(__image_tag0), put_letter(__image_tag1), put_letter(__image_tag2);
  put_letter(__image_tag3), put_letter(__image_tag4);
}
#else
#define put_tag() ((void)0)
#endif

/* Immediates, so that the last line does not depend on data having been loaded. */
#define SAY(a, b, c, d)                                                                            \
  (put_tag(), libtarg_putc('\n'), libtarg_putc('@'), libtarg_putc('@'), libtarg_putc(a),           \
   libtarg_putc(b), libtarg_putc(c), libtarg_putc(d))

#if OUTPUT_SILENT || EXIT_TRAP
volatile uint32_t __exitstatus;
#define SET_STATUS(status) (__exitstatus = (status))
#else
#define SET_STATUS(status) ((void)0)
#endif

/* The bodies differ, so that no compiler makes one a jump to the other. */
SPIN void __success_spin(void) {
  for (;;) __asm__ volatile("");
}

SPIN void __failure_spin(void) {
  for (;;) __asm__ volatile(" ");
}

#if OUTPUT_SILENT
#define libtarg_success_hook() __success_spin()
#define libtarg_fail_hook(code) __failure_spin()
#else
/* Prints a space and the lowest digits of a value. */
static __attribute__((unused)) void put_hex(unsigned long value, int digits) {
  libtarg_putc(' ');
  while (digits-- > 0) {
    int digit = value >> 4 * digits & 15;
    libtarg_putc((char)(digit + (digit < 10 ? '0' : 'a' - 10)));
  }
}

/* Tells the outside world the code, as far as the exit can. */
INLINE void leave(int succeeded, int code) {
  (void)succeeded, (void)code;
#if EXIT_FINISHER
  POKE(32, EXIT_ADDRESS, succeeded ? 0x5555 : (uint32_t)code << 16 | 0x3333);
#elif EXIT_REGISTER
  POKE(EXIT_BITS, EXIT_ADDRESS, succeeded ? EXIT_SUCCESS_VALUE : EXIT_FAILURE_VALUE);
#elif EXIT_SEMIHOSTING
  uint32_t block[] = {ADP_STOPPED_APPLICATION_EXIT, (uint32_t)code};
  semihost(SYS_EXIT_EXTENDED, block);
#elif EXIT_SLEEP
  SLEEP();
#endif
#if EXIT_TRAP
  TRAP();
#endif
}

/* The build gives these names to libtarg_success and libtarg_fail in a target's own hooks file. */
LIBMIN_NORETURN void libtarg_success_hook(void);
LIBMIN_NORETURN void libtarg_fail_hook(int code);

#if !EXIT_HOOK
__attribute__((weak)) void libtarg_success_hook(void) {
  leave(1, 0);
  __success_spin();
}

__attribute__((weak)) void libtarg_fail_hook(int code) {
  leave(0, code);
  __failure_spin();
}
#endif
#endif

void libtarg_success(void) {
#if MARKS_END
  SAY('e', 'x', 'i', 't');
  libtarg_putc(' '), libtarg_putc('0'), libtarg_putc('0'), libtarg_putc('\n');
#endif
  SET_STATUS(STATUS_SUCCESS);
  libtarg_success_hook();
}

void libtarg_fail(int code) {
  /* Exit statuses are cut to eight bits, and a failure must not become 0. */
  code = code & 255 ? code & 255 : 1;
#if MARKS_END
  SAY('e', 'x', 'i', 't');
  put_hex((unsigned long)code, 2);
  libtarg_putc('\n');
#endif
  SET_STATUS(STATUS_FAILURE | (uint32_t)code);
  libtarg_fail_hook(code);
}

#if OUTPUT_SILENT
volatile unsigned long __trap_record[3];
#endif

void libtarg_trap(unsigned long cause, unsigned long pc, unsigned long value) {
#if OUTPUT_SILENT
  __trap_record[0] = cause, __trap_record[1] = pc, __trap_record[2] = value;
#else
#if EXIT_TRAP
  /* The trap of the exit is no fault. */
  if (__exitstatus == STATUS_SUCCESS) __success_spin();
  if ((__exitstatus ^ STATUS_FAILURE) < 256) __failure_spin();
#endif
  SAY('t', 'r', 'a', 'p');
  const int digits = 2 * sizeof cause;
  put_hex(cause, digits), put_hex(pc, digits), put_hex(value, digits);
  libtarg_putc('\n');
#endif
  SET_STATUS(STATUS_TRAP);
#if EXIT_TRAP
  __failure_spin(); /* a trap within a trap handler can lock the core up */
#else
  libtarg_fail_hook(TRAP_EXIT_CODE);
#endif
}
