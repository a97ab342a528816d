/* Checks of the trap that a case has taken, and the way into user mode. */
/* clang-format off */

unexpected_trap:
  LOAD t0, CAUSE
  lla t2, .Lillegal
  li t1, 2
  beq t0, t1, fail_in_words
  lla t2, .Lunexpected
  j fail_in_words
  message .Lillegal, "expected no trap, got an illegal-instruction trap"
  message .Lunexpected, "expected no trap, got one with mcause \002"

/* One trap was taken, with the address in t0 in mepc and the cause in t1. */
expect_trap:
  LOAD t2, TRAPS
  beqz t2, 2f
  LOAD t2, CAUSE
  bne t2, t1, 1f
  mv t1, t0
  LOAD t0, EPC
  lla t2, .Lmepc
  bne t0, t1, fail_unequal
  j forget_trap
1:
  mv t0, t2
  lla t2, .Lmcause
  j fail_unequal
2:
  mv t0, t1
  lla t2, .Lno_trap
  j fail_in_words
  message .Lmepc, "mepc"
  message .Lmcause, "mcause"
  message .Lno_trap, "expected a trap with mcause \002, got no trap"

/* mtval holds the value in t1, or zero, which the manual always allows. */
expect_trap_value:
  LOAD t0, TVAL
  beqz t0, 1f
  bne t0, t1, 2f
1:
  ret
2:
  lla t2, .Lmtval
  beqz t1, fail_unequal
  lla a0, .Lzero_or
  j report
  message .Lmtval, "mtval"
  message .Lzero_or, "zero or "

/* Lets user mode reach everything, on a core that has PMP, whether or not its target file says so. */
open_memory:
  lla tp, 1f
  li t0, -1
  csrw 0x3b0, t0
  csrwi 0x3a0, 0x1f
  csrr t0, 0x3a0
  andi t0, t0, 0x18
  addi t0, t0, -0x18
  beqz t0, synchronise_protection
  csrwi 0x3a0, 0x0f /* top of range, for a core without NAPOT */
1:
/* A core with paging may cache PMP's answers until sfence.vma. */
synchronise_protection:
  lla tp, forget_trap
#if !SUPERVISOR_MODE
  LOAD t0, MISA
  srli t0, t0, 18
  andi t0, t0, 1
  beqz t0, forget_trap
#endif
  .4byte 0x12000073
  j forget_trap

/* Locks the first PMP entry, with no permission, over the NAPOT range in t1. Leaves the case if that does not hold. */
lock_range:
  lla tp, abandon_case
  csrw 0x3b0, t1
  csrsi 0x3a0, 0x18
  csrr t0, 0x3b0
  bne t0, t1, abandon_case
  li t1, 0x98
  csrs 0x3a0, t1
  nop
  csrr t0, 0x3a0
  andi t0, t0, 0xff
  beq t0, t1, synchronise_protection
  j abandon_case

/* Returns in user mode. */
enter_user_mode:
  li t0, STATUS_MPP
  csrc mstatus, t0
  csrw mepc, ra
  .rept 3
    nop
  .endr
  mret
