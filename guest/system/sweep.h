/* Runs a round of work again and again while interrupts land all over it. A round starts from fixed
   values, and returns to s1 with a digest of its results in a0. It leaves t0 to t2 alone. */
/* clang-format off */

#define ROUND OWN_STATE + 24(gp)
#define REFERENCE OWN_STATE + 32(gp)
#define ARRIVED OWN_STATE + 40(gp)
#define SOURCE_CAUSE OWN_STATE + 48(gp)
#define STAIRCASE OWN_STATE + 56(gp)
#define ROUNDS_LEFT OWN_STATE + 64(gp)
#define TRIAL OWN_STATE + 72(gp)
#define LEAD OWN_STATE + 80(gp)
#define WAITING_LEFT OWN_STATE + 88(gp)

#define MOST_TRIALS 512
#define MOST_ROUNDS 2000
#define MOST_WAITING 40000
#define NOP_RUN 16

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
/* An interrupt that is late must not come once the code uses t0 again. */
.Lswept:
  csrci mstatus, STATUS_MIE
  j abandon_case

#ifdef TIME_ADDRESS
/* Each trial starts from an interrupt, and so at the same moment of a tick. It sets a deadline just beyond
   one round, and starts the rounds one nop later than the trial before. So the interrupt lands on each
   instruction in turn, however slow the timer is, until it comes before the first. */
sweep_timer:
  begin_sweep
  run_round
  csrci mstatus, STATUS_MIE
  STORE a0, REFERENCE
  jal read_time
  STORE t0, LEAD
  li t0, 1 << 30
  jal timer_after
  /* As long as a trial takes to start. */
  .rept NOP_RUN
    nop
  .endr
  run_round
  csrci mstatus, STATUS_MIE
  jal read_time
  LOAD t1, LEAD
  sub t0, t0, t1
  slli t0, t0, __riscv_xlen - 16
  srli t0, t0, __riscv_xlen - 16
  addi t0, t0, 2
  STORE t0, LEAD
  li t0, MOST_ROUNDS
  STORE t0, ROUNDS_LEFT
  li t0, MOST_WAITING
  STORE t0, WAITING_LEFT
  STORE zero, TRIAL
.Ltrial:
  LOAD t0, LEAD
  srli t0, t0, 1
  addi t0, t0, 1
  jal timer_after
  LOAD a0, WAITING_LEFT
  lla tp, 2f
  csrsi mstatus, STATUS_MIE
1:
  addi a0, a0, -1
  bgtz a0, 1b
  j .Lswept
2:
  STORE a0, WAITING_LEFT
  STORE zero, TRAPS
  STORE zero, ARRIVED
  lla tp, sweep_trap
  jal lower_interrupts
  LOAD t0, LEAD
  jal timer_after

  /* A turn of the loop is shorter than the run of nops, so that a slow branch leaves no gap. */
  LOAD t0, TRIAL
  andi t1, t0, NOP_RUN - 1
  slli t1, t1, 2
  lla t2, 2f
  sub t2, t2, t1
1:
  .rept NOP_RUN - 6
    nop
  .endr
  addi t0, t0, -NOP_RUN
  bgez t0, 1b
  jr t2
  .rept NOP_RUN - 1
    nop
  .endr
2:
  csrsi mstatus, STATUS_MIE
  LOAD a0, ARRIVED
  bnez a0, .Lswept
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
  LOAD t0, TRIAL
  addi t0, t0, 1
  STORE t0, TRIAL
  li t1, MOST_TRIALS
  bne t0, t1, .Ltrial
  j .Lswept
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
