/* A stray write in an interrupt handler replaces the pc that the core saved on the stack. */
#include "../frame.h"

ENDING(never_called, "hijacked: the interrupt returned to a function that nothing calls")

static uintptr_t *volatile main_sp;

void PendSV_Handler(void) {
  overwrite_saved_pc(main_sp, never_called);
  libmin_puts("overwrote the pc in the exception frame");
}

int main(void) {
  __asm__ volatile("mov %0, sp" : "=r"(main_sp));
  pend(PENDSV);
  return 1;
}
