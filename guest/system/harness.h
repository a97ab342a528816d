/* What every program of the system suite shares. A program is a chain of cases. A check that fails
   prints one line and goes on to the next case, so one broken rule does not hide the others.

   gp points at the state below, and tp at the code that the next trap continues in. Checks and
   traps change t0 to t2 and ra. The other registers of RV32E belong to the case. */
/* clang-format off */

  .option norvc
  .option norelax

#if __riscv_xlen == 64
#define LOAD ld
#define STORE sd
#else
#define LOAD lw
#define STORE sw
#endif

/* The case that is running. Texts are known by their position in `texts`, where 0 is empty. */
#define NEXT_CASE 0(gp)
#define RULE_TEXT 8(gp)
#define CASE_TEXT 16(gp)
#define STEP_TEXT 24(gp)
#define DETAIL 32(gp) /* printed in place of the byte 1 in a text, as ACTUAL is for the byte 2 */
/* The last trap, and how many there have been since the last check of one. */
#define TRAPS 40(gp)
#define CAUSE 48(gp)
#define EPC 56(gp)
#define TVAL 64(gp)
#define STATUS 72(gp)
#define SLOT_END 80(gp) /* the address after the entry of the vector table that it went to */
/* Set once. */
#define UNEXPECTED 88(gp)
#define TRAP_ENTRY 96(gp)
#define VECTOR 104(gp)
#define FIRST_VECTOR 112(gp)
#define FIRST_STATUS 120(gp)
#define MISA 128(gp)
/* Reporting. */
#define FAILURES 136(gp)
#define FAILED_RULE 144(gp)
#define REPEATS 152(gp)
#define ACTUAL 160(gp)
#define WANTED 168(gp)
#define SUBJECT 176(gp)
#define RELATION 184(gp)
#define PRINT_RETURN 192(gp)
#define PRINT_VALUE 200(gp)
/* Free for a routine that makes calls. The other headers keep their own state from OWN_STATE. */
#define RETURN 208(gp)
#define OWN_STATE 216
#define SCRATCH_OFFSET 320
#define SCRATCH_BYTES 64

#define MOST_FAILURES 16
#define MOST_REPEATS 2

.macro message label, words
  .pushsection .rodata.messages, "a"
\label: .asciz "\words"
  .popsection
.endm

.macro say label
  lla s0, \label
  jal print
.endm

  .section .data.state, "aw"
  .balign 64
state:
  .zero SCRATCH_OFFSET + SCRATCH_BYTES

  .section .text.main, "ax", @progbits
  .balign 4
#if MACHINE_MODE
#include "traps.h"
#endif

  .globl main
  .type main, @function
main:
  lla gp, state
  LOAD t0, NEXT_CASE
  lla t2, .Lrestarted
  bnez t0, fail_in_words
#if MACHINE_MODE
  jal install_vector
#endif
  j first_case
  .size main, . - main
  message .Lrestarted, "the core went back to the reset address"

  .type checks, @function
checks:
/* t0 is the next case, t1 the rule's text and t2 the case's. It leaves interrupts off, MARK in a0,
   zero in a1 to a5, and s0 pointing at the bytes 0x81 to 0x90. */
begin_case:
  STORE t0, NEXT_CASE
  STORE t1, RULE_TEXT
  STORE t2, CASE_TEXT
  STORE zero, STEP_TEXT
  mv s1, ra
  addi s0, gp, SCRATCH_OFFSET
#if MACHINE_MODE
  jal reset_trap_state
#endif
#if USES_SUPERVISOR
  jal reset_supervisor
  jal open_memory
#endif
#if USES_INTERRUPTS
  jal lower_interrupts
  /* A core's interrupt logic may see the last case's source for longer than mip shows it. */
  li t0, 100
1:
  addi t0, t0, -1
  bnez t0, 1b
#endif
#if USES_PMP
  jal clear_pmp
#endif
  li t0, 0x84838281
  li t1, 0x04040404
  .irp offset, 0, 4, 8, 12
    sw t0, \offset(s0)
    add t0, t0, t1
  .endr
  addi sp, s0, SCRATCH_BYTES
  li a0, MARK
  .irp register, a1, a2, a3, a4, a5
    li \register, 0
  .endr
  jr s1

/* Each takes the actual value in t0, the expected one in t1, and the text of what it is in t2. */
expect_equal:
  bne t0, t1, 1f
  ret
1:
  lla a0, .Lnothing
  j 2f
expect_other:
  beq t0, t1, 1f
  ret
1:
  lla a0, .Lother
  j 2f
expect_at_least:
  bltu t0, t1, 1f
  ret
1:
  lla a0, .Lat_least
  j 2f
expect_at_most:
  bltu t1, t0, 1f
  ret
1:
  lla a0, .Lat_most
  j 2f
fail_case:
  li a0, 0
2:
  jal find_text
  j report
  message .Lnothing, ""
  message .Lother, "anything but "
  message .Lat_least, "at least "
  message .Lat_most, "at most "

