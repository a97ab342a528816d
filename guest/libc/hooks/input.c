/* Standard input is a file that the build embeds, the console, or empty. */
#include "hooks.h"
#include "libmin.h"
#include "libtarg_input.h"

#if STDIN_EMBEDDED
extern MFILE libc__stdin;
#define next_byte() libmin_mgetc(&libc__stdin)
#elif STDIN_CONSOLE
#define next_byte() libtarg_getc()
#else
#define next_byte() EOF
#endif

size_t libc__read(void *bytes, size_t n) {
  size_t count = 0;
  for (int c = 0; count < n && c != '\n' && (c = next_byte()) >= 0;)
    ((char *)bytes)[count++] = (char)c;
  return count;
}
