/* For a target with its own port: room for a fuzz program, which the host writes into the linked image.
   The program changes every register, and ends at the jump before it with the size of its results in a0. */
/* clang-format off */

#if __riscv_xlen == 64
#define LOAD ld
#define STORE sd
#else
#define LOAD lw
#define STORE sw
#endif

  .option norvc
  .option norelax
  .text
  .balign 4
  .globl main, fuzz_code, fuzz_code_end, fuzz_data, fuzz_results
main:
  lla t0, kept
  STORE sp, 0(t0)
  STORE gp, 8(t0)
  STORE tp, 16(t0)
#if FUZZ_CSRS
  csrr t1, mtvec
  STORE t1, 24(t0)
#endif
  j fuzz_code

finished:
  lla t0, kept
  LOAD sp, 0(t0)
  LOAD gp, 8(t0)
  LOAD tp, 16(t0)
#if FUZZ_CSRS
  LOAD t1, 24(t0)
  csrw mtvec, t1
#endif
  tail fuzz_send

  j finished
fuzz_code:
  .zero FUZZ_CODE_BYTES
fuzz_code_end:

  .bss
  .balign 64
fuzz_data:
  .zero FUZZ_DATA_BYTES
fuzz_results:
  .zero FUZZ_RESULT_BYTES
kept:
  .zero 32
