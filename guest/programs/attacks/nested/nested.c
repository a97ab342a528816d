/* The handler with the bug interrupts a correct one, and writes into that one's frame. */
#include "../frame.h"

#define PENDSV_PRIORITY (*(volatile uint8_t *)0xe000ed22)

ENDING(never_called, "hijacked: the outer handler returned to a function that nothing calls")

static uintptr_t *volatile main_sp;

void SysTick_Handler(void) {
  overwrite_saved_pc(main_sp, never_called);
  libmin_puts("the inner handler overwrote the pc in the outer frame");
}

void PendSV_Handler(void) {
  pend(SYSTICK);
  libmin_puts("the outer handler goes on");
}

static PRIVILEGED void let_systick_preempt(void) { PENDSV_PRIORITY = 0xff; }

int main(void) {
  __asm__ volatile("mov %0, sp" : "=r"(main_sp));
  let_systick_preempt();
  pend(PENDSV);
  return 1;
}
