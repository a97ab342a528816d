/* What happens before and after main. */
#include <stdio.h>
#include <stdlib.h>

static _Thread_local int counter = 3;
static _Thread_local _Alignas(64) char aligned[3] = "ab";
static _Thread_local long long zeroed[4];

__attribute__((constructor)) static void plain(void) { printf("constructor %d\n", counter++); }
__attribute__((constructor(200))) static void early(void) { puts("early"); }
__attribute__((destructor)) static void last(void) { puts("destructor"); }
static void first_registered(void) { puts("first"); }
static void second_registered(void) { puts("second"); }

int main(int argc, char **argv) {
  char *volatile address = aligned;
  atexit(first_registered);
  atexit(second_registered);
  fputs("not part of the output\n", stderr);
  printf("%d %d %s %d %d %d\n", argc, !argv[argc], address, (int)((size_t)address % 64), counter,
         !zeroed[argc]);
  exit(0);
}