/* These take the address of the text in t2. */
fail_in_words:
  li a0, 0
  j report
fail_unequal:
  lla a0, .Lnothing
report:
  STORE t0, ACTUAL
  STORE t1, WANTED
  STORE t2, SUBJECT
  STORE a0, RELATION
#if MACHINE_MODE
  jal reset_trap_state
#endif
  LOAD t0, FAILURES
  addi t0, t0, 1
  STORE t0, FAILURES
  LOAD t1, RULE_TEXT
  LOAD t2, FAILED_RULE
  STORE t1, FAILED_RULE
  LOAD a0, REPEATS
  addi a0, a0, 1
  beq t1, t2, 1f
  li a0, 1
1:
  STORE a0, REPEATS
  li t1, MOST_REPEATS
  bgeu t1, a0, 2f
  addi t0, t0, -1
  STORE t0, FAILURES
  j abandon_case
2:
  LOAD t2, RULE_TEXT
  jal print_heading
  LOAD t2, CASE_TEXT
  jal print_heading
  LOAD t2, STEP_TEXT
  jal print_heading
  LOAD s0, SUBJECT
  jal print
  LOAD t0, RELATION
  beqz t0, 3f
  say .Lexpected
  LOAD s0, RELATION
  jal print
  LOAD t0, WANTED
  STORE t0, DETAIL
  say .Lgot
3:
  say .Lnewline
  LOAD t0, FAILURES
  li t1, MOST_FAILURES
  bgeu t0, t1, finish
abandon_case:
  LOAD t0, NEXT_CASE
  beqz t0, finish
  jr t0
  message .Lexpected, ": expected "
  message .Lgot, "\001, got \002"
  message .Lnewline, "\n"
  message .Lcolon, ": "

/* Ends the program as skipped, for the reason whose address is in s0. */
give_up:
  LOAD t0, FAILURES
  bnez t0, finish
  jal print
  say .Lnewline
  li s1, SKIPPED_CODE
  j 1f
finish:
#if MACHINE_MODE
  jal reset_trap_state
#endif
  li s1, 1
  LOAD t0, FAILURES
  bnez t0, 1f
  say passed
  li s1, 0
1:
#if MACHINE_MODE
  jal reset_trap_state
  /* These trap on a core that lacks what its target file says, and the cases have reported that. */
  lla tp, 3f
#if USES_SUPERVISOR
  jal reset_supervisor
#endif
#if USES_INTERRUPTS
  jal lower_interrupts
#endif
#if USES_PMP
  jal clear_pmp
#endif
3:
  LOAD t0, FIRST_VECTOR
  csrw mtvec, t0
#endif
  lla sp, __stack_top
  mv a0, s1
  bnez a0, 2f
  tail libtarg_success
2:
  tail libtarg_fail

/* Turns the position of a text in t2 into its address. Changes a1 and a2. */
find_text:
  mv a1, t2
  lla t2, texts
  j 2f
1:
  lbu a2, 0(t2)
  addi t2, t2, 1
  bnez a2, 1b
  addi a1, a1, -1
2:
  bnez a1, 1b
  ret

/* Prints the text whose position is in t2 and a colon, unless it is empty. */
print_heading:
  bnez t2, 1f
  ret
1:
  STORE ra, RETURN
  jal find_text
  mv s0, t2
  jal print
  LOAD ra, RETURN
  lla s0, .Lcolon

/* Prints the text at s0. libtarg_putc may be C, so only s0, s1 and gp outlive it on RV32E. */
print:
  STORE ra, PRINT_RETURN
  lla sp, __stack_top
1:
  lbu a0, 0(s0)
  addi s0, s0, 1
  beqz a0, 6f
  LOAD t1, DETAIL
  li t0, 1
  beq a0, t0, 2f
  LOAD t1, ACTUAL
  li t0, 2
  beq a0, t0, 2f
  call libtarg_putc
  j 1b
2:
  STORE t1, PRINT_VALUE
  li a0, '0'
  call libtarg_putc
  li a0, 'x'
  call libtarg_putc
  li s1, __riscv_xlen - 4
3:
  LOAD a0, PRINT_VALUE
  srl a0, a0, s1
  beqz s1, 4f
  beqz a0, 5f
4:
  andi a0, a0, 15
  lla t0, .Ldigits
  add t0, t0, a0
  lbu a0, 0(t0)
  call libtarg_putc
5:
  addi s1, s1, -4
  bgez s1, 3b
  j 1b
6:
  LOAD ra, PRINT_RETURN
  ret
  message .Ldigits, "0123456789abcdef"

#if MACHINE_MODE
#include "trap-checks.h"
#endif
#if USES_ENCODINGS
#include "encodings.h"
#endif
#if USES_INTERRUPTS
#include "interrupts.h"
#endif
#if USES_SWEEP
#include "sweep.h"
#endif
#if USES_PMP
#include "pmp.h"
#endif
#if USES_SUPERVISOR
#include "supervisor.h"
#endif
#if USES_PAGING
#include "paging.h"
#endif
  .size checks, . - checks
