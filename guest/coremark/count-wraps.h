/* An interrupt counts the wraps. */
static volatile uint32_t wraps;

#if PORT_WRAPS_SYSTICK
#define SYST_CSR (*(volatile uint32_t *)0xe000e010)
#define ICSR (*(volatile uint32_t *)0xe000ed04)
/* SysTick interrupts as it reaches zero, one tick before it reloads. */
#define INTERRUPT_LEAD 1

void SysTick_Handler(void) { wraps++; }

/* In a hardened build, only a function in this section can write to a system register. */
__attribute__((section("privileged_functions"), noinline)) static void raise_first_interrupt(void) {
  SYST_CSR |= 2;            /* TICKINT */
  ICSR = UINT32_C(1) << 26; /* PENDSTSET */
  __asm__ volatile("cpsie i; dsb; isb" : : : "memory");
}
#else
#include <avr/interrupt.h>
#define INTERRUPT_LEAD 0

ISR(TIMER1_OVF_vect) { wraps++; }

static void raise_first_interrupt(void) {
  TCNT1 = 0xfffe;
  TIMSK1 |= 1 << TOIE1;
  sei();
}
#endif

static void start_counting_wraps(void) {
  libtarg_ticks();
  raise_first_interrupt();
  for (uint16_t patience = UINT16_MAX; patience > 0; patience--)
    if (wraps) return;
  ee_printf("Port error: the timer's interrupt does not arrive, so its wraps would be lost.\n");
  libmin_fail(2);
}

static uint64_t now(void) {
  for (;;) {
    uint32_t before = wraps;
    uint64_t count = (libtarg_ticks() + INTERRUPT_LEAD) & TIMER_MASK;
    if (wraps == before) return (uint64_t)before << PORT_TIMER_BITS | count;
  }
}

static uint64_t since(uint64_t start) { return now() - start; }
