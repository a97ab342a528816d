/* What compilers call for an atomic operation that the core has no instruction for. On one hart
   only an interrupt can come between two accesses, so interrupts are held off meanwhile. */
#include "libmin.h"

#if defined(__riscv) && CORE_CSRS
#define HOLD(state) __asm__ volatile("csrrci %0, mstatus, 8" : "=r"(state) : : "memory")
#define RELEASE(state) __asm__ volatile("csrs mstatus, %0" : : "r"(state & 8) : "memory")
#elif defined(PORT_ARM)
#define HOLD(state) __asm__ volatile("mrs %0, primask\n\tcpsid i" : "=r"(state) : : "memory")
#define RELEASE(state) __asm__ volatile("msr primask, %0" : : "r"(state) : "memory")
#elif defined(__AVR__)
#define HOLD(state) __asm__ volatile("in %0, __SREG__\n\tcli" : "=r"(state) : : "memory")
#define RELEASE(state) __asm__ volatile("out __SREG__, %0" : : "r"(state) : "memory")
#else
#define HOLD(state) __asm__ volatile("" : "=r"(state) : : "memory")
#define RELEASE(state) __asm__ volatile("" : : "r"(state) : "memory")
#endif

#define ATOMICALLY(statements)                                                                     \
  do {                                                                                             \
    size_t state;                                                                                  \
    HOLD(state);                                                                                   \
    statements;                                                                                    \
    RELEASE(state);                                                                                \
  } while (0)

/* Compilers let no function have these names in C. Orders of memory come last, and are ignored. */
#define ROUTINE(type, name, parameters)                                                            \
  __attribute__((__weak__)) type routine##name parameters __asm__(#name);                          \
  type routine##name parameters

#define CHANGE(Word, name, changed, result)                                                        \
  ROUTINE(Word, name, (volatile Word * p, Word value)) {                                           \
    Word old;                                                                                      \
    ATOMICALLY(old = *p; *p = value = (Word)(changed));                                            \
    return result;                                                                                 \
  }

#define OPERATION(Word, size, name, changed)                                                       \
  CHANGE(Word, __atomic_fetch_##name##_##size, changed, old)                                       \
  CHANGE(Word, __atomic_##name##_fetch_##size, changed, value)                                     \
  CHANGE(Word, __sync_fetch_and_##name##_##size, changed, old)                                     \
  CHANGE(Word, __sync_##name##_and_fetch_##size, changed, value)

#define ALL_OF_SIZE(Word, size)                                                                    \
  OPERATION(Word, size, add, old + value)                                                          \
  OPERATION(Word, size, sub, old - value)                                                          \
  OPERATION(Word, size, and, old &value)                                                           \
  OPERATION(Word, size, or, old | value)                                                           \
  OPERATION(Word, size, xor, old ^ value)                                                          \
  OPERATION(Word, size, nand, ~(old & value))                                                      \
  CHANGE(Word, __atomic_exchange_##size, value, old)                                               \
  CHANGE(Word, __sync_lock_test_and_set_##size, value, old)                                        \
  ROUTINE(void, __atomic_store_##size, (volatile Word * p, Word value)) {                          \
    ATOMICALLY(*p = value);                                                                        \
  }                                                                                                \
  ROUTINE(Word, __atomic_load_##size, (const volatile Word *p)) {                                  \
    Word value;                                                                                    \
    ATOMICALLY(value = *p);                                                                        \
    return value;                                                                                  \
  }                                                                                                \
  ROUTINE(Word, __sync_val_compare_and_swap_##size,                                                \
          (volatile Word * p, Word expected, Word value)) {                                        \
    Word old;                                                                                      \
    ATOMICALLY(old = *p; if (old == expected) *p = value);                                         \
    return old;                                                                                    \
  }                                                                                                \
  ROUTINE(_Bool, __sync_bool_compare_and_swap_##size,                                              \
          (volatile Word * p, Word expected, Word value)) {                                        \
    return routine__sync_val_compare_and_swap_##size(p, expected, value) == expected;              \
  }                                                                                                \
  ROUTINE(_Bool, __atomic_compare_exchange_##size,                                                 \
          (volatile Word * p, Word * expected, Word value)) {                                      \
    Word wanted = *expected;                                                                       \
    return (*expected = routine__sync_val_compare_and_swap_##size(p, wanted, value)) == wanted;    \
  }

ALL_OF_SIZE(uint8_t, 1)
ALL_OF_SIZE(uint16_t, 2)
ALL_OF_SIZE(uint32_t, 4)
ALL_OF_SIZE(uint64_t, 8)
#ifdef __SIZEOF_INT128__
ALL_OF_SIZE(__uint128_t, 16)
#endif

ROUTINE(void, __atomic_load, (size_t size, const void *p, void *to)) {
  ATOMICALLY(libmin_memcpy(to, p, size));
}
ROUTINE(void, __atomic_store, (size_t size, void *p, const void *from)) {
  ATOMICALLY(libmin_memcpy(p, from, size));
}

ROUTINE(void, __atomic_exchange, (size_t size, char *p, const char *from, char *to)) {
  ATOMICALLY(while (size--) {
    char old = p[size];
    p[size] = from[size];
    to[size] = old;
  });
}

ROUTINE(_Bool, __atomic_compare_exchange,
        (size_t size, void *p, void *expected, const void *from)) {
  _Bool same;
  ATOMICALLY(same = libmin_memcmp(p, expected, size) == 0;
             libmin_memcpy(same ? p : expected, same ? from : p, size));
  return same;
}

ROUTINE(_Bool, __atomic_is_lock_free, (size_t size, const void *p)) {
  return (void)size, (void)p, 1;
}
ROUTINE(void, __sync_synchronize, (void)) { __asm__ volatile("" : : : "memory"); }

/* GCC calls it after a compound assignment to an atomic float. Exception flags are not kept. */
ROUTINE(void, __atomic_feraiseexcept, (int flags)) { (void)flags; }
