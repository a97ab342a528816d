/* Reset. A program with no data reaches main without a load, a store or a branch. */
#include "port.h"

/* For RAM with check bits, a whole register at a time. Both ends are multiples of 16. */
.macro clear from, to
  beq \from, \to, 2f
1:
  .set .Loffset, 0
  .rept 16 / WORD_BYTES
    STORE_WORD zero, .Loffset(\from)
    .set .Loffset, .Loffset + WORD_BYTES
  .endr
  addi \from, \from, 16
  bltu \from, \to, 1b
2:
.endm

  .section .firstlight.start, "ax", @progbits
  .globl _start
  .type _start, @function
_start:
#if CORE_CSRS
  lla t0, __trap_handler
  csrw mtvec, t0
#ifdef __riscv_flen
  li t0, 0x2000 /* mstatus.FS = initial */
  csrs mstatus, t0
#endif
#endif
#if defined(__riscv_flen) || defined(CORE_ZFINX)
  csrw 0x003, zero /* fcsr, which an assembler without Zfinx may not know by name */
#endif
#ifdef CORE_CLEAR_REGISTERS
  /* Functions save registers that nothing has written, which a four-state simulator shows as undefined stores. */
  .irp n, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
  li x\n, 0
  .endr
#ifndef __riscv_32e
  .irp n, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
  li x\n, 0
  .endr
#endif
#endif
#if CORE_HARTS > 1
  csrr a0, mhartid
  bnez a0, __hart_park
#endif
#if defined(CONSOLE_SETUP) && !OUTPUT_SILENT
  CONSOLE_SETUP
#endif
  lla sp, __stack_top
#if MEMORY_CLEAR
  lla t0, __clear_start
  lla t1, __clear_end
  clear t0, t1
  lla t0, __clear_stack_start
  clear t0, sp
#endif
#if MEMORY_BUILDS_DATA
  call __build_data /* from the link script */
#endif

#if !OWN_LINK_SCRIPT
  /* The link script points this at __call_main when there is nothing to copy or clear. */
  .option push
  .option norelax
  .option norvc
  jal zero, __after_reset
  .option pop
#endif

  .globl __prepare_memory
__prepare_memory:
#if MEMORY_ROM
  lla t0, __data_start
  lla t1, __data_end
  lla t2, __data_image
  beq t0, t1, 2f
1:
  lw a0, 0(t2)
  sw a0, 0(t0)
  addi t2, t2, 4
  addi t0, t0, 4
  bltu t0, t1, 1b
2:
#endif
  lla t0, __bss_start
  lla t1, __bss_end
  beq t0, t1, __call_main
3:
#if OWN_LINK_SCRIPT
  sw zero, 0(t0)
  addi t0, t0, 4
  bltu t0, t1, 3b
#else
  /* Four words a turn, because RTL simulators are slow. The link script pads .bss to suit. */
  sw zero, 0(t0)
  sw zero, 4(t0)
  sw zero, 8(t0)
  sw zero, 12(t0)
  addi t0, t0, 16
  bne t0, t1, 3b
#endif

  .globl __call_main
__call_main:
#if OWN_HOOKS
  call libtarg_setup
#endif
  li a0, 0
  lla a1, no_arguments
  call main
  bnez a0, 4f
  tail libtarg_success
4:
  tail libtarg_fail
  .size _start, . - _start

#if CORE_HARTS > 1
/* The other harts touch no memory until their software interrupt is pending. It is never taken. */
  .globl __hart_park
__hart_park:
  csrwi mie, 8 /* MSIE */
5:
  wfi
  csrr t0, mip
  andi t0, t0, 8
  beqz t0, 5b
  csrr a0, mhartid
  tail __hart_woken

  .weak __hart_woken /* see harts.c */
__hart_woken:
  j __hart_park
#endif

  .section .rodata.no_arguments, "a"
  .balign WORD_BYTES
no_arguments:
  WORD 0
