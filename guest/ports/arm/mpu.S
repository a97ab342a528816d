/* Sets the MPU up for a hardened build (ARMv7-M reference manual, B3.5). MPU_REGIONS has a pair of
   RBAR and RASR values for each region, from src/build/harden/plan.ts. */
  .syntax unified
  .thumb

#define MPU_TYPE 0xe000ed90
#define CCR -0x7c
#define STKALIGN 0x200
#define CTRL 4
#define RNR 8
#define RBAR 12
#define RASR 16
/* On in fault handlers too, and with no default map: what no region covers cannot be touched. */
#define ENABLE_HFNMIENA 3

  .section .firstlight.trusted.mpu, "ax", %progbits
  .globl __protect_memory
  .type __protect_memory, %function
__protect_memory:
  ldr r0, =MPU_TYPE
  ldr r1, [r0]
  ubfx r1, r1, #8, #8
  cmp r1, #MPU_REGION_COUNT
  bhs 1f
  /* The MPU is an option, and without it nothing would be protected. */
  udf #CHECK_MPU
1:
  /* A boot loader or a debugger may have left regions of its own. */
  movs r2, #0
  str r2, [r0, #CTRL]
  /* The list of frame-list.S starts empty. */
  ldr r3, =__shadow_start
  str r2, [r3]
2:
  subs r1, #1
  str r1, [r0, #RNR]
  str r2, [r0, #RASR]
  bne 2b

  /* The pass relies on the core to align sp for a handler, which an early Cortex-M3 does only if asked. */
  ldr r1, [r0, #CCR]
  orr r1, #STKALIGN
  str r1, [r0, #CCR]

  adr r1, regions
  adds r3, r1, #8 * MPU_REGION_COUNT
3:
  ldrd r2, ip, [r1], #8
  strd r2, ip, [r0, #RBAR]
  cmp r1, r3
  bne 3b
  movs r2, #ENABLE_HFNMIENA
  str r2, [r0, #CTRL]
  dsb
  isb
  bx lr
  .p2align 2
regions:
  .word MPU_REGIONS
  .ltorg
  .size __protect_memory, . - __protect_memory
