/* The three ways that a program ends: success, failure and a trap. Each has its own straight path,
   so that a core with broken branches cannot turn a failure into a success.

   Nothing returns from here, so all registers are free: s0 holds the exit code, and gp and tp stand
   in for the saved registers that RV32E lacks. */
#include "port.h"

.macro set_status register
  lla t0, __exitstatus
  sw \register, 0(t0)
.endm

/* Tells the outside world the code in s0, as far as the exit can, and then spins at a known label. */
.macro leave succeeded, spin, hook
#if OWN_HOOKS && !OUTPUT_SILENT
  /* The target's own hook takes the place of what follows. */
  mv a0, s0
  tail \hook
#if !EXIT_HOOK
  .weak \hook
\hook:
#endif
#endif
#if OUTPUT_HASH_ALONE && EXIT_IN_REGISTERS
  /* For a bench that dumps only the registers. The status is last, since it says that the rest is there. */
  lla t0, __hashval
  lw a1, 0(t0)
  lw a2, 4(t0)
#if CORE_CSRS
  csrr a3, mcause
  csrr a4, mepc
  csrr a5, mtval
#endif
  lla t0, __exitstatus
  lw a0, 0(t0)
#elif OUTPUT_SILENT
#elif EXIT_FINISHER
  .if \succeeded
    POKE(32, EXIT_ADDRESS, 0x5555)
  .else
    li t0, EXIT_ADDRESS
    li t2, 0x3333
    slli t1, s0, 16
    or t1, t1, t2
    sw t1, 0(t0)
  .endif
#elif EXIT_REGISTER
  .if \succeeded
    POKE(EXIT_BITS, EXIT_ADDRESS, EXIT_SUCCESS_VALUE)
  .else
    POKE(EXIT_BITS, EXIT_ADDRESS, EXIT_FAILURE_VALUE)
  .endif
#elif EXIT_HTIF
  lla t0, tohost
  slli t1, s0, 1
  ori t1, t1, 1
  sw t1, 0(t0)
  sw zero, 4(t0)
#elif EXIT_SEMIHOSTING
  lla a1, exit_block
  li t1, ADP_STOPPED_APPLICATION_EXIT
  STORE_WORD t1, 0(a1)
  STORE_WORD s0, WORD_BYTES(a1)
  semihost SYS_EXIT_EXTENDED
#endif
#if EXIT_TRAP && !OUTPUT_SILENT
#if CORE_CSRS
  lla tp, \spin
#endif
  .option push
  .option norvc
  ebreak
  .option pop
#endif
  .globl \spin
\spin:
  j \spin
.endm

begin_function libtarg_success
#if OUTPUT_SILENT
  li t1, STATUS_SUCCESS
  set_status t1
#elif MARKS_END
  call put_tag
  say 10, '@', '@', 'e', 'x', 'i', 't', 32, '0', '0', 10
#endif
#if EXIT_HTIF || EXIT_SEMIHOSTING
  li s0, 0
#endif
  leave 1, __success_spin, libtarg_success_hook
end_function libtarg_success

begin_function libtarg_fail
  /* Exit statuses are cut to eight bits, and a failure must not become 0. */
  andi s0, a0, 255
  seqz t0, s0
  or s0, s0, t0
#if OUTPUT_SILENT
  li t1, STATUS_FAILURE
  or t1, t1, s0
  set_status t1
#elif MARKS_END
  call put_tag
  say 10, '@', '@', 'e', 'x', 'i', 't'
  slli s1, s0, __riscv_xlen - 8
  li gp, 2
  call put_hex
  say 10
#endif
.Lleave_failed:
  leave 0, __failure_spin, libtarg_fail_hook
end_function libtarg_fail

#if CORE_CSRS
  .section .text.__trap_handler, "ax", @progbits
  .balign CORE_TRAP_ALIGNMENT
begin_function __trap_handler
#if EXIT_TRAP && !OUTPUT_SILENT
  /* The ebreak of the exit is no fault. */
  csrr t0, mepc
  addi t0, t0, 4
  bne t0, tp, 1f
  jr tp
1:
#endif
#if OUTPUT_SILENT
  lla t0, __trap_record
  .irp csr, mcause, mepc, mtval
    csrr t1, \csr
    STORE_WORD t1, 0(t0)
    addi t0, t0, WORD_BYTES
  .endr
  li t1, STATUS_TRAP
  set_status t1
#else
  lla sp, __stack_top /* for a libtarg_putc in C; the fault may have been a bad sp */
#if MARKS_END
  call put_tag
#endif
  say 10, '@', '@', 't', 'r', 'a', 'p'
  .irp csr, mcause, mepc, mtval
    csrr s1, \csr
    li gp, __riscv_xlen / 4
    call put_hex
  .endr
  say 10
#endif
  li s0, TRAP_EXIT_CODE
  tail .Lleave_failed
end_function __trap_handler
#endif

#if MARKS_END
/* Prints the line that ties the last one to this image. The link script gives the letters. */
  .section .text.put_tag, "ax", @progbits
  .type put_tag, @function
put_tag:
  mv s1, ra
  say 10, '@', '@'
  .irp index, 0, 1, 2, 3, 4
    .option push
    .option norelax
    addi a0, zero, %lo(__image_tag\index)
    .option pop
    call libtarg_putc
  .endr
  jr s1
end_function put_tag
#endif

#if !OUTPUT_SILENT
/* Prints a space and the top gp digits of s1. */
  .section .text.put_hex, "ax", @progbits
  .type put_hex, @function
put_hex:
  mv tp, ra
  say 32
1:
  srli a0, s1, __riscv_xlen - 4
  li t0, 10
  bltu a0, t0, 2f
  addi a0, a0, 39
2:
  addi a0, a0, 48
  call libtarg_putc
  slli s1, s1, 4
  addi gp, gp, -1
  bnez gp, 1b
  jr tp
end_function put_hex
#endif

  .section .bss.end, "aw", @nobits
  .balign 8
#if OUTPUT_SILENT
  .globl __exitstatus
#if CORE_CSRS
  .globl __trap_record
__trap_record:
  .zero 3 * WORD_BYTES
#endif
__exitstatus:
  .zero 4
#elif EXIT_SEMIHOSTING
exit_block:
  .zero 2 * WORD_BYTES
#endif

#if CONSOLE_HTIF || EXIT_HTIF
  .section .firstlight.htif, "aw", @progbits
  .irp name, tohost, fromhost
    .balign 64
    .globl \name
    .type \name, @object
    .size \name, 8
\name:
    .zero 8
  .endr
#endif
