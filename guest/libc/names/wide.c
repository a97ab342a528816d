/* Wide strings. musl's sources in the bundled compiler have the rest of wchar.h. */
#include <wchar.h>

#include "provide.h"

PROVIDE(wchar_t *, wmemcpy)(wchar_t *to, const wchar_t *from, size_t n) {
  return libmin_memcpy(to, from, n * sizeof *to);
}
PROVIDE(wchar_t *, wmemmove)(wchar_t *to, const wchar_t *from, size_t n) {
  return libmin_memmove(to, from, n * sizeof *to);
}
PROVIDE(size_t, wcslen)(const wchar_t *s) { return wcsnlen(s, (size_t)-1); }
PROVIDE(int, wcscmp)(const wchar_t *a, const wchar_t *b) { return wcsncmp(a, b, (size_t)-1); }
PROVIDE(wchar_t *, wcscpy)(wchar_t *to, const wchar_t *from) {
  return wmemcpy(to, from, wcslen(from) + 1);
}
PROVIDE(wchar_t *, wcscat)(wchar_t *to, const wchar_t *from) {
  return wcsncat(to, from, (size_t)-1);
}
PROVIDE(wchar_t *, wcschr)(const wchar_t *s, wchar_t c) { return wmemchr(s, c, wcslen(s) + 1); }

PROVIDE(wchar_t *, wmemset)(wchar_t *to, wchar_t c, size_t n) {
  while (n--) to[n] = c;
  return to;
}

PROVIDE(wchar_t *, wmemchr)(const wchar_t *s, wchar_t c, size_t n) {
  for (; n; n--, s++)
    if (*s == c) return (wchar_t *)s;
  return NULL;
}

PROVIDE(int, wmemcmp)(const wchar_t *a, const wchar_t *b, size_t n) {
  for (; n; n--, a++, b++)
    if (*a != *b) return *a < *b ? -1 : 1;
  return 0;
}

PROVIDE(size_t, wcsnlen)(const wchar_t *s, size_t limit) {
  size_t n = 0;
  while (n < limit && s[n]) n++;
  return n;
}

PROVIDE(int, wcsncmp)(const wchar_t *a, const wchar_t *b, size_t n) {
  size_t length = wcsnlen(a, n);
  return wmemcmp(a, b, length < n ? length + 1 : n);
}

PROVIDE(wchar_t *, wcsncpy)(wchar_t *to, const wchar_t *from, size_t n) {
  return wmemcpy(wmemset(to, 0, n), from, wcsnlen(from, n));
}

PROVIDE(wchar_t *, wcsncat)(wchar_t *to, const wchar_t *from, size_t n) {
  n = wcsnlen(from, n);
  wmemcpy(to + wcslen(to), from, n)[n] = 0;
  return to;
}

PROVIDE(wchar_t *, wcsrchr)(const wchar_t *s, wchar_t c) {
  for (size_t n = wcslen(s) + 1; n--;)
    if (s[n] == c) return (wchar_t *)s + n;
  return NULL;
}

PROVIDE(size_t, wcsspn)(const wchar_t *s, const wchar_t *set) {
  size_t n = 0;
  while (s[n] && wcschr(set, s[n])) n++;
  return n;
}

PROVIDE(size_t, wcscspn)(const wchar_t *s, const wchar_t *set) {
  size_t n = 0;
  while (!wcschr(set, s[n])) n++;
  return n;
}

PROVIDE(wchar_t *, wcspbrk)(const wchar_t *s, const wchar_t *set) {
  s += wcscspn(s, set);
  return *s ? (wchar_t *)s : NULL;
}

PROVIDE(wchar_t *, wcsstr)(const wchar_t *s, const wchar_t *part) {
  for (size_t n = wcslen(part); wcsncmp(s, part, n) != 0; s++)
    if (!*s) return NULL;
  return (wchar_t *)s;
}

PROVIDE(wchar_t *, wcstok)(wchar_t *s, const wchar_t *separators, wchar_t **rest) {
  if (!s && !(s = *rest)) return NULL;
  s += wcsspn(s, separators);
  *rest = wcspbrk(s, separators);
  if (*rest) *(*rest)++ = 0;
  return *s ? s : NULL;
}
