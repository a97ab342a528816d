/* With one thread, errno is a plain variable and musl's locks have nothing to do. */
#include <errno.h>

#include "lock.h"
#include "stdio_impl.h"

static int error_number;

weak int *__errno_location(void) { return &error_number; }
int *___errno_location(void) { return &error_number; }

void __lock(volatile int *lock) { (void)lock; }
void __unlock(volatile int *lock) { (void)lock; }
int __lockfile(FILE *file) { return (void)file, 0; }
void __unlockfile(FILE *file) { (void)file; }
weak void flockfile(FILE *file) { (void)file; }
weak void funlockfile(FILE *file) { (void)file; }

/* The console's streams keep nothing back, so there is nothing to flush at the end. */
void __stdio_exit_needed(void) {}
