/* Tries accesses through page tables, which are built in an arena of free RAM.
   src/program/system/rules/paging.ts describes the arena, and gives the indices that the macros
   name. */
/* clang-format off */

#define TABLES OWN_STATE + 24(gp) /* the arena */
#define PLACE OWN_STATE + 32(gp) /* the virtual address of the next access */
#define TARGET OWN_STATE + 40(gp) /* the word that it must reach */
#define ENTRY OWN_STATE + 48(gp) /* the address of the entry that was set last */
#define CODE_SHIFT OWN_STATE + 56(gp) /* from the physical address of the paged code to supervisor mode's */
#define ENTRY_BYTES (__riscv_xlen / 8)
#define PAGE_STORED 0x7654321

/* Clears the arena, the first time. A core may read any entry ahead of its use. */
find_tables:
  LOAD t0, TABLES
  bnez t0, 3f
  lla t0, __heap_start
  /* A fixed mtvec may have had a table put in the same RAM. */
  LOAD t2, VECTOR
  addi t2, t2, COPY_BYTES
  sub t1, t2, t0
  li a0, (ARENA_PAGES + 1) * 4096 + COPY_BYTES
  bgeu t1, a0, 1f
  mv t0, t2
1:
  li t1, 4095
  add t0, t0, t1
  not t1, t1
  and t0, t0, t1
  li t1, ARENA_PAGES * 4096
  add t1, t1, t0
  lla t2, __stack_top
  addi t2, t2, -STACK_BYTES
  lla s0, .Lno_tables
  bltu t1, t0, give_up
  bltu t2, t1, give_up
  STORE t0, TABLES
2:
  .irp index, 0, 1, 2, 3, 4, 5, 6, 7
    STORE zero, \index * ENTRY_BYTES(t0)
  .endr
  addi t0, t0, 8 * ENTRY_BYTES
  bne t0, t1, 2b
3:
  ret
  message .Lno_tables, "needs up to 36 KB of free RAM, for page tables"

/* Builds a2 levels of tables that map only the paged code, at the virtual address in a4, and gives satp
   the mode in a1. If that does not hold, it goes to a3. */
begin_paging:
  mv s1, ra
  jal find_tables
  LOAD a5, TABLES
  li t0, WORD_OFFSET
  add t0, t0, a5
  STORE t0, TARGET
  li t0, SPARE_TABLE * 4096
  add a5, a5, t0
  li t1, 0
  li t2, 4096
  addi a2, a2, 1
  j 2f
1:
  mv t1, a5
  add a5, a5, t2
2:
  .irp index, TEST_INDEX, TEST_INDEX + 1, WINDOW_INDEX
    STORE zero, (\index) * ENTRY_BYTES(a5)
  .endr
  add t0, a5, t2
  STORE zero, -ENTRY_BYTES(t0)
  srli t1, t1, 2
  addi t1, t1, 1
  STORE t1, SPINE_INDEX * ENTRY_BYTES(a5)
  addi a2, a2, -1
  bnez a2, 1b
  srli a5, a5, 12
  or a1, a1, a5

  LOAD t0, TABLES
  li t1, (SPARE_TABLE + 1) * 4096
  add t0, t0, t1
  STORE zero, SPINE_INDEX * ENTRY_BYTES(t0)
  sub t2, t0, t2
  STORE zero, SPINE_INDEX * ENTRY_BYTES(t2)
  lla t1, supervisor_vectors
  srli t1, t1, 12
  slli t2, t1, 12
  sub a4, a4, t2
  STORE a4, CODE_SHIFT
  slli t1, t1, 10
  ori t1, t1, 0xcb
  STORE t1, CODE_INDEX * ENTRY_BYTES(t0)
  ori t1, t1, 0x10
  STORE t1, (CODE_INDEX + 1) * ENTRY_BYTES(t0)
  csrw satp, a1
  .rept 3
    nop
  .endr
  csrr t0, satp
  mv t1, a1
  beq t0, t1, 3f
  jr a3
3:
  /* A core without paging need not have this instruction. */
  sfence.vma
  jr s1
lacks_stated_mode:
  lla t2, .Lsatp
  j fail_unequal
lacks_paging:
  lla s0, .Lno_paging
  j give_up
  message .Lsatp, "satp, after a write of a mode that the target file gives"
  message .Lno_paging, "needs paging, and satp does not take it; core.paging = \"none\" says so"

