/* setjmp and longjmp for a hardened build. Any store can change a jmp_buf, so longjmp goes only to a call
   of setjmp in a function that is on the list of frame-list.S, with the sp that it had there. */
#include "frame-list.h"
  .syntax unified
  .thumb

#define BUFFER_SP 32
#define BUFFER_FLOATS 40

  .section .firstlight.trusted.jumps, "ax", %progbits
  .p2align 2
  function __checked_setjmp
  mov r1, sp
  .set .Loffset, 0
  .irp register, r4, r5, r6, r7, r8, r9, r10, r11, r1, lr
    strt \register, [r0, #.Loffset]
    .set .Loffset, .Loffset + 4
  .endr
#ifdef __ARM_FP
  .irp number, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
    vmov r1, s\number
    strt r1, [r0, #BUFFER_FLOATS + 4 * (\number - 16)]
  .endr
#endif
  movs r0, #0
  bx lr
  .size __checked_setjmp, . - __checked_setjmp

  /* The label of CFI, if some file takes the address of longjmp. */
  .p2align 2
  .weak __taken.__checked_longjmp
  .word __taken.__checked_longjmp
  function __checked_longjmp
  /* Each is read once, so that an interrupt cannot change it after its check. */
  ldrd r2, r3, [r0, #BUFFER_SP]
  ldr r4, =__vectors
  ldr r5, =__image_end
  cmp r3, r4
  blo .Lrefused
  cmp r3, r5
  bhs .Lrefused
  find_note r4, r3
  ldm r4, {r4-r6}
  cmp r4, r3
  bne .Lrefused

  /* r7 is the depth of the new sp. The frame there owns the first entry that is no deeper. */
  ldr ip, =__shadow_start
  sub r7, ip, r2
  mov r8, #SHADOW_DISTANCE
  cmp r7, r8
  bhi .Lrefused
  ldr r4, [ip]
1:
  cbz r4, .Lrefused
  cmp r4, r8
  bhs .Lrefused
  mov r8, r4
  load_entry r9, ip, r8
  ubfx r4, r9, #0, #SHADOW_BITS
  cmp r8, r7
  bhi 1b
  eor r9, r9, r5, lsl #SHADOW_BITS - 1
  lsrs r9, #SHADOW_BITS
  bne .Lrefused
  sub r7, r8
  cmp r6, #-1
  it ne
  cmpne r6, r7
  bne .Lrefused

  str r8, [ip]
  ldm r0, {r4-r11}
#ifdef __ARM_FP
  add r0, #BUFFER_FLOATS
  vldmia r0, {d8-d15}
#endif
  mov sp, r2
  movs r0, r1
  it eq
  moveq r0, #1
  bx r3
.Lrefused:
  udf #CHECK_JUMP
  .ltorg
  .size __checked_longjmp, . - __checked_longjmp
