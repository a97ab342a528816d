/* The vector table and reset of an AVR. */
#include <avr/io.h>

#ifdef __AVR_HAVE_JMP_CALL__
#define JUMP jmp
#define VECTOR_BYTES 4
#else
#define JUMP rjmp
#define VECTOR_BYTES 2
#endif

.macro reset_registers
  clr r1
  out _SFR_IO_ADDR(SREG), r1
  ldi r28, lo8(__stack_top - 1)
  out _SFR_IO_ADDR(SPL), r28
#ifdef SPH
  ldi r28, hi8(__stack_top - 1)
  out _SFR_IO_ADDR(SPH), r28
#endif
.endm

/* For RAM with check bits. Here a word is a byte. */
.macro clear from, to
  ldi r26, lo8(\from)
  ldi r27, hi8(\from)
  ldi r17, hi8(\to)
  rjmp 2f
1:
  st X+, r1
2:
  cpi r26, lo8(\to)
  cpc r27, r17
  brne 1b
.endm

/* A program or a hooks file takes over an interrupt by defining __vector_N, as ISR() does. */
.macro vector number
  JUMP __vector_\number
  .pushsection .text.__trap_handler, "ax", @progbits
  .weak __vector_\number
__vector_\number:
  ldi r22, \number
  rjmp __trap_handler
  .popsection
.endm

  .section .firstlight.start, "ax", @progbits
  .globl __vectors
__vectors:
  JUMP _start
  .altmacro
  .set .Lnumber, 1
  .rept _VECTORS_SIZE / VECTOR_BYTES - 1
    vector %.Lnumber
    .set .Lnumber, .Lnumber + 1
  .endr
  .noaltmacro

  .section .text._start, "ax", @progbits
  /* The compiler asks for the last two, which would bring in its own start-up code. */
  .globl _start, __do_copy_data, __do_clear_bss
  .type _start, @function
_start:
__do_copy_data:
__do_clear_bss:
  reset_registers
#if MEMORY_CLEAR
  clear __clear_start, __clear_end
  clear __clear_stack_start, __stack_top
#endif
  ldi r26, lo8(__data_start)
  ldi r27, hi8(__data_start)
  ldi r30, lo8(__data_image)
  ldi r31, hi8(__data_image)
#ifdef __AVR_HAVE_ELPMX__
  ldi r16, hh8(__data_image)
  out _SFR_IO_ADDR(RAMPZ), r16
#endif
  ldi r17, hi8(__data_end)
  rjmp 2f
1:
#if defined(__AVR_HAVE_ELPMX__)
  elpm r0, Z+
#elif defined(__AVR_HAVE_LPMX__)
  lpm r0, Z+
#else
  lpm
  adiw r30, 1
#endif
  st X+, r0
2:
  cpi r26, lo8(__data_end)
  cpc r27, r17
  brne 1b
#ifdef __AVR_HAVE_ELPMX__
  out _SFR_IO_ADDR(RAMPZ), r1
#endif
  JUMP libtarg_boot
  .size _start, . - _start

/* Calls libtarg_trap with the vector's number, which is in r22, and the interrupted byte address. */
  .section .text.__trap_handler, "ax", @progbits
  .globl __trap_handler
  .type __trap_handler, @function
__trap_handler:
  .irp register, r14, r15, r16, r17, r20, r21, r23, r24, r25
    clr \register
  .endr
#ifdef __AVR_3_BYTE_PC__
  pop r20
#endif
  pop r19
  pop r18
  lsl r18
  rol r19
  rol r20
  reset_registers
  JUMP libtarg_trap
  .size __trap_handler, . - __trap_handler
