/* The vector table and reset of a Cortex-M, in instructions that ARMv6-M has too. */
  .syntax unified
  .thumb

#define VTOR 0xe000ed08
#define CPACR 0xe000ed88

/* A program or a hooks file takes over an exception by defining a function with its CMSIS name. */
.macro handler name
  .weak \name
  .thumb_set \name, unexpected
  .word \name
.endm

/* For RAM with check bits. Both ends are multiples of 16, and r2 to r5 hold zero. */
.macro clear from, to
  ldr r0, =\from
  ldr r1, =\to
  b 2f
1:
  stmia r0!, {r2-r5}
2:
  cmp r0, r1
  blo 1b
.endm

  .section .firstlight.start, "ax", %progbits
  .globl __vectors
  .type __vectors, %object
__vectors:
  .word __stack_top, _start
  .irp name, NMI, HardFault, MemManage, BusFault, UsageFault, SecureFault
    handler \name\()_Handler
  .endr
  .word 0, 0, 0
  handler SVC_Handler
  handler DebugMon_Handler
  .word 0
  handler PendSV_Handler
  handler SysTick_Handler
  .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    handler Interrupt\number\()_Handler
  .endr
  .irp number, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
    handler Interrupt\number\()_Handler
  .endr
  .size __vectors, . - __vectors

  .globl _start
  .type _start, %function
_start:
  /* A debugger that loads the image starts here, without the core having read the table. */
  ldr r0, =__stack_top
  mov sp, r0
#if MEMORY_CLEAR
  .irp register, r2, r3, r4, r5
    movs \register, #0
  .endr
  clear __clear_start, __clear_end
  clear __clear_stack_start, __stack_top
#if HARDENED
  clear __clear_shadow_start, __shadow_end
#endif
#endif
#if CORE_MOVED_VECTORS
  ldr r0, =VTOR
  ldr r1, =__vectors
  str r1, [r0]
#endif
#ifdef __ARM_FP
  ldr r0, =CPACR
  ldr r1, =0xf << 20 /* full access to CP10 and CP11 */
  str r1, [r0]
  dsb
  isb
#endif
#if HARDENED
  bl __protect_memory
#endif
  bl libtarg_boot
  .ltorg
  .size _start, . - _start

  .type unexpected, %function
unexpected:
  ldr r0, =__trap_handler
  bx r0
  .ltorg
  .size unexpected, . - unexpected
