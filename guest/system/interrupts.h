/* Raises and lowers the interrupts that the target file describes. */
/* clang-format off */

#define DEADLINE OWN_STATE(gp) /* the low word of mtimecmp */

#ifdef TIME_ADDRESS
raise_timer:
  li t1, 0
  li t2, 0
  j set_compare

/* Sets the deadline t0 ticks from now. Changes a4 and a5. */
timer_after:
  li a4, TIME_ADDRESS
#if TIMER_IS_WIDE
  ld t1, 0(a4)
  add t1, t1, t0
  srli t2, t1, 32
#else
1:
  lw t2, 4(a4)
  lw t1, 0(a4)
  lw a5, 4(a4)
  bne t2, a5, 1b
#if __riscv_xlen == 64
  addw t1, t1, t0
#else
  add t1, t1, t0
#endif
  sltu a5, t1, t0
  add t2, t2, a5
#endif
  sw t1, DEADLINE
  j set_compare

lower_timer:
  li t1, -1
  li t2, -1
/* t1 is the low word and t2 the high one. No value on the way is below both the old and the new one. */
set_compare:
  li t0, COMPARE_ADDRESS
#if TIMER_IS_WIDE
.Lstore_wide:
  slli t1, t1, 32
  srli t1, t1, 32
  slli t2, t2, 32
  or t1, t1, t2
  sd t1, 0(t0)
#else
  STORE t1, OWN_STATE + 8(gp)
  li t1, -1
  sw t1, 0(t0)
  sw t2, 4(t0)
  LOAD t1, OWN_STATE + 8(gp)
  sw t1, 0(t0)
#endif
  ret

/* Gives the low word of mtime in t0. */
read_time:
  li t0, TIME_ADDRESS
#if TIMER_IS_WIDE
  ld t0, 0(t0)
  sext.w t0, t0
#else
  lw t0, 0(t0)
#endif
  ret

read_upper_time:
  li t0, TIME_ADDRESS
#if TIMER_IS_WIDE
  ld t0, 0(t0)
  srli t0, t0, 32
#else
  lw t0, 4(t0)
#endif
  ret

/* t1 is the low word and t2 the high one. The low word is cleared first, so that it cannot carry on the way. */
set_time:
  li t0, TIME_ADDRESS
#if TIMER_IS_WIDE
  j .Lstore_wide
#else
  sw zero, 0(t0)
  sw t2, 4(t0)
  sw t1, 0(t0)
  ret
#endif
#endif

/* Lowers every source, and gives mip time to follow. A line that stays up fails the case that looks at it. */
lower_interrupts:
  LOWER_LINES
#ifdef TIME_ADDRESS
  STORE ra, OWN_STATE + 16(gp)
  jal lower_timer
  LOAD ra, OWN_STATE + 16(gp)
#endif
  li t2, LINE_PATIENCE
  li t1, SOURCE_BITS
1:
  csrr t0, mip
  and t0, t0, t1
  addi t2, t2, -1
  beqz t0, 2f
  bnez t2, 1b
2:
  ret

/* Waits until the bits t0 of mip equal t1. Changes a4. */
await_pending:
  li t2, LINE_PATIENCE
await_pending_for:
  csrr a4, mip
  and a4, a4, t0
  addi t2, t2, -1
  bne a4, t1, 1f
  ret
1:
  bnez t2, await_pending_for
  mv t0, a4
  lla t2, .Lpending
  j fail_unequal
  message .Lpending, "its bit in mip, after a long wait"
