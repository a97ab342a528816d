/* What program.c needs in order to run `main` again from its start. */
#ifndef RESTART_H
#define RESTART_H

#include "libmin.h"

#if defined(FIRSTLIGHT_HOST) && defined(__linux__)
extern uint32_t __data_start[], _end[];
#define DATA_RANGES                                                                                \
  {                                                                                                \
    {                                                                                              \
      __data_start, _end                                                                           \
    }                                                                                              \
  }
#elif defined(FIRSTLIGHT_HOST)
#define DATA_RANGES                                                                                \
  {                                                                                                \
    {                                                                                              \
      NULL, NULL                                                                                   \
    }                                                                                              \
  }
#else
/* Weak, because a target's own link script need not name them. */
extern __attribute__((weak)) uint32_t __data_start[], __data_end[], __bss_start[], __bss_end[];
#define DATA_RANGES                                                                                \
  {                                                                                                \
    {__data_start, __data_end}, { __bss_start, __bss_end }                                         \
  }
#endif

/* Volatile, so that the loops do not become calls to the library. */
typedef volatile uint32_t Word;

typedef struct {
  Word *start, *end;
} Range;

typedef struct {
  Word *at;
  uint32_t value;
} Saved;

/* The words that are not zero, which are few beside a program's zeroed arrays. */
typedef struct {
  Saved *words;
  size_t count;
} Snapshot;

#define EACH_WORD(word)                                                                            \
  for (Range ranges[] = DATA_RANGES, *r = ranges; r < ranges + sizeof ranges / sizeof *r; r++)     \
    for (Word *word = r->start; word < r->end; word++)

static int save_data(Snapshot *snapshot) {
  size_t count = 0;
  EACH_WORD(word) count += *word != 0;
  if (count == 0) return 0;
  /* Taking memory changes a few words itself. One more entry is lost to alignment. */
  char *memory = libtarg_sbrk((count + 8) * sizeof(Saved));
  if (!memory || memory == (void *)-1) return 0;
  Saved *next = snapshot->words = (Saved *)(memory + (-(uintptr_t)memory & (sizeof(void *) - 1)));
  EACH_WORD(word) if (*word) next->at = word, next++->value = *word;
  snapshot->count = next - snapshot->words;
  return 1;
}

static void restore_data(const Snapshot *snapshot) {
#if OUTPUT_STANDALONE
  extern volatile uint32_t __outbuf_length;
  uint32_t printed = __outbuf_length;
#endif
  EACH_WORD(word) *word = 0;
  for (size_t i = 0; i < snapshot->count; i++) *snapshot->words[i].at = snapshot->words[i].value;
  __asm__ volatile("" : : : "memory");
#if OUTPUT_STANDALONE
  __outbuf_length = printed;
#endif
}

/* A program may end from any depth. The function that is called never returns, so only the stack
   pointer has to go back. */
#if defined(FIRSTLIGHT_HOST) && defined(__linux__)
typedef struct {
  uint64_t jump_buffer[128];
} Stack;
__attribute__((returns_twice)) int _setjmp(Stack *stack);
LIBMIN_NORETURN void _longjmp(Stack *stack, int value);
#define mark_stack_and_call(stack, function) (_setjmp(stack), function())
#define unwind_and_call(stack, function) _longjmp(stack, 1)
#elif !defined(FIRSTLIGHT_HOST) && (defined(__riscv) || defined(__arm__))
typedef uintptr_t Stack;
#ifdef __riscv
#define READ_SP "mv %0, sp"
#define JUMP "mv sp, %0\n\tjr %1"
#else
#define READ_SP "mov %0, sp"
/* A call, because hardening takes a jump for a tail call, which must leave sp as it found it. */
#define JUMP "mov sp, %0\n\tblx %1"
#endif
#define mark_stack_and_call(stack, function)                                                       \
  __asm__ volatile(READ_SP : "=r"(*(stack)));                                                      \
  function()
#define unwind_and_call(stack, function)                                                           \
  __asm__ volatile(JUMP : : "r"(*(stack)), "r"(function) : "memory");                              \
  __builtin_unreachable()
#else
/* Elsewhere each repetition leaves its frames behind: see mostRepeats in src/measure/job.ts. */
typedef char Stack;
#define mark_stack_and_call(stack, function) function()
#define unwind_and_call(stack, function) function()
#endif

#endif
