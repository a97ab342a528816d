#include "libmin.h"

static volatile int values[4] = {3, 5, 7, 11};
static volatile int spare = 100;

int main(void) {
  int sum = spare & 1;
  for (int i = 0; i < 4; i++) sum += values[i];
  libmin_putc('a' + sum - 26);
  libmin_putc('\n');
  return 0;
}
