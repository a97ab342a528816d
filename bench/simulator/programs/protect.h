/* With PROTECT_PMP or PROTECT_PAGES, a benchmark leaves machine mode before its first round. */
#ifndef PROTECT_H
#define PROTECT_H
#include "libmin.h"

#define WRITE_CSR(name, value) __asm__ volatile("csrw " #name ", %0" : : "r"(value) : "memory")

#define RAM 0x80000000ul
#define RAM_BYTES (128ul << 20)
#define PAGE 4096ul
#define ENTRIES (PAGE / sizeof(long))
enum { VALID = 1, READ = 2, WRITE = 4, EXECUTE = 8, ACCESSED_DIRTY = 0xc0 };
enum { PMP_READ = 1, PMP_WRITE = 2, PMP_EXECUTE = 4, PMP_TOP_OF_RANGE = 8 };

#if PROTECT_PMP || PROTECT_PAGES
static inline void enter_supervisor_mode(void) {
  __asm__ volatile("csrs mstatus, %0; lla t0, 1f; csrw mepc, t0; mret; 1:"
                   :
                   : "r"(1 << 11)
                   : "t0", "memory");
}
#endif

#if PROTECT_PMP
/* Data cannot be executed. The zones meet between two pages, since QEMU is slow on a divided one.
 */
static inline void protect(void) {
  static char first_data __attribute__((aligned(PAGE)));
  unsigned long everything = PMP_TOP_OF_RANGE | PMP_READ | PMP_WRITE | PMP_EXECUTE;
  WRITE_CSR(pmpaddr0, (unsigned long)&first_data / 4);
  WRITE_CSR(pmpaddr1, (RAM + RAM_BYTES) / 4);
  WRITE_CSR(pmpcfg0, everything | (everything & ~PMP_EXECUTE) << 8);
  enter_supervisor_mode();
}
#elif PROTECT_PAGES
static inline unsigned long entry_for(unsigned long address, unsigned long flags) {
  return address >> 2 | flags | VALID;
}

/* Sv32 or Sv39. All of RAM is mapped to itself in 4 KB pages, and the devices in superpages. */
static inline void protect(void) {
  static unsigned long root[ENTRIES] __attribute__((aligned(PAGE)));
  static unsigned long middle[ENTRIES] __attribute__((aligned(PAGE)));
  static unsigned long leaves[RAM_BYTES / PAGE] __attribute__((aligned(PAGE)));
  const unsigned long everything = READ | WRITE | EXECUTE | ACCESSED_DIRTY;
  const int is_64 = sizeof(long) == 8;
  const unsigned long root_step = is_64 ? 1ul << 30 : 1ul << 22;
  unsigned long *above_leaves = is_64 ? middle : root + RAM / root_step;
  for (unsigned long i = 0; i < RAM / root_step; i++)
    root[i] = entry_for(i * root_step, everything);
  if (is_64) root[RAM / root_step] = entry_for((unsigned long)middle, 0);
  for (unsigned long i = 0; i < RAM_BYTES / PAGE; i++) {
    leaves[i] = entry_for(RAM + i * PAGE, everything);
    if (i % ENTRIES == 0) above_leaves[i / ENTRIES] = entry_for((unsigned long)&leaves[i], 0);
  }
  WRITE_CSR(pmpaddr0, -1ul);
  WRITE_CSR(pmpcfg0, PMP_TOP_OF_RANGE | PMP_READ | PMP_WRITE | PMP_EXECUTE);
  WRITE_CSR(satp, ~(-1ul >> 1) | (unsigned long)root / PAGE);
  __asm__ volatile("sfence.vma" : : : "memory");
  enter_supervisor_mode();
}
#else
static inline void protect(void) {}
#endif

#endif
