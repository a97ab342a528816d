/* SysTick strikes at each instruction of a PendSV in turn, and overwrites the pc in PendSV's frame.
   Each time that is caught, the fault resets the board, which goes on with the next instruction. */
#include "libmin.h"

#define PRIVILEGED __attribute__((section("privileged_functions")))
#define WORD(address) (*(volatile uint32_t *)(address))
#define PENDSV_IS_ACTIVE (WORD(0xe000ed24) & 1 << 10)

/* Start-up code leaves the heap alone. */
extern volatile struct {
  unsigned delay, struck, caught;
} __heap_start;
#define progress __heap_start

static uint32_t *volatile interrupted_sp;
static volatile int ticked;

static void hijack(void) { libmin_fail(9); }

PRIVILEGED void HardFault_Handler(void) {
  progress.caught++;
  WORD(0xe000ed0c) = 0x05fa0004;
  for (;;) __asm__ volatile("wfi");
}

void PendSV_Handler(void) {}

static PRIVILEGED void stop_systick(void) { WORD(0xe000e010) = 0; }

void SysTick_Handler(void) {
  stop_systick();
  ticked = 1;
  if (!PENDSV_IS_ACTIVE) return;
  progress.struck++;
  interrupted_sp[-2] = (uintptr_t)hijack - 1;
}

static PRIVILEGED void try_after(unsigned instructions) {
  uintptr_t sp;
  __asm__ volatile("mov %0, sp" : "=r"(sp));
  interrupted_sp = (uint32_t *)(sp & ~7);
  *(volatile uint8_t *)0xe000ed22 = 0xff;
  WORD(0xe000e014) = 5;
  WORD(0xe000e018) = 0;
  WORD(0xe000e010) = 7;
  __asm__ volatile("lsrs %0, #1; bcc 1f; nop; 1: subs %0, #1; bpl 1b"
                   : "+l"(instructions)
                   :
                   : "cc");
  WORD(0xe000ed04) = 1 << 28;
  __asm__ volatile("dsb; isb" : : : "memory");
}

int main(void) {
  while (progress.delay < 520) {
    ticked = 0;
    try_after(progress.delay++);
    while (!ticked) continue;
  }
  libmin_printf("struck %s, and missed %u\n", progress.struck > 100 ? "often" : "seldom",
                progress.struck - progress.caught);
  return 0;
}
