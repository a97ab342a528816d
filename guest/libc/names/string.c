#include <string.h>
#include <strings.h>

#include "provide.h"

PROVIDE(size_t, strnlen)(const char *s, size_t n) { return libmin_strnlen(s, n); }
PROVIDE(int, strcmp)(const char *a, const char *b) { return libmin_strcmp(a, b); }
PROVIDE(int, strcoll)(const char *a, const char *b) { return libmin_strcmp(a, b); }
PROVIDE(int, strncmp)(const char *a, const char *b, size_t n) { return libmin_strncmp(a, b, n); }
PROVIDE(int, strcasecmp)(const char *a, const char *b) { return libmin_strcasecmp(a, b); }
PROVIDE(int, strncasecmp)(const char *a, const char *b, size_t n) {
  return libmin_strncasecmp(a, b, n);
}
PROVIDE(char *, strcpy)(char *to, const char *from) { return libmin_strcpy(to, from); }
PROVIDE(char *, strncpy)(char *to, const char *from, size_t n) {
  return libmin_strncpy(to, from, n);
}
PROVIDE(char *, strcat)(char *to, const char *from) { return libmin_strcat(to, from); }
PROVIDE(char *, strncat)(char *to, const char *from, size_t n) {
  return libmin_strncat(to, from, n);
}
PROVIDE(char *, strchr)(const char *s, int c) { return libmin_strchr(s, c); }
PROVIDE(char *, index)(const char *s, int c) { return libmin_strchr(s, c); }
PROVIDE(char *, strrchr)(const char *s, int c) { return libmin_strrchr(s, c); }
PROVIDE(char *, rindex)(const char *s, int c) { return libmin_strrchr(s, c); }
PROVIDE(char *, strstr)(const char *s, const char *part) { return libmin_strstr(s, part); }
PROVIDE(char *, strcasestr)(const char *s, const char *part) { return libmin_strcasestr(s, part); }
PROVIDE(size_t, strspn)(const char *s, const char *set) { return libmin_strspn(s, set); }
PROVIDE(size_t, strcspn)(const char *s, const char *set) { return libmin_strcspn(s, set); }
PROVIDE(char *, strpbrk)(const char *s, const char *set) { return libmin_strpbrk(s, set); }
PROVIDE(char *, strtok)(char *s, const char *separators) { return libmin_strtok(s, separators); }
PROVIDE(char *, strtok_r)(char *s, const char *separators, char **rest) {
  return libmin_strtok_r(s, separators, rest);
}
PROVIDE(void *, memchr)(const void *s, int c, size_t n) { return libmin_memchr(s, c, n); }
PROVIDE(int, bcmp)(const void *a, const void *b, size_t n) { return libmin_memcmp(a, b, n); }
PROVIDE(void, bcopy)(const void *from, void *to, size_t n) { libmin_memmove(to, from, n); }
PROVIDE(void, bzero)(void *to, size_t n) { libmin_memset(to, 0, n); }
PROVIDE(void, explicit_bzero)(void *to, size_t n) { libmin_memset(to, 0, n); }
PROVIDE(void *, mempcpy)(void *to, const void *from, size_t n) {
  return (char *)libmin_memcpy(to, from, n) + n;
}
PROVIDE(char *, stpcpy)(char *to, const char *from) {
  return libmin_strcpy(to, from) + libmin_strlen(from);
}
PROVIDE(int, ffs)(int n) { return __builtin_ffs(n); }
PROVIDE(int, ffsl)(long n) { return __builtin_ffsl(n); }
PROVIDE(int, ffsll)(long long n) { return __builtin_ffsll(n); }

PROVIDE(char *, stpncpy)(char *to, const char *from, size_t n) {
  return libmin_strncpy(to, from, n) + libmin_strnlen(from, n);
}

PROVIDE(char *, strchrnul)(const char *s, int c) {
  char *found = libmin_strchr(s, c);
  return found ? found : (char *)s + libmin_strlen(s);
}

PROVIDE(size_t, strlcpy)(char *to, const char *from, size_t size) {
  if (size) {
    *to = 0;
    libmin_strncat(to, from, size - 1);
  }
  return libmin_strlen(from);
}

PROVIDE(size_t, strlcat)(char *to, const char *from, size_t size) {
  size_t used = libmin_strnlen(to, size);
  return used + strlcpy(to + used, from, size - used);
}

PROVIDE(size_t, strxfrm)(char *to, const char *from, size_t size) {
  return strlcpy(to, from, size);
}

PROVIDE(char *, strsep)(char **rest, const char *separators) {
  char *start = *rest;
  if (!start) return NULL;
  *rest = libmin_strpbrk(start, separators);
  if (*rest) *(*rest)++ = 0;
  return start;
}

PROVIDE(void *, memccpy)(void *to, const void *from, int c, size_t n) {
  const char *found = libmin_memchr(from, c, n);
  char *end = mempcpy(to, from, found ? (size_t)(found - (const char *)from) + 1 : n);
  return found ? end : NULL;
}

PROVIDE(void *, memrchr)(const void *s, int c, size_t n) {
  while (n--)
    if (((const unsigned char *)s)[n] == (unsigned char)c) return (char *)s + n;
  return NULL;
}

PROVIDE(void *, memmem)(const void *s, size_t size, const void *part, size_t n) {
  for (size_t at = 0; n <= size && at <= size - n; at++)
    if (libmin_memcmp((const char *)s + at, part, n) == 0) return (char *)s + at;
  return NULL;
}
