/* The running functions that call setjmp, or that set sp from a register, form a list in the shadow stack.

   An entry is one word: in its low SHADOW_BITS the depth of the next entry, measured from the stack's top,
   and above them the low bits of its owner's address. The depth of the first is in the shadow stack's first
   word, and a depth of 0 ends the list.

   src/build/harden/frame-list.ts puts a note after each call of __list_frame, __unlist_frame and setjmp. Its
   words are setjmp's return address, the owner, and how far the entry lies above sp, or -1 if that varies.

   These routines change no register but lr, and no flag. */
#include "frame-list.h"
  .syntax unified
  .thumb

  .section .firstlight.trusted.list, "ax", %progbits
  .p2align 2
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

  /* The function is about to return through the slot above its entry, so sp must be exactly right. */
  function __unlist_frame
  /* Not a push: pops since the last check may have taken a wrong sp into the shadow stack. */
  sub sp, #16
  strt r0, [sp]
  strt r1, [sp, #4]
  strt r2, [sp, #8]
  strt r3, [sp, #12]
  find_note r2, lr
  ldr r2, [r2, #8]
  add r2, sp
  add r2, #16
  ldr r0, =__shadow_start
  ldr r1, [r0]
  add r2, r1
  sub r2, r0
  cbz r2, 1f
  udf #CHECK_STACK
1:
  load_entry r1, r0, r1
  ubfx r1, r1, #0, #SHADOW_BITS
  str r1, [r0]
  pop {r0-r3}
  bx lr
  .size __unlist_frame, . - __unlist_frame

  /* Above the first entry, a callee or an exception would overwrite slots that are in use. The caller has
     checked that sp lies on the stack, and has then lowered it by 8. */
  function __check_stack
  push {r0, r1}
  ldr r0, =__shadow_start
  ldr r1, [r0]
  sub r0, r1
  add r1, sp, #16
  sub r0, r1
  lsr r0, #31
  cbz r0, 1f
  udf #CHECK_STACK
1:
  pop {r0, r1}
  bx lr
  .size __check_stack, . - __check_stack

  /* In its place for a function that never returns, and so may give up its callers' frames. */
  function __drop_frames
  push {r0-r2}
  ldr r0, =__shadow_start
1:
  ldr r1, [r0]
  add r2, sp, #20
  add r2, r1
  sub r2, r0, r2
  lsr r2, #31
  cbz r2, 2f
  load_entry r1, r0, r1
  ubfx r1, r1, #0, #SHADOW_BITS
  str r1, [r0]
  b 1b
2:
  pop {r0-r2}
  bx lr
  .ltorg
  .size __drop_frames, . - __drop_frames
