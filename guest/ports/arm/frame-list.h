/* Assembler macros for the list that frame-list.S describes. */
/* clang-format off */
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
