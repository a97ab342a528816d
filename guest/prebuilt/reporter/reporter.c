/* Prints what entry.S kept, `tohost` and the signature, as the bytes of one line. */
#include "libtarg.h"

extern const volatile unsigned char __stack_top[];

static void print_bytes(const volatile unsigned char *bytes, size_t count) {
  libtarg_putc(' ');
  for (; count > 0; count--, bytes++) {
    libtarg_putc("0123456789abcdef"[*bytes >> 4]);
    libtarg_putc("0123456789abcdef"[*bytes & 15]);
  }
}

int main(void) {
  /* Before the first character, since the console may be HTIF. */
  uint32_t tohost = TOHOST_ADDRESS ? *(const volatile uint32_t *)TOHOST_ADDRESS : 0;
  for (const char *text = "\n@@report"; *text; text++) libtarg_putc(*text);
  print_bytes(__stack_top, 2 * sizeof(uintptr_t));
  print_bytes((const unsigned char *)&tohost, sizeof tohost);
  print_bytes((const unsigned char *)SIGNATURE_ADDRESS, SIGNATURE_BYTES);
  return 0;
}
