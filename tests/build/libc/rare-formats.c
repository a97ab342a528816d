/* Formats that libmin lacks, and wide characters. */
#include <float.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>
#include <wctype.h>

int main(void) {
  wchar_t wide[32], *rest;
  printf("%2$s %1$d\n", 7, "seven");
  long double third = 1.0L / 3;
  char text[64];
  snprintf(text, sizeof text, "%.*Lg", LDBL_DIG + 3, third);
  printf("%d\n", strtold(text, NULL) == third);
  swprintf(wide, 32, L"%d,%ls", 12, L"ab");
  printf("%zu %ld %d\n", wcslen(wide), wcstol(wide, NULL, 10), wcscmp(wcsstr(wide, L"a"), L"ab"));
  printf("%ls %d\n", wcstok(wide, L",", &rest), (int)towupper(L'z'));
  if (setlocale(LC_ALL, "C.UTF-8")) printf("%ls %zu\n", L"\u00e9", mbstowcs(wide, "\xc3\xa9t", 32));
}
