/* Ends the run if VTOR points into RAM, where any store could change a handler's address. It changes no
   register but lr, and no flag. */
  .syntax unified
  .thumb

#define VTOR 0xe000ed08

  .section .firstlight.trusted.vectors, "ax", %progbits
  .p2align 2
  .globl __check_vectors
  .type __check_vectors, %function
__check_vectors:
  /* Not a push, since sp may have yet to pass __unlist_frame. */
  sub sp, #8
  strt r0, [sp]
  strt r1, [sp, #4]
  ldr r0, =VTOR
  ldr r0, [r0]
  ldr r1, =RAM_BASE
  sub r0, r1
  ldr r1, =RAM_BYTES
  udiv r0, r0, r1
  cbnz r0, 1f
  udf #CHECK_VECTORS
1:
  pop {r0, r1}
  bx lr
  .ltorg
  .size __check_vectors, . - __check_vectors
