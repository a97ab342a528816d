/* What -fstack-protector needs. A fixed guard finds a mistake, though it stops no attacker. */
#include "libtarg.h"

const uintptr_t __stack_chk_guard = (uintptr_t)0xff0a0d00e2dee396;

void __stack_chk_fail(void) {
  for (const char *text = "\nthe stack protector found a frame overwritten\n"; *text; text++)
    libtarg_putc(*text);
  libtarg_fail(1);
}
