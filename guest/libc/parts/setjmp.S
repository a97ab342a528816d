/* setjmp and longjmp. musl's own need registers that RV32E and Cortex-M lack. */
.macro function name
  .weak \name
  .type \name, %function
\name:
.endm

#ifdef __riscv
.macro registers word, real
  .set .Loffset, 0
#ifdef __riscv_32e
  .irp register, ra, sp, s0, s1
#else
  .irp register, ra, sp, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11
#endif
    \word \register, .Loffset(a0)
    .set .Loffset, .Loffset + 8
  .endr
#ifndef __riscv_float_abi_soft
  .irp register, fs0, fs1, fs2, fs3, fs4, fs5, fs6, fs7, fs8, fs9, fs10, fs11
    \real \register, .Loffset(a0)
    .set .Loffset, .Loffset + 8
  .endr
#endif
.endm

#if __riscv_xlen == 64
#define SAVE_WORD sd
#define LOAD_WORD ld
#else
#define SAVE_WORD sw
#define LOAD_WORD lw
#endif
#ifdef __riscv_float_abi_single
#define SAVE_REAL fsw
#define LOAD_REAL flw
#else
#define SAVE_REAL fsd
#define LOAD_REAL fld
#endif

  .section .text.setjmp, "ax", %progbits
  .balign 4
  function setjmp
  function _setjmp
  function sigsetjmp
  registers SAVE_WORD, SAVE_REAL
  li a0, 0
  ret
  .size setjmp, . - setjmp

  function longjmp
  function _longjmp
  function siglongjmp
  registers LOAD_WORD, LOAD_REAL
  seqz a0, a1
  add a0, a0, a1
  ret
  .size longjmp, . - longjmp

#elif defined(__thumb__) /* in instructions that ARMv6-M has too */
  .syntax unified
  .thumb
  .section .text.setjmp, "ax", %progbits
  .balign 2
  function setjmp
  function _setjmp
  function sigsetjmp
  stmia r0!, {r4-r7}
  mov r1, r8
  mov r2, r9
  mov r3, r10
  stmia r0!, {r1-r3}
  mov r1, r11
  mov r2, sp
  mov r3, lr
  stmia r0!, {r1-r3}
#ifdef __ARM_FP
  vstmia r0, {d8-d15}
#endif
  movs r0, #0
  bx lr
  .size setjmp, . - setjmp

  function longjmp
  function _longjmp
  function siglongjmp
  movs r4, r1
  bne 1f
  movs r4, #1
1:
  mov r12, r4
  ldmia r0!, {r4-r7}
  ldmia r0!, {r1-r3}
  mov r8, r1
  mov r9, r2
  mov r10, r3
  ldmia r0!, {r1-r3}
  mov r11, r1
  mov sp, r2
#ifdef __ARM_FP
  vldmia r0, {d8-d15}
#endif
  mov r0, r12
  bx r3
  .size longjmp, . - longjmp
#endif
