/* Runs an exception handler, whose address is in ip, so that its bugs cannot change where the interrupted
   code goes on. The core saves r0 to r3, ip, lr, pc and xPSR in a frame on the ordinary stack (ARMv7-M
   reference manual, B1.5.6). This keeps a copy of the frame in the shadow stack, with r4 to r11 and
   EXC_RETURN, and ends the run if the frame has changed when the handler returns.

   No interrupt is masked. One that arrives while a frame is being copied or compared sees that from its own
   saved pc, and copies or compares that frame as well. So in both stretches sp points at the frame, lr holds
   EXC_RETURN, and only the registers that a frame holds are used. */
  .syntax unified
  .thumb

#define FRAME_BYTES 32
#define FLOAT_BYTES 72
#define FRAME_LR 20
#define FRAME_PC 24
#define FRAME_XPSR 28
#define SVCALL 11

/* A frame's copy lies this much below its mirror image, because the slot that mirrors the word below
   the interrupted sp may be in use. */
#define LOWERED 8
/* Below the frame, in the shadow stack: r4 to r11 and lr, a word of padding, and LOWERED. */
#define SAVED_BYTES 48

/* Sets a register to the place of the copy of the frame at `frame`. */
.macro copy_of to, frame
  add \to, \frame, #SHADOW_DISTANCE
  sub \to, #LOWERED
.endm

/* Goes to `done` unless the frame at r0 interrupted the code from `start` to the last handler's entry.
   Otherwise, moves r0 on to the frame of that code, and r1 on to its EXC_RETURN. */
.macro next_frame start, done
  ldr r2, [r0, #FRAME_PC]
  ldr r3, =\start
  cmp r2, r3
  blo \done
  ldr r3, =__handler_entries_end
  cmp r2, r3
  bhs \done
  ldr r2, [r0, #FRAME_LR]
  cmn r2, #32 /* an entry that was called as a function has no frame */
  bcc \done
  ldr r2, [r0, #FRAME_XPSR]
  tst r1, #0x10 /* clear if the frame holds floating-point registers too */
  ldr r1, [r0, #FRAME_LR]
  it eq
  addeq r0, #FLOAT_BYTES
  tst r2, #0x200 /* the core added a word, to align the frame */
  it ne
  addne r0, #4
  add r0, #FRAME_BYTES
.endm

  .section .firstlight.guard, "ax", %progbits
  .p2align 3
  .type __run_handler, %function
__run_handler:
  sub sp, #SAVED_BYTES + FRAME_BYTES
  /* After a stack overflow the copies would lie on the ordinary stack, and this faults first. */
  ldr r0, [sp]
  /* The exception may have come between a move of sp and its check. */
  ldr r0, =__shadow_start - SAVED_BYTES - 2 * FRAME_BYTES
  mov r1, sp
  subs r0, r1
  cmp r0, #SHADOW_DISTANCE
  bls 5f
  udf #CHECK_STACK
5:
  add r0, sp, #SHADOW_DISTANCE
  add r0, #FRAME_BYTES
  stm r0, {r4-r11, lr}
  /* A handler may look for its frame at msp, after a test of bit 2 of lr. It finds a third copy. */
  add r0, #SAVED_BYTES - LOWERED
  ldm r0, {r4-r11}
  stm sp, {r4-r11}
  .p2align 3
  nop.w
  nop.n
  blx ip

  add r0, sp, #SHADOW_DISTANCE
  add r1, r0, #FRAME_BYTES + SAVED_BYTES - LOWERED
  /* An `svc` may be answered in r0 to r3. It is never in the middle of a check. */
  mrs r2, ipsr
  cmp r2, #SVCALL
  bne 1f
  ldm sp, {r4-r7}
  stm r1, {r4-r7}
  add r2, sp, #FRAME_BYTES + SAVED_BYTES
  stm r2, {r4-r7}
1:
  mov r2, sp
  .rept 2
    ldm r1!, {r4-r7}
    ldm r2!, {r8-r11}
    cmp r4, r8
    ittt eq
    cmpeq r5, r9
    cmpeq r6, r10
    cmpeq r7, r11
    bne .Lchanged
  .endr
  add r0, #FRAME_BYTES
  ldm r0, {r4-r11, lr}
  add sp, #SAVED_BYTES + FRAME_BYTES

.Lcomparing:
  mov r0, sp
  mov r1, lr
2:
  copy_of ip, r0
  .irp offset, 0, 4, 8, 12, 16, 20, 24, 28
    ldr r2, [r0, #\offset]
    ldr r3, [ip, #\offset]
    cmp r2, r3
    bne .Lchanged
  .endr
  next_frame .Lcomparing, 3f
  b 2b
3:
  bx lr
.Lchanged:
  udf #CHECK_FRAME
  .size __run_handler, . - __run_handler

  .globl __guard_handler
  .type __guard_handler, %function
__guard_handler:
.Lcopying:
  mov r0, sp
  mov r1, lr
4:
  copy_of r0, r0
  .irp offset, 0, 8, 16, 24
    sub r2, r0, #SHADOW_DISTANCE
    ldrd r2, r3, [r2, #LOWERED + \offset]
    strd r2, r3, [r0, #\offset]
  .endr
  sub r0, #SHADOW_DISTANCE
  add r0, #LOWERED
  next_frame .Lcopying, __run_handler
  b 4b
  .ltorg
  .size __guard_handler, . - __guard_handler
