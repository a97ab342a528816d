/* The vector table and the trap handler. The handler notes the trap and jumps to tp. It does not
   use mret, so a core whose mret is broken fails only the rules that are about it. */
/* clang-format off */

#define STATUS_MIE 0x8
#define STATUS_MPIE 0x80
#define STATUS_MPP 0x1800
#define STATUS_MPRV 0x20000
#define STATUS_TW 0x200000

#define VECTOR_SLOTS 16
#define MOST_TRAPS 16
/* A vector table that can be copied anywhere: its slots, a load and a jump. */
#define COPY_SLOTS 12
#define COPY_BYTES (4 * COPY_SLOTS + 8)

/* Ibex wants 256 bytes of alignment. SPARE_SLOTS stretch the table over a fixed mtvec. */
  .pushsection .text.firstlight_vectors, "ax", @progbits
  .balign 256
  .type vector_table, @function
vector_table:
  .rept VECTOR_SLOTS + SPARE_SLOTS
    jal t2, trap_entry
  .endr
trap_entry:
  lla gp, state
  STORE t2, SLOT_END
  LOAD t2, TRAPS
  addi t2, t2, 1
  STORE t2, TRAPS
  addi t2, t2, -MOST_TRAPS
  bgez t2, 1f
  csrr t2, mcause
  STORE t2, CAUSE
  csrr t2, mepc
  STORE t2, EPC
  csrr t2, mtval
  STORE t2, TVAL
  csrr t2, mstatus
  STORE t2, STATUS
  mv t2, tp
  LOAD tp, UNEXPECTED
  jr t2
/* No CSR can be trusted here. */
1:
  say .Ltrap_loop
  li a0, 1
  tail libtarg_fail
  message .Ltrap_loop, "The trap handler traps: mcause, mepc, mtval, mstatus and mie must be accessible, and a trap must turn interrupts off\n"
  .size vector_table, . - vector_table
  .popsection

  .type trap_setup, @function
trap_setup:
install_vector:
  lla tp, unexpected_trap
  STORE tp, UNEXPECTED
  lla t0, trap_entry
  STORE t0, TRAP_ENTRY
  csrr t0, mstatus
  STORE t0, FIRST_STATUS
  csrr t0, mtvec
  STORE t0, FIRST_VECTOR
  lla t1, vector_table
  csrw mtvec, t1
  /* Some cores are slow to show a write, which is another rule's business. */
  .rept 3
    nop
  .endr
  csrr t0, mtvec
  STORE t0, VECTOR
  andi t0, t0, -4
  sub t2, t0, t1
  li a0, 4 * (VECTOR_SLOTS + SPARE_SLOTS - COPY_SLOTS)
  bgeu a0, t2, .Linstalled

  /* mtvec is fixed. If it points at RAM that is not in use, a table is put there. */
#if CODE_IS_WRITABLE
  addi a0, t0, COPY_BYTES
  li t2, RAM_BASE
  bltu t0, t2, .Lout_of_reach
  bgeu t1, a0, 1f
  lla t2, __heap_start
  bltu t0, t2, .Lout_of_reach
  lla t2, __stack_top
  addi t2, t2, -STACK_BYTES
  bltu t2, a0, .Lout_of_reach
1:
  lla t1, .Ltable_to_copy
2:
  lw t2, 0(t1)
  sw t2, 0(t0)
  addi t1, t1, 4
  addi t0, t0, 4
  bne t0, a0, 2b
  FENCE_I
  j .Linstalled
  .pushsection .rodata.table_to_copy, "a"
  .balign 4
.Ltable_to_copy:
  .set .Lslot, 0
  .rept COPY_SLOTS
    .4byte (4 * (COPY_SLOTS - .Lslot)) << 20 | 0x3ef /* jal t2, to the end of the slots */
    .set .Lslot, .Lslot + 1
  .endr
  LOAD t1, TRAP_ENTRY
  jr t1
  .popsection
#endif
.Lout_of_reach:
  STORE t0, DETAIL
  say .Lfixed_vector
  li a0, SKIPPED_CODE
  tail libtarg_fail
  message .Lfixed_vector, "needs a trap handler at \001, where mtvec is fixed; give that as core.reset_trap_vector, clear of the start-up code\n"

.Linstalled:
  lla tp, 1f
  csrr t0, misa
  STORE t0, MISA
1:
#if SUPERVISOR_MODE
  /* Reset need not clear these, and the rules about machine mode expect every trap and no paging. */
  lla tp, 1f
  csrw satp, zero
  csrw medeleg, zero
  csrw mideleg, zero
  li t0, 0x222
  csrc mip, t0
1:
#endif
  /* A core may leave reset with its counters stopped. */
  lla tp, 1f
  csrw 0x320, zero
1:
  ret

/* The trap CSRs are given values that no trap of a case should leave in them. */
reset_trap_state:
  csrci mstatus, STATUS_MIE
  li t0, STATUS_MPRV | STATUS_TW
  csrc mstatus, t0
  LOAD t0, VECTOR
  csrw mtvec, t0
  lla tp, 1f
  csrw mie, zero
  csrw mepc, gp
  csrw mtval, gp
  li t0, 1 << (__riscv_xlen - 1) | 7
  csrw mcause, t0
1:
  li t0, STATUS_MPP
  csrs mstatus, t0
forget_trap:
  STORE zero, TRAPS
  LOAD tp, UNEXPECTED
  ret
  .size trap_setup, . - trap_setup
