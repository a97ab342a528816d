/* What firmware does with exceptions. It prints the same whether it is hardened or not. */
#include "libmin.h"

/* As FreeRTOS has it: with no `noinline`. */
#define PRIVILEGED_FUNCTION __attribute__((section("privileged_functions")))
#define WORD(address) (*(volatile uint32_t *)(address))
#define SETTLE() __asm__ volatile("dsb; isb" : : : "memory")

static volatile unsigned ticks, pends, preempted, in_pendsv, irqs;
static volatile float scale = 1.5f, sum;

void SysTick_Handler(void) {
  ticks++;
  preempted += in_pendsv;
  if (ticks % 4 == 0) sum += scale;
}

__attribute__((noinline)) void PendSV_Handler(void) {
  in_pendsv = 1;
  pends++;
  if (pends % 3 == 0) sum += scale;
  in_pendsv = 0;
}

#pragma GCC diagnostic ignored "-Wattributes"
__attribute__((interrupt)) void Interrupt5_Handler(void) { irqs += libmin_strlen("one"); }

__attribute__((used)) void serve(uint32_t *frame) { frame[0] += frame[1]; }

__attribute__((naked)) void SVC_Handler(void) {
  __asm__("tst lr, #4; ite eq; mrseq r0, msp; mrsne r0, psp; b serve");
}

static void on_pin(void) { irqs += 10; }
__attribute__((aligned(256))) static void (*const table[32])(void) = {[16 + 5] = on_pin};

static PRIVILEGED_FUNCTION void set(uintptr_t address, uint32_t value) {
  WORD(address) = value;
  SETTLE();
}

static void move_vectors(void) PRIVILEGED_FUNCTION;
static void move_vectors(void) { WORD(0xe000ed08) = (uintptr_t)table; }

static PRIVILEGED_FUNCTION void start_systick(void) {
  *(volatile uint8_t *)0xe000ed22 = 0xff; /* PendSV's priority */
  WORD(0xe000e014) = 16;
  WORD(0xe000e018) = 0;
  WORD(0xe000e010) = 7;
}

int main(void) {
  start_systick();
  uint32_t mix = 1;
  for (int round = 0; round < 5000; round++) {
    set(0xe000ed04, 1 << 28);
    for (int i = 0; i < round % 7; i++) mix = mix * 33 + i;
    if (round % 2) PendSV_Handler();
  }
  set(0xe000e010, 0);
  libmin_printf("%u %lu %d\n", pends, (unsigned long)mix, preempted > 0);

  register uint32_t first __asm__("r0") = 40, second __asm__("r1") = 2;
  __asm__ volatile("svc 0" : "+r"(first) : "r"(second) : "memory");
  const unsigned answer = first;

  set(0xe000e100, 1 << 5);
  set(0xe000e200, 1 << 5);
  move_vectors();
  set(0xe000e200, 1 << 5);
  libmin_printf("%u %u\n", answer, irqs);
  return 0;
}
