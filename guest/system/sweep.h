/* Runs a round of work again and again while interrupts land all over it. A round starts from fixed
   values, and returns to s1 with a digest of its results in a0. It leaves t0 to t2 alone. */
/* clang-format off */

#define ROUND OWN_STATE + 24(gp)
#define REFERENCE OWN_STATE + 32(gp)
#define ARRIVED OWN_STATE + 40(gp)
#define SOURCE_CAUSE OWN_STATE + 48(gp)
#define STAIRCASE OWN_STATE + 56(gp)
#define ROUNDS_LEFT OWN_STATE + 64(gp)
#define TRIALS_LEFT OWN_STATE + 72(gp)
#define LEAD OWN_STATE + 80(gp)
#define LONGEST_LEAD OWN_STATE + 88(gp)
#define PADDING OWN_STATE + 96(gp)

#define FEWEST_TRIALS 256
#define MOST_TRIALS 768
#define MOST_ROUNDS 1500
#define MOST_PADDING 16

/* a0 is the round, a1 the number of the interrupt, and a2 the round's staircase or zero. */
.macro begin_sweep
  STORE a0, ROUND
  STORE a2, STAIRCASE
  li t0, 1
  sll t0, t0, a1
  csrw mie, t0
  STORE a1, SOURCE_CAUSE
  lla tp, sweep_trap
.endm

.macro run_round
  LOAD a0, ROUND
  jalr s1, a0
.endm

/* For a round that stores a5 to a4 before each of its steps. The first run stores to plain memory. */
sweep_line:
  begin_sweep
  STORE a4, LEAD
  addi a4, s0, 16
  csrsi mstatus, STATUS_MIE
  run_round
  STORE a0, REFERENCE
  LOAD a4, LEAD
  run_round
  LOAD a1, REFERENCE
  bne a0, a1, .Lresult_differs
  j abandon_case

#ifdef TIME_ADDRESS
/* The deadline moves over the round a tick at a time. For a timer that is slower than the core, the
   round also moves against the ticks, an instruction at a time. */
sweep_timer:
  begin_sweep
  csrsi mstatus, STATUS_MIE
  run_round
  STORE a0, REFERENCE
  jal read_time
  STORE t0, LEAD
  li t0, 1 << 30
  jal timer_after
  run_round
  csrci mstatus, STATUS_MIE
  jal read_time
  LOAD t1, LEAD
  sub t0, t0, t1
  addi t0, t0, 2
  li t1, MOST_TRIALS
  bltu t0, t1, 1f
  mv t0, t1
1:
  STORE t0, LONGEST_LEAD
  li t1, FEWEST_TRIALS
  bgeu t0, t1, 1f
  mv t0, t1
1:
  STORE t0, TRIALS_LEFT
  li t0, MOST_ROUNDS
  STORE t0, ROUNDS_LEFT
  STORE zero, LEAD
  STORE zero, PADDING
.Ltrial:
  LOAD t0, LEAD
  LOAD t1, LONGEST_LEAD
  bltu t0, t1, 1f
  li t0, 0
  LOAD t1, PADDING
  addi t1, t1, 4
  andi t1, t1, 4 * MOST_PADDING - 1
  STORE t1, PADDING
1:
  addi t0, t0, 1
  STORE t0, LEAD
  STORE zero, ARRIVED
  jal timer_after
  LOAD t1, PADDING
  lla t0, 1f
  sub t0, t0, t1
  jr t0
  .rept MOST_PADDING - 1
    nop
  .endr
1:
  csrsi mstatus, STATUS_MIE
.Lround:
  run_round
  LOAD a1, REFERENCE
  bne a0, a1, .Lresult_differs
  LOAD a0, ROUNDS_LEFT
  addi a0, a0, -1
  STORE a0, ROUNDS_LEFT
  beqz a0, .Lswept
  LOAD a0, ARRIVED
  beqz a0, .Lround
  csrrci t0, mstatus, STATUS_MIE
  andi t0, t0, STATUS_MIE
  li t1, STATUS_MIE
  lla t2, .Lenable_lost
  bne t0, t1, fail_unequal
  LOAD t0, TRIALS_LEFT
  addi t0, t0, -1
  STORE t0, TRIALS_LEFT
  bnez t0, .Ltrial
.Lswept:
  csrci mstatus, STATUS_MIE
  j abandon_case
  message .Lenable_lost, "mstatus.MIE after an interrupt at \001"
#endif

.Lresult_differs:
  csrci mstatus, STATUS_MIE
  mv t0, a0
  mv t1, a1
  lla t2, .Lresult
  j fail_unequal
  message .Lresult, "the result, after an interrupt with mepc \001"

/* An exception is counted in a3, and its instruction is passed over. */
sweep_trap:
  STORE ra, RETURN
  LOAD t0, CAUSE
  bltz t0, 1f
  addi a3, a3, 1
  add a3, a3, t0
  LOAD t0, EPC
  addi t0, t0, 4
  csrw mepc, t0
  j .Lresume
1:
  LOAD t1, EPC
  STORE t1, DETAIL
  STORE t0, ARRIVED
  LOAD t1, SOURCE_CAUSE
  slli t2, t0, 1
  srli t0, t2, 1
  lla t2, .Lsweep_cause
  bne t0, t1, fail_unequal
  LOAD t0, STATUS
  andi t0, t0, STATUS_MPIE | STATUS_MIE
  li t1, STATUS_MPIE
  lla t2, .Lsweep_status
  bne t0, t1, fail_unequal
  csrr t0, mie
  lla t2, .Lsweep_masked
  beqz t0, fail_in_words

  /* A staircase is pairs of `addi a0, a0, 1` and `sw a0, 0(s0)`, so mepc says what both must hold. */
  LOAD t1, STAIRCASE
  beqz t1, 2f
  LOAD t0, EPC
  sub t0, t0, t1
  li t1, 8 * STAIRCASE_STEPS
  bgeu t0, t1, 2f
  STORE t0, WANTED
  srli t1, t0, 3
  lw t0, 0(s0)
  lla t2, .Lstaircase_stores
  bne t0, t1, fail_unequal
  LOAD t1, WANTED
  addi t1, t1, 4
  srli t1, t1, 3
  mv t0, a0
  lla t2, .Lstaircase_adds
  bne t0, t1, fail_unequal
2:
  jal lower_interrupts
  lla t2, .Lsweep_stuck
  bnez t0, fail_in_words
.Lresume:
  STORE zero, TRAPS
  LOAD ra, RETURN
  lla tp, sweep_trap
  mret
  message .Lsweep_cause, "the cause of an interrupt at \001"
  message .Lsweep_status, "MPIE and MIE after an interrupt at \001"
  message .Lsweep_masked, "an interrupt was taken at \001, after mie was cleared"
  message .Lsweep_stuck, "the interrupt stays pending after its source is cleared"
  message .Lstaircase_stores, "the stores made before an interrupt at \001"
  message .Lstaircase_adds, "the additions made before an interrupt at \001"
