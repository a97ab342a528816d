/* libtarg_putc, for each kind of console. */
#include "port.h"

#if !OUTPUT_SILENT && !CONSOLE_HOOK
begin_function CONSOLE_PUTC
#if defined(CONSOLE_ADDRESS)
#ifdef CONSOLE_READY_ADDRESS
  li t0, CONSOLE_READY_ADDRESS
  li t2, CONSOLE_READY_MASK
#if CONSOLE_READY_VALUE != CONSOLE_READY_MASK
  li a1, CONSOLE_READY_VALUE
#define READY a1
#else
#define READY t2
#endif
1:
  LOAD(CONSOLE_READY_BITS) t1, 0(t0)
  and t1, t1, t2
  bne t1, READY, 1b
#endif
  li t0, CONSOLE_ADDRESS
#if CONSOLE_AS_WORD /* on a core with no narrower store */
  sw a0, 0(t0)
#else
  STORE(CONSOLE_BITS) a0, 0(t0)
#endif

#elif CONSOLE_HTIF && __riscv_xlen == 64
  /* Device 1, command 1. The host sends no reply: it clears tohost. */
  lla t0, tohost
  li t1, 0x0101000000000000
  andi a0, a0, 255
  or a0, a0, t1
  sd a0, 0(t0)
1:
  ld t1, 0(t0)
  bnez t1, 1b

#elif CONSOLE_HTIF
  /* A write system call. The character command would take two stores, and a host that looked
     between them would read an odd character as an exit. */
  lla a1, request
  sb a0, 64(a1)
  li t1, 64 /* the host leaves its result here, so all of it is written again */
  sw t1, 0(a1)
  sw zero, 4(a1)
  lla t0, tohost
  sw a1, 0(t0)
  sw zero, 4(t0)
  lla t0, fromhost
1:
  lw t1, 0(t0)
  beqz t1, 1b
  sw zero, 0(t0)

  .pushsection .data.request, "aw"
  .balign 8
request:
  .word 0, 0, 1, 0, request + 64, 0, 1, 0
  .zero 36
  .popsection

#elif CONSOLE_SEMIHOSTING
  lla a1, character
  sb a0, 0(a1)
  semihost SYS_WRITEC

  .pushsection .bss.character, "aw", @nobits
character:
  .zero 1
  .popsection
#endif
  ret
end_function CONSOLE_PUTC
#endif
