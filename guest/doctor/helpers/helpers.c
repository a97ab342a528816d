/* Never run. It links the routines that a toolchain brings ready-made, which may have been built
   for a larger ISA than the target's; and memcpy and memset, which compilers call unasked. */
#include "libtarg.h"

static volatile int32_t word = 3;
static volatile int64_t wide = 5;
static volatile float single = 7;
static volatile double real = 9;

typedef struct {
  char bytes[120];
} Block;
static Block blocks[2];
static Block *volatile first = blocks;

int main(void) {
  first[0] = first[1];
  first[1] = (Block){0};
  word = word * word + word / word;
  wide = wide * wide + wide / wide;
  single = single * single + single / (float)word;
  real = real * real + real / (double)wide;
  libtarg_success();
}
