/* Somebody else's program jumps here in place of its last act. That act's operands are kept just
   above the stack, and the port then starts as it would from reset. */
#if __riscv_xlen == 64
#define STORE sd
#else
#define STORE sw
#endif

  .section .firstlight.start, "ax", @progbits
  .option norvc
  .globl __reporter_entry
__reporter_entry:
#ifndef SOURCE
  /* All semihosting calls come through one place. Only the two exits are ours. */
  addi a0, a0, -0x18
  beqz a0, 1f
  addi a0, a0, 0x18 - 0x20
  beqz a0, 2f
  addi a0, a0, 0x20
  j 3f
  .balign 16
3:
  slli x0, x0, 0x1f
  ebreak
  srai x0, x0, 7
  .globl __reporter_return
__reporter_return:
  nop /* the host puts a jump here */
1:
#if __riscv_xlen == 32
  mv a0, a1 /* the reason itself, and no code */
  li a1, 0
  j 4f
#endif
2:
  lw a0, 0(a1)
  lw a1, __riscv_xlen / 8(a1)
4:
#else
  mv SPARE, BASE
  mv a0, SOURCE
  mv a1, SPARE
#endif
#if HAS_CSRS
  li t0, 0x20008 /* mstatus.MPRV and MIE */
  csrc mstatus, t0
#endif
  lla t0, __stack_top
  STORE a0, 0(t0)
  STORE a1, __riscv_xlen / 8(t0)
  j _start
