/* Tries accesses against PMP entries. They are made in an arena of free RAM, which is measured in
   grains: the smallest range that the core's PMP can tell apart. */
/* clang-format off */

#define ARENA OWN_STATE(gp)
#define GRAIN_SHIFT OWN_STATE + 8(gp)
#define ECALL_BITS 0x73
#if USES_LOCKS
/* Locked memory cannot be written again, so a store must leave it fit to be run. */
#define STORED ECALL_BITS
#else
#define STORED -1
#endif

clear_pmp:
  .set .Lentry, 0
  .rept (PMP_ENTRIES + __riscv_xlen / 8 - 1) / (__riscv_xlen / 8)
    csrw 0x3a0 + .Lentry / 4, zero
    .set .Lentry, .Lentry + __riscv_xlen / 8
  .endr
  ret

/* Probes the grain, the first time. Every grain starts and ends with an ecall. */
find_arena:
  LOAD t0, ARENA
  beqz t0, 1f
  ret
1:
  li t0, -1
  csrw 0x3b0, t0
  li t1, 2
  li t2, __riscv_xlen - 6
  nop
  csrr t0, 0x3b0
  bnez t0, 2f
  lla t2, .Lno_pmp
  j fail_in_words
2:
  andi a1, t0, 1
  bnez a1, 3f
  srli t0, t0, 1
  addi t1, t1, 1
  bne t1, t2, 2b
3:
  STORE t1, GRAIN_SHIFT
  li a1, ARENA_GRAINS
  sll a1, a1, t1
  lla t0, __heap_start
#if CODE_SHARES_ADDRESSES
  /* PMP cannot tell a Harvard core's two memories apart, so the arena must not have the code's addresses. */
  lla t2, __image_end
  bgeu t0, t2, 8f
  mv t0, t2
8:
#endif
  /* A fixed mtvec may have had a table put in the same RAM. */
  LOAD t2, VECTOR
  addi t2, t2, COPY_BYTES
  sub a2, t2, t0
  srli a2, a2, 1
  addi a3, a1, COPY_BYTES
  bgeu a2, a3, 4f
  mv t0, t2
4:
  add t0, t0, a1
  addi t0, t0, -1
  neg t2, a1
  and t0, t0, t2
  add a1, a1, t0
  li a2, 1
  sll a2, a2, t1
  lla t2, __stack_top
  addi t2, t2, -STACK_BYTES
  bltu a1, t0, 6f
  bltu t2, a1, 6f
  STORE t0, ARENA
#if RAM_HAS_CHECK_BITS
  mv t1, t0
7:
  STORE zero, 0(t1)
  addi t1, t1, __riscv_xlen / 8
  bne t1, a1, 7b
#endif
  li t1, ECALL_BITS
5:
  sw t1, 0(t0)
  add t0, t0, a2
  sw t1, -4(t0)
  bne t0, a1, 5b
  FENCE_I
  ret
6:
  STORE a2, DETAIL
  lla s0, .Lno_arena
  j give_up
  message .Lno_pmp, "pmpaddr0 holds no bit, so there is no PMP: check core.pmp_entries"
  message .Lno_arena, "needs more free RAM, for a PMP whose grain is \001 bytes"

/* Turns a0 grains and a1 bytes into an address in the arena, in a0. */
arena_address:
  LOAD t0, GRAIN_SHIFT
  sll a0, a0, t0
  LOAD t0, ARENA
  add a0, a0, t0
  add a0, a0, a1
  ret

/* Makes an access at a0 grains and a1 bytes. a2 is the code that makes it, which ends in ecall. a3 holds
   MPP and MPRV. a4 is the cause that it must trap with, or zero, and t2 is the text that describes it. */
try_access:
  STORE t2, STEP_TEXT
  mv s1, ra
  jal arena_address
  mv ra, s1
try_address:
  mv s1, ra
  STORE a0, DETAIL
  andi s0, a0, -4
#if !USES_LOCKS
  li t0, ECALL_BITS
  sw t0, 0(s0)
  FENCE_I
#endif
  jal synchronise_protection
  li t0, STATUS_MPP
  csrc mstatus, t0
  csrw mepc, a2
  li a1, STORED
  li a5, MARK
  lla tp, 1f
  /* With MPRV, mret itself leaves user mode in MPP. */
  csrs mstatus, a3
  nop
  nop
  mret
1:
  li t0, STATUS_MPRV
  csrc mstatus, t0
  bnez a4, 2f
  LOAD t0, CAUSE
  addi t1, t0, -8
  beqz t1, 3f
  li t1, 11
  beq t0, t1, 3f
  j unexpected_trap
2:
  LOAD t0, CAUSE
  addi t1, t0, -8
  lla t2, .Lallowed
  beqz t1, fail_in_words
  li t1, 11
  beq t0, t1, fail_in_words
  /* A fault of a fetch belongs to the address that was jumped to. */
  mv t0, a2
  li t1, 1
  bne a4, t1, 1f
  mv t0, a0
1:
  mv t1, a4
  jal expect_trap
  mv t1, a0
  jal expect_trap_value
  mv t0, a5
  li t1, MARK
  lla t2, .Ldenied_register
  bne t0, t1, fail_unequal
#if !USES_LOCKS
  lw t0, 0(s0)
  li t1, ECALL_BITS
  lla t2, .Ldenied_memory
  bne t0, t1, fail_unequal
#endif
3:
#if !USES_LOCKS
  li t0, ECALL_BITS
  sw t0, 0(s0)
#endif
  jal forget_trap
  jr s1
  message .Lallowed, "expected an access fault, got no trap"
  message .Ldenied_register, "its destination register after the fault"
  message .Ldenied_memory, "memory after the fault"
