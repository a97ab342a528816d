/* Arm's run-time ABI lets this change no register but r0, r12 and lr, so it cannot be in C. */
  .syntax unified
  .thumb
  .section .text.__aeabi_read_tp, "ax", %progbits
  .globl __aeabi_read_tp
  .type __aeabi_read_tp, %function
__aeabi_read_tp:
  ldr r0, =__tls_pointer
  bx lr
  .ltorg
  .size __aeabi_read_tp, . - __aeabi_read_tp