/* Each sets the entry at offset a1 in the arena to a page number, exclusive-ored with a2. The page has a3
   bits of offset, and holds the paged code, or what lies at offset a0 in the arena. a4 is where it is mapped. */
map_code:
  lla a0, paged_landing
  j 1f
map_data:
  LOAD t0, TABLES
  add a0, a0, t0
  STORE a0, TARGET
1:
  srl t0, a0, a3
  sll t0, t0, a3
  sub a0, a0, t0
  add a0, a0, a4
  STORE a0, PLACE
  j 2f
/* The same for a table, which changes no address. */
map_table:
  LOAD t0, TABLES
  add t0, t0, a0
2:
  srli t0, t0, 2
  xor t0, t0, a2
  LOAD t1, TABLES
  add t1, t1, a1
  STORE t0, 0(t1)
  STORE t1, ENTRY
  ret

/* Runs the paged code at the physical address a2, with the bits of mstatus in a3. With MPRV it stays in
   machine mode. It leaves in a2 the address that the code ran at, and ends in a trap. */
run_paged:
  li t0, STATUS_MPP | STATUS_SUM | STATUS_MXR
  csrc mstatus, t0
  li t0, STATUS_MPRV
  and t0, t0, a3
  bnez t0, 2f
  LOAD t0, CODE_SHIFT
  add a2, a2, t0
  slli t0, a3, __riscv_xlen - 12
  bltz t0, 1f
  li t0, 4096
  add a2, a2, t0
1:
  csrw mepc, a2
  csrs mstatus, a3
  nop
  nop
  mret
2:
  csrs mstatus, a3
  nop
  nop
  jr a2

/* Each makes an access at PLACE, as a3 says, and t2 is the text that describes it. a4 is the cause that
   it must trap with, or zero, plus MAY_PASS or ANY_ADDRESS. Afterwards a4 is zero unless it trapped. */
try_paged_load:
  lla a2, paged_load
  j 1f
try_paged_reserve:
  lla a2, paged_reserve
  j 1f
try_paged_conditional:
  lla a2, paged_conditional
  j 1f
try_paged_fetch:
  lla a2, paged_jump
1:
  li a1, PAGE_WORD
  j 3f
try_paged_swap:
  lla a2, paged_swap
  j 2f
try_paged_store:
  lla a2, paged_store
2:
  li a1, PAGE_STORED
3:
  STORE t2, STEP_TEXT
  mv s1, ra
  LOAD a0, PLACE
  STORE a0, DETAIL
  LOAD s0, TARGET
  li t0, PAGE_WORD
  sw t0, 0(s0)
  li a5, MARK
  lla tp, 1f
  j run_paged
1:
  li t0, STATUS_MPRV | STATUS_SUM | STATUS_MXR
  csrc mstatus, t0
  /* A stale translation must not find the word here later. */
  lw a3, 0(s0)
  sw zero, 0(s0)
  LOAD t0, CAUSE
  andi t1, t0, -4
  addi t1, t1, -8
  bnez t1, 2f
  andi t1, a4, MAY_PASS
  bnez t1, 5f
  lla t2, .Lpage_allowed
  andi t0, a4, 15
  bnez a4, fail_in_words
5:
  li a4, 0
  li t1, PAGE_WORD
  j 4f
2:
  beqz a4, unexpected_trap
  /* A fault of a fetch belongs to the address that was jumped to. */
  andi t1, a4, 15
  li t0, 12
  beq t1, t0, 6f
  li t0, 1
  bne t1, t0, 3f
6:
  mv a2, a0
3:
  andi t0, a4, ANY_ADDRESS
  beqz t0, 7f
  STORE a2, EPC
  STORE zero, TVAL
7:
  mv t0, a2
  jal expect_trap
  mv t1, a0
  jal expect_trap_value
  li a1, PAGE_WORD
  li t1, MARK
4:
  mv t0, a5
  lla t2, .Lpaged_register
  bne t0, t1, fail_unequal
  mv t0, a3
  mv t1, a1
  lla t2, .Lpaged_memory
  bne t0, t1, fail_unequal
  jal forget_trap
  jr s1
  message .Lpage_allowed, "expected a trap with mcause \002, got no trap"
  message .Lpaged_register, "the register that it loads"
  message .Lpaged_memory, "the word in the page that is mapped there"
