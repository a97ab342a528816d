/* Sends a fuzz program's results through the target's own hooks: see src/fuzz/image/frame.ts. */
#include "libmin.h"

extern const uint32_t fuzz_results[];

void fuzz_send(unsigned bytes) {
  for (unsigned word = 0; word < bytes / 4; word++) {
    libtarg_putc('\n');
    for (int shift = 28; shift >= 0; shift -= 4)
      libtarg_putc(FUZZ_FIRST_DIGIT + (fuzz_results[word] >> shift & 15));
  }
  libtarg_success();
}
