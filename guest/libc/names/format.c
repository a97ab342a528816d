/* printf and sscanf. A program with a format that libmin lacks gets musl's instead. */
#include <stdio.h>

#include "provide.h"

PROVIDE(int, vprintf)(const char *format, va_list args) { return libmin_vprintf(format, args); }
PROVIDE(int, vsprintf)(char *s, const char *format, va_list args) {
  return libmin_vsprintf(s, format, args);
}
PROVIDE(int, vsscanf)(const char *s, const char *format, va_list args) {
  return libmin_vsscanf(s, format, args);
}

PROVIDE(int, vsnprintf)(char *s, size_t size, const char *format, va_list args) {
  return libmin_vsnprintf(s, size, format, args);
}

PROVIDE(int, vfprintf)(FILE *file, const char *format, va_list args) {
  if (file == stdout) return libmin_vprintf(format, args);
  char line[128];
  va_list again;
  va_copy(again, args);
  int length = libmin_vsnprintf(line, sizeof line, format, args);
  size_t size = length < 0 ? 0 : (size_t)length;
  char *text = size < sizeof line ? line : libmin_malloc(size + 1);
  if (text && text != line) libmin_vsnprintf(text, size + 1, format, again);
  va_end(again);
  if (!text || fwrite(text, 1, size, file) != size) length = -1;
  if (text != line) libmin_free(text);
  return length;
}
