/* What the programs of the isa suite share. It relies on as few instructions as it can, and where
   there is a choice, not on the one under test.

   Each case reads its operands and expected values from a record. A check compares with a branch,
   and also adds the difference to a tally with no branch. The tally goes into the program's output,
   so a wrong value fails even on a core that finds everything equal. */
/* clang-format off */

  .option norvc
  .option norelax

#define TALLY gp
#define RECORD t1
#define WANTED t2
#define FCSR 0x003 /* an assembler without Zfinx may not know it by name */

#if __riscv_xlen == 64
#define LOAD ld
#define STORE sd
#define WORD .8byte
#else
#define LOAD lw
#define STORE sw
#define WORD .4byte
#endif

#if __riscv_flen == 64
#define FLOAD fld
#define FSTORE fsd
#define FMOVE fmv.d
#else
#define FLOAD flw
#define FSTORE fsw
#define FMOVE fmv.s
#endif

/* The tally keeps its first value for as long as every difference is zero, and never returns to it. */
#if TESTING_XOR || TESTING_OR
#define MERGE add
#define CLEAN_TALLY -1
.macro tally actual
  sub WANTED, WANTED, \actual
  addi WANTED, WANTED, -1
  and TALLY, TALLY, WANTED
.endm
#else
#define MERGE xor
#define CLEAN_TALLY 0
.macro tally actual
  xor WANTED, WANTED, \actual
  or TALLY, TALLY, WANTED
.endm
#endif

.macro load_byte register, address
#if TESTING_LBU
  lb \register, \address
  andi \register, \register, 255
#else
  lbu \register, \address
#endif
.endm

.macro code
  .section .text.main, "ax", @progbits
.endm

.macro records
  .section .rodata.records, "a"
.endm

.macro fail actual, heading, finding
  mv TALLY, \actual
  lla s0, \heading
  lla s1, \finding
  j report
.endm

.macro check actual, heading, finding
  beq \actual, WANTED, 9f
  fail \actual, \heading, \finding
9:
  tally \actual
.endm

/* Waits out any hazard, so that only the case that is about one takes the blame for it. */
.macro settle
  nop
  nop
  nop
.endm

/* Where records read as zeros, operands and expected values would agree with each other. */
#define CANARY_UPPER 0x5a3c9
#define CANARY_LOWER 0x6e1
.macro canary
  records
  .8byte CANARY_UPPER << 12 | CANARY_LOWER
  code
  lui WANTED, CANARY_UPPER
  settle
  LOAD a0, 0(RECORD)
  addi WANTED, WANTED, CANARY_LOWER
  addi RECORD, RECORD, 8
  settle
  check a0, .Lname, .Lunreadable
.endm

.macro begin
  records
  .balign 8
first_record:
  code
  .balign 4
  .globl main
  .type main, @function
main:
  addi TALLY, zero, CLEAN_TALLY
  lla RECORD, first_record
  canary
.endm

/* `head` and `tail` are the characters of the expected output, and `hash` is their FNV-1a. */
.macro end name, hash, head, tail
  canary
  lla WANTED, last_record
  check RECORD, .Lname, .Lcases_missed
#if CLEAN_TALLY
  addi TALLY, TALLY, 1
#endif
  bne TALLY, zero, .Lunnoticed
  lla sp, __stack_top
  LOAD s0, 0(RECORD)
  beq s0, zero, .Lprint

  /* With --hash-alone. Hashing takes a 64-bit multiplication, and one fault in that would fail
     every program alike, so store what printing would have left. */
#if __riscv_xlen == 32
  lw a0, 12(RECORD)
  sw a0, 4(s0)
#endif
  LOAD a0, 8(RECORD)
  MERGE a0, a0, TALLY
  STORE a0, 0(s0)
  j libtarg_success

.Lprint:
  lla s0, actual
  STORE TALLY, 0(s0)
  .irp character, \head
    addi a0, zero, \character
    jal libtarg_putc
  .endr
  .irp character, \tail
    load_byte a0, 0(s0)
    addi s0, s0, 1
    addi a0, a0, \character
    jal libtarg_putc
  .endr
  j libtarg_success

.Lunnoticed:
  addi WANTED, zero, 0
  fail TALLY, .Lname, .Ltally_wrong
  .size main, . - main

  records
last_record:
  .weak __hashval
  WORD __hashval
#if __riscv_xlen == 32
  .zero 4
#endif
  .8byte \hash
  .section .rodata.messages, "a"
.Lname: .asciz "\name"
.endm

/* Prints the texts at s0 and s1, and fails. In a text, the byte 1 or 2 and then an offset stands for
   one byte of the record or of the actual value, in hexadecimal. Only s0, s1, gp and tp outlive a
   call on RV32E. */
  .section .text.report, "ax", @progbits
  .balign 4
  .type report, @function
report:
  lla sp, __stack_top
  lla a0, actual
  STORE TALLY, 0(a0)

  /* Do not blame the instruction under test for a fault in the check. */
  settle
  bne TALLY, WANTED, 1f
  lla s1, .Lcompare_wrong
1:
#if !(TESTING_LW || TESTING_LD || TESTING_ADDI)
  lla a0, .Lzeros_and_ones
  addi a3, zero, -1
  settle
  LOAD a1, 0(a0)
  LOAD a2, 8(a0)
  settle
  bne a1, zero, 2f
  beq a2, a3, 3f
2:
  lla s1, .Lloads_wrong
3:
#endif
  mv gp, RECORD
.Lnext:
  load_byte a0, 0(s0)
  addi s0, s0, 1
  addi a2, zero, 1
  mv a1, gp
  beq a0, a2, .Lhex
  addi a2, zero, 2
  lla a1, actual
  beq a0, a2, .Lhex
  beq a0, zero, .Lended
  jal libtarg_putc
  j .Lnext
.Lended:
  mv s0, s1
  addi s1, zero, 0
  bne s0, zero, .Lnext
  addi a0, zero, 1
  j libtarg_fail

  /* It counts instead of adding, shifting and masking. */
.Lhex:
  load_byte a0, 0(s0)
  addi s0, s0, 1
1:
  beq a0, zero, 2f
  addi a0, a0, -1
  addi a1, a1, 1
  j 1b
2:
  load_byte a0, 0(a1)
  lla a1, .Ldigits
  addi a2, a1, 16
3:
  addi tp, a2, -16
4:
  beq a0, zero, 5f
  addi a0, a0, -1
  addi tp, tp, 1
  bne tp, a2, 4b
  addi a1, a1, 1
  j 3b
5:
  load_byte a0, 0(a1)
  jal libtarg_putc
  load_byte a0, 0(tp)
  jal libtarg_putc
  j .Lnext
  .size report, . - report

  .section .rodata.messages, "a"
  .balign 8
.Lzeros_and_ones: .8byte 0, -1
.Lcompare_wrong: .asciz ": the value was right, but beq found it wrong: suspect beq, or forwarding to it\n"
.Lloads_wrong: .asciz ": a value differs, but loads of all zeros and all ones do too: suspect loads\n"
.Ldigits: .ascii "0123456789abcdef"
.Lunreadable: .asciz ": a constant that was loaded differs from the same one made by lui and addi\n"
.Lcases_missed: .asciz ": not every case ran, so a jump or a branch went astray\n"
.Ltally_wrong: .asciz ": beq found every value right, but the tally of differences did not\n"

  .section .bss.harness, "aw", @nobits
  .balign 16
window: .zero 32 /* a stale address points into the second half */
spill: .zero 8
actual: .zero 8
