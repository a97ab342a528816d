/* The prologues and epilogues that -msave-restore calls, which the bundled helper routines lack.
   __riscv_save_N stores ra and the first N saved registers, from the top of a new frame down, and
   returns through t0. __riscv_restore_N undoes that, and returns from the function. */
#if __riscv_xlen == 64
#define STORE sd
#define LOAD ld
#else
#define STORE sw
#define LOAD lw
#endif
#define BYTES (__riscv_xlen / 8)

#ifdef __riscv_abi_rve
#define ALIGNMENT BYTES
#define COUNTS 0, 1, 2
#else
#define ALIGNMENT 16
#define COUNTS 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12
#endif

.macro each_register operation, count
  .set .Lslot, 0
  .irp register, ra, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11
    .if .Lslot <= \count
      \operation \register, (.Lframe - BYTES * (.Lslot + 1))(sp)
    .endif
    .set .Lslot, .Lslot + 1
  .endr
.endm

.macro begin name
  .section .text.\name, "ax", @progbits
  .weak \name
  .type \name, @function
\name:
.endm

.irp count, COUNTS
  .set .Lframe, (BYTES * (\count + 1) + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT

  begin __riscv_save_\count
  addi sp, sp, -.Lframe
  each_register STORE, \count
  jr t0
  .size __riscv_save_\count, . - __riscv_save_\count

  begin __riscv_restore_\count
  each_register LOAD, \count
  addi sp, sp, .Lframe
  ret
  .size __riscv_restore_\count, . - __riscv_restore_\count
.endr
