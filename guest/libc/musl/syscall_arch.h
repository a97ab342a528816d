/* There is no operating system. Only inline functions in musl's headers name these, for locks that
   one thread never waits on. */
#define __SYSCALL_LL_E(x) (x)
#define __SYSCALL_LL_O(x) (x)

static inline long __syscall3(long number, ...) { return (void)number, -ENOSYS; }
static inline long __syscall4(long number, ...) { return (void)number, -ENOSYS; }
static inline long __syscall6(long number, ...) { return (void)number, -ENOSYS; }
