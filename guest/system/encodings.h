/* Runs a list of encodings that must each take an illegal-instruction trap. */
/* clang-format off */

/* a3 points at their slots, of 8 bytes each, and a4 at a copy of their bits, which ends at a5. A slot
   is the encoding and a jump to `encoding_ran`. If one runs as the instruction that it resembles, it
   finds memory at s0 and sp, and the second half of its own slot in a2 and mepc. */
try_encodings:
  STORE a3, OWN_STATE(gp)
  STORE a4, OWN_STATE + 8(gp)
  STORE a5, OWN_STATE + 16(gp)
  lw a1, 0(a4)
#if __riscv_xlen == 64
  slli a1, a1, 32
  srli a1, a1, 32
#endif
  STORE a1, DETAIL
  addi a2, a3, 4
  csrw mepc, a2
  li a0, MARK
  lla tp, encoding_ran
  jr a3
encoding_ran:
  lla gp, state
  LOAD t0, TRAPS
  lla t2, .Lencoding_ran
  beqz t0, fail_in_words
  LOAD t0, OWN_STATE(gp)
  li t1, 2
  jal expect_trap
  /* A core without compressed instructions may take the first 16 bits for a whole instruction. */
  LOAD t1, DETAIL
  andi t0, t1, 3
  addi t0, t0, -3
  beqz t0, 1f
  slli t0, t1, __riscv_xlen - 16
  srli t0, t0, __riscv_xlen - 16
  LOAD t2, TVAL
  beq t0, t2, 2f
1:
  jal expect_trap_value
2:
  mv t0, a0
  li t1, MARK
  lla t2, .Lencoding_wrote
  bne t0, t1, fail_unequal
  addi s0, gp, SCRATCH_OFFSET
  lw t0, 8(s0)
  li t1, 0x8c8b8a89 - (1 << 32)
  lla t2, .Lencoding_stored
  bne t0, t1, fail_unequal
  LOAD a3, OWN_STATE(gp)
  LOAD a4, OWN_STATE + 8(gp)
  LOAD a5, OWN_STATE + 16(gp)
  addi a3, a3, 8
  addi a4, a4, 4
  bne a4, a5, try_encodings
  j abandon_case
  message .Lencoding_ran, "expected an illegal-instruction trap, got no trap"
  message .Lencoding_wrote, "its destination register after the trap"
  message .Lencoding_stored, "memory after the trap"
