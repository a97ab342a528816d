#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <tgmath.h>

int main(void) {
  int_fast8_t small[4] = {-1, -1, -1, -1};
  uint_fast16_t middle[2] = {7, 7};
  sscanf("5 6", "%" SCNdFAST8 " %" SCNuFAST16, small, middle);
  printf("%d %d %d %d\n", (int)small[0], (int)small[1], (int)middle[0], (int)middle[1]);
  printf("%d %d %d\n", __STDC_HOSTED__, MB_LEN_MAX >= 4, PATH_MAX > 0);
  printf("%d\n", sizeof fabs(1.0f) == sizeof(float));
}
