/* All of start-up that can be written in C. */
#include "port.h"

int main(int argc, char **argv);

/* From the link script. Volatile, so that the loops do not become calls to the library. */
typedef volatile uint32_t Word;
extern Word __data_start[], __data_end[], __data_image[], __bss_start[], __bss_end[];

void libtarg_boot(void) {
#if MEMORY_CLEAR && OWN_STARTUP /* which must clear the stack, since that is in use by now */
  extern volatile uintptr_t __clear_start[], __clear_end[];
  for (volatile uintptr_t *word = __clear_start; word < __clear_end;) *word++ = 0;
#endif
#if MEMORY_ROM && !defined(__AVR__) /* where flash takes other instructions: see avr/start.S */
  for (Word *to = __data_start, *from = __data_image; to < __data_end;) *to++ = *from++;
#endif
#if MEMORY_BUILDS_DATA
  extern void __build_data(void); /* from the link script */
  __build_data();
#endif
  for (Word *word = __bss_start; word < __bss_end;) *word++ = 0;
  __asm__ volatile("" : : : "memory");
#if defined(CONSOLE_SETUP) && !OUTPUT_SILENT
  CONSOLE_SETUP;
#endif
#if OWN_HOOKS
  libtarg_setup();
#endif
  static char *const no_arguments[1];
  int code = main(0, (char **)no_arguments);
  if (code != 0) libtarg_fail(code);
  libtarg_success();
}
