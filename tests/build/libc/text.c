/* Streams, formats, strings and conversions. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

static int compare(const void *a, const void *b) { return strcmp(a, b); }

static void convert(const char *s) {
  char *end;
  errno = 0;
  long long n = strtoll(s, &end, 0);
  printf("%lld %d %d; ", n, (int)(end - s), errno == ERANGE);
  errno = 0;
  unsigned long long u = strtoull(s, NULL, 0);
  printf("%llu %d; ", u, errno == ERANGE);
  errno = 0;
  double x = strtod(s, &end);
  printf("%.17g %d %d\n", x, (int)(end - s), errno == ERANGE);
}

int main(void) {
  char text[300], word[16], names[][6] = {"pear", "fig", "apple"};
  int n, used;
  double x;
  setvbuf(stdout, NULL, _IOFBF, 100);
  fputs("one ", stdout);
  printf("%5.2f|%-6s|%+d|%#x|%e|%" PRId64 "|%zu", 3.14159, "ab", 7, 255, 1e-5, INT64_MIN,
         sizeof word);
  putc('!', stdout);
  fwrite("\n", 1, 1, stdout);
  printf("%d %s\n", snprintf(word, 4, "%d", 123456), word);
  printf("%d", sscanf("42 abc 2.5e3", "%d %15[a-z]%n %lf", &n, word, &used, &x));
  printf(" %d %s %d %g\n", n, word, used, x);

  const char *numbers[] = {"9223372036854775807",
                           "9223372036854775808",
                           "-9223372036854775808",
                           "-0x8000000000000001",
                           "18446744073709551615",
                           "18446744073709551616",
                           "1e999",
                           "1e-999",
                           "0.0e5",
                           "inf",
                           "0x1.8p1z"};
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) convert(numbers[i]);

  while (scanf("%d%15s", &n, word) == 2) printf("read %d %s\n", n, word);
  ungetc('#', stdin);
  printf("%s", fgets(text, sizeof text, stdin));
  n = getchar();
  printf("%d %d\n", n, !!feof(stdin));

  FILE *memory = fmemopen(text, sizeof text, "w");
  fprintf(memory, "%200d|", 5);
  fclose(memory);
  printf("%zu %d %s\n", strlen(text), !fopen("/no/such/file", "r"), strerror(ENOENT));

  qsort(names, 3, sizeof *names, compare);
  printf("%s %s\n", names[0], (char *)bsearch("pear", names, 3, sizeof *names, compare));
  char *copy = strdup("a,b,,C"), *rest = copy;
  for (char *part; (part = strsep(&rest, ","));) printf("[%s %d]", part, !!isupper(*part));
  free(copy);
  printf(" %d %d %d %s\n", strcasecmp("Ab", "aB"), div(-7, 2).rem, toupper('q'),
         localeconv()->decimal_point);

  struct tm day = {.tm_year = 100, .tm_mon = 1, .tm_mday = 30};
  time_t seconds = timegm(&day);
  strftime(text, sizeof text, "%A %F %j", gmtime(&seconds));
  printf("%lld %s", (long long)seconds, text);
  printf(" %s", asctime(&day));
}
