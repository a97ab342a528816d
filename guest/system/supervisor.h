/* The way into supervisor mode, its trap handler, and the code that runs through page tables. */
/* clang-format off */

#define STATUS_SIE 0x2
#define STATUS_SPIE 0x20
#define STATUS_SPP 0x100
#define STATUS_MPP_SUPERVISOR 0x800
#define STATUS_SUM 0x40000
#define STATUS_MXR 0x80000
#define STATUS_TVM 0x100000
#define STATUS_TSR 0x400000
#define PAGE_WORD 0x1234567

/* All of this lies in one page, and works at any address. */
  .balign 256
supervisor_vectors:
  .rept 10
    jal sp, 1f
  .endr
/* It leaves scause, sepc, stval and sstatus in a2 to a5, and the end of its slot in sp. Then it calls
   machine mode. If that call is delegated too, it uses an instruction that is illegal here. */
1:
  csrr a2, scause
  csrr a3, sepc
  csrr a4, stval
  csrr a5, sstatus
  lla t1, .Lsupervisor_escape
  csrw stvec, t1
  nop
  nop
.Lsupervisor_call:
  ecall
.Lsupervisor_escape:
  csrr t1, mscratch

/* Each makes one access at a0. If that does not trap, PAGE_WORD is then in a5. */
paged_load:
  lw a5, 0(a0)
  ecall
paged_reserve:
  .4byte 0x100527af /* lr.w a5, (a0) */
  ecall
paged_swap:
  .4byte 0x08b527af /* amoswap.w a5, a1, (a0) */
  ecall
/* For a page that refuses it. The access that may trap is not the first. */
paged_conditional:
  .4byte 0x1005232f /* lr.w t1, (a0) */
  .4byte 0x18a5232f /* sc.w t1, a0, (a0) */
  j paged_landing
paged_store:
  sw a1, 0(a0)
paged_landing:
  li a5, PAGE_WORD
  ecall
paged_jump:
  jr a0
/* As a kernel does it: a4 goes to the entry at a1, between two loads. */
paged_remap:
  lw a5, 0(a0)
  STORE a4, 0(a1)
  sfence.vma a0
  lw a5, 0(a0)
  ecall

/* Gives the supervisor's trap CSRs values that no trap of a case should leave in them. */
reset_supervisor:
  csrw medeleg, zero
  csrw mideleg, zero
  csrw satp, zero
#if HAS_SSTC
#if __riscv_xlen == 64
  csrw 0x30a, zero
#else
  csrw 0x31a, zero
#endif
#endif
  li t0, 0x222
  csrc mip, t0
  li t0, STATUS_SIE | STATUS_SPIE | STATUS_SPP | STATUS_SUM | STATUS_MXR | STATUS_TVM | STATUS_TSR
  csrc mstatus, t0
  lla t0, supervisor_vectors
  csrw stvec, t0
  csrw sepc, gp
  csrw stval, gp
  csrwi scause, 6
  ret

/* Returns in supervisor mode. */
enter_supervisor_mode:
  li t0, STATUS_MPP
  csrc mstatus, t0
  li t0, STATUS_MPP_SUPERVISOR
  csrs mstatus, t0
  csrw mepc, ra
  .rept 3
    nop
  .endr
  mret

/* The supervisor's handler has run, in supervisor mode, with the address in t0 in sepc and the cause in t1. */
expect_delegated:
  mv s1, t0
  LOAD t0, EPC
  lla t2, .Lsupervisor_call
  sub t0, t0, t2
  slli t0, t0, __riscv_xlen - 12
  srli t0, t0, __riscv_xlen - 12
  li t2, 4
  bltu t2, t0, 1f
  mv t0, a2
  lla t2, .Lscause
  bne t0, t1, fail_unequal
  mv t0, a3
  mv t1, s1
  lla t2, .Lsepc
  bne t0, t1, fail_unequal
  LOAD t0, STATUS
  srli t0, t0, 11
  andi t0, t0, 3
  li t1, 1
  lla t2, .Lhandler_mode
  bne t0, t1, fail_unequal
  j forget_trap
1:
  LOAD t0, CAUSE
  lla t2, .Lnot_delegated
  j fail_in_words
  message .Lscause, "scause"
  message .Lsepc, "sepc"
  message .Lhandler_mode, "the mode that the handler at stvec ran in"
  message .Lnot_delegated, "expected a trap to stvec, got one to mtvec with mcause \002"

/* stval held the value in t1, or zero. */
expect_delegated_value:
  mv t0, a4
  beqz t0, 1f
  bne t0, t1, 2f
1:
  ret
2:
  lla t2, .Lstval
  lla a0, .Lzero_or
  j report
  message .Lstval, "stval"
