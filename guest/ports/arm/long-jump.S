/* setjmp and longjmp for a hardened build. Any store can change a jmp_buf, so longjmp goes only to a call
   of setjmp in a function that is still running, with the sp that it had there.

   Such functions form a list in the shadow stack. An entry is one word: in its low SHADOW_BITS the
   depth of the next entry, measured from the stack's top, and above them the low bits of its owner's
   address. The depth of the first is in the shadow stack's first word, and a depth of 0 ends the list.

   src/build/harden/long-jumps.ts puts a note after each call of __list_frame and of setjmp. Its words are
   the call's own return address, the owner, and how far the entry lies above sp, or -1 if that varies. */
  .syntax unified
  .thumb

#define BUFFER_SP 32
#define BUFFER_FLOATS 40

.macro function name
  .globl \name
  .type \name, %function
\name:
.endm

/* The note lies at the first whole word after a short branch. */
.macro find_note to, return_address
  add \to, \return_address, #4
  bic \to, #3
.endm

/* The shadow stack starts at the top of the stack, which is in `top`. */
.macro load_entry to, top, depth
  sub \to, \top, \depth
  add \to, #SHADOW_DISTANCE
  ldr \to, [\to]
.endm

  .section .firstlight.trusted.jumps, "ax", %progbits
  .p2align 2
  /* These two change no register but lr, and no flag. */
  function __list_frame
  push {r0-r3}
  find_note r0, lr
  ldrd r1, r2, [r0, #4]
  add r2, sp
  add r2, #16
  ldr r3, =__shadow_start
  ldr r0, [r3]
  lsl r1, #SHADOW_BITS - 1
  bfi r1, r0, #0, #SHADOW_BITS
  add r0, r2, #SHADOW_DISTANCE
  str r1, [r0]
  sub r2, r3, r2
  str r2, [r3]
  pop {r0-r3}
  bx lr
  .size __list_frame, . - __list_frame

  function __unlist_frame
  push {r0, r1}
  ldr r0, =__shadow_start
  ldr r1, [r0]
  load_entry r1, r0, r1
  ubfx r1, r1, #0, #SHADOW_BITS
  str r1, [r0]
  pop {r0, r1}
  bx lr
  .ltorg
  .size __unlist_frame, . - __unlist_frame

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
