/* libmin: the C library of a bare-metal program. Unless a comment says otherwise, libmin_NAME
   behaves as NAME does in C or POSIX, in the "C" locale and without errno. See docs/runtime.md. */
#ifndef LIBMIN_H
#define LIBMIN_H

#include "libtarg.h"

#ifdef __GNUC__
#define LIBMIN_FORMAT(kind, string, first) __attribute__((__format__(kind, string, first)))
#else
#define LIBMIN_FORMAT(kind, string, first)
#endif

#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif
#ifndef EOF
#define EOF (-1)
#endif
#ifndef EXIT_SUCCESS
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#endif

/* Ending */

LIBMIN_NORETURN void libmin_success(void);
LIBMIN_NORETURN void libmin_fail(int code);
LIBMIN_NORETURN void libmin_exit(int code);
/* Prints the line number, and fails with code 1. */
LIBMIN_NORETURN void libmin_assert_failed(unsigned line);
#define libmin_assert(condition) ((condition) ? (void)0 : libmin_assert_failed(__LINE__))

/* Output */

void libmin_putc(char c);
int libmin_putchar(int c);
int libmin_puts(const char *s); /* adds a newline */

LIBMIN_FORMAT(__printf__, 1, 2) int libmin_printf(const char *format, ...);
LIBMIN_FORMAT(__printf__, 2, 3) int libmin_sprintf(char *s, const char *format, ...);
LIBMIN_FORMAT(__printf__, 3, 4) int libmin_snprintf(char *s, size_t size, const char *format, ...);
int libmin_vprintf(const char *format, va_list args);
int libmin_vsprintf(char *s, const char *format, va_list args);
int libmin_vsnprintf(char *s, size_t size, const char *format, va_list args);

/* The same without %a, %e, %f and %g, and so without the code for them. */
LIBMIN_FORMAT(__printf__, 1, 2) int libmin_iprintf(const char *format, ...);
LIBMIN_FORMAT(__printf__, 2, 3) int libmin_siprintf(char *s, const char *format, ...);
LIBMIN_FORMAT(__printf__, 3, 4) int libmin_sniprintf(char *s, size_t size, const char *format, ...);
int libmin_viprintf(const char *format, va_list args);
int libmin_vsniprintf(char *s, size_t size, const char *format, va_list args);

/* A call with no floating-point argument goes to the integer form. The choice is made from types
   alone, so it holds at -O0 and evaluates nothing twice. GCC and Clang number real types 8, and
   complex types 9: the padding is complex, which shows when there are too many arguments to see. */
#if defined(__GNUC__) && !defined(__cplusplus)
#define LIBMIN_REAL(a) (__builtin_classify_type(a) == 8)
#define LIBMIN_ANY_REAL(a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16,     \
                        a17, a18, a19, a20, a21, a22, a23, a24, a25, a26, a27, a28, a29, a30, a31, \
                        a32, next, ...)                                                            \
  (LIBMIN_REAL(a1) || LIBMIN_REAL(a2) || LIBMIN_REAL(a3) || LIBMIN_REAL(a4) || LIBMIN_REAL(a5) ||  \
   LIBMIN_REAL(a6) || LIBMIN_REAL(a7) || LIBMIN_REAL(a8) || LIBMIN_REAL(a9) || LIBMIN_REAL(a10) || \
   LIBMIN_REAL(a11) || LIBMIN_REAL(a12) || LIBMIN_REAL(a13) || LIBMIN_REAL(a14) ||                 \
   LIBMIN_REAL(a15) || LIBMIN_REAL(a16) || LIBMIN_REAL(a17) || LIBMIN_REAL(a18) ||                 \
   LIBMIN_REAL(a19) || LIBMIN_REAL(a20) || LIBMIN_REAL(a21) || LIBMIN_REAL(a22) ||                 \
   LIBMIN_REAL(a23) || LIBMIN_REAL(a24) || LIBMIN_REAL(a25) || LIBMIN_REAL(a26) ||                 \
   LIBMIN_REAL(a27) || LIBMIN_REAL(a28) || LIBMIN_REAL(a29) || LIBMIN_REAL(a30) ||                 \
   LIBMIN_REAL(a31) || LIBMIN_REAL(a32) || __builtin_classify_type(next) != 9)
#define LIBMIN_PAD3 (_Complex float)0, (_Complex float)0, (_Complex float)0
#define LIBMIN_PAD12 LIBMIN_PAD3, LIBMIN_PAD3, LIBMIN_PAD3, LIBMIN_PAD3
#define LIBMIN_APPLY(macro, ...) macro(__VA_ARGS__)
#define LIBMIN_CHOOSE(full, integer, ...)                                                          \
  __builtin_choose_expr(                                                                           \
      LIBMIN_APPLY(LIBMIN_ANY_REAL, __VA_ARGS__, LIBMIN_PAD12, LIBMIN_PAD12, LIBMIN_PAD12), full,  \
      integer)
#define libmin_printf(...) LIBMIN_CHOOSE(libmin_printf, libmin_iprintf, __VA_ARGS__)(__VA_ARGS__)
#define libmin_sprintf(...) LIBMIN_CHOOSE(libmin_sprintf, libmin_siprintf, __VA_ARGS__)(__VA_ARGS__)
#define libmin_snprintf(...)                                                                       \
  LIBMIN_CHOOSE(libmin_snprintf, libmin_sniprintf, __VA_ARGS__)(__VA_ARGS__)
#endif

/* <inttypes.h> is not freestanding. The suffix of a constant tells which type has each width. */
#ifndef PRId32
#define LIBMIN_LENGTH_1 ""
#define LIBMIN_LENGTH_1L "l"
#define LIBMIN_LENGTH_1LL "ll"
#define LIBMIN_PASTE(a, b) a##b
#define LIBMIN_LENGTH(one) LIBMIN_PASTE(LIBMIN_LENGTH_, one)
#define PRId8 "d"
#define PRIu8 "u"
#define PRIx8 "x"
#define PRIX8 "X"
#define PRId16 "d"
#define PRIu16 "u"
#define PRIx16 "x"
#define PRIX16 "X"
#define PRId32 LIBMIN_LENGTH(INT32_C(1)) "d"
#define PRIu32 LIBMIN_LENGTH(INT32_C(1)) "u"
#define PRIx32 LIBMIN_LENGTH(INT32_C(1)) "x"
#define PRIX32 LIBMIN_LENGTH(INT32_C(1)) "X"
#define PRId64 LIBMIN_LENGTH(INT64_C(1)) "d"
#define PRIu64 LIBMIN_LENGTH(INT64_C(1)) "u"
#define PRIx64 LIBMIN_LENGTH(INT64_C(1)) "x"
#define PRIX64 LIBMIN_LENGTH(INT64_C(1)) "X"
#endif

/* Input */

LIBMIN_FORMAT(__scanf__, 2, 3) int libmin_sscanf(const char *s, const char *format, ...);
int libmin_vsscanf(const char *s, const char *format, va_list args);
int libmin_atoi(const char *s);
long libmin_atol(const char *s);
long long libmin_atoll(const char *s);
double libmin_atof(const char *s);
long libmin_strtol(const char *s, char **end, int base);
unsigned long libmin_strtoul(const char *s, char **end, int base);
long long libmin_strtoll(const char *s, char **end, int base);
unsigned long long libmin_strtoull(const char *s, char **end, int base);
double libmin_strtod(const char *s, char **end);
float libmin_strtof(const char *s, char **end);

int libmin_getopt(int argc, char *const argv[], const char *options);
extern char *libmin_optarg;
extern int libmin_optind, libmin_opterr, libmin_optopt;

/* Characters */

static inline int libmin_isascii(int c) { return (unsigned)c < 128; }
static inline int libmin_isdigit(int c) { return (unsigned)c - '0' < 10; }
static inline int libmin_islower(int c) { return (unsigned)c - 'a' < 26; }
static inline int libmin_isupper(int c) { return (unsigned)c - 'A' < 26; }
static inline int libmin_isalpha(int c) { return libmin_islower(c | 32); }
static inline int libmin_isalnum(int c) { return libmin_isalpha(c) || libmin_isdigit(c); }
static inline int libmin_isxdigit(int c) {
  return libmin_isdigit(c) || (unsigned)(c | 32) - 'a' < 6;
}
static inline int libmin_isblank(int c) { return c == ' ' || c == '\t'; }
static inline int libmin_isspace(int c) { return c == ' ' || (unsigned)c - '\t' < 5; }
static inline int libmin_iscntrl(int c) { return (unsigned)c < ' ' || c == 127; }
static inline int libmin_isprint(int c) { return (unsigned)c - ' ' < 95; }
static inline int libmin_isgraph(int c) { return (unsigned)c - '!' < 94; }
static inline int libmin_ispunct(int c) { return libmin_isgraph(c) && !libmin_isalnum(c); }
static inline int libmin_tolower(int c) { return libmin_isupper(c) ? c + 32 : c; }
static inline int libmin_toupper(int c) { return libmin_islower(c) ? c - 32 : c; }

/* Strings */

size_t libmin_strlen(const char *s);
size_t libmin_strnlen(const char *s, size_t n);
int libmin_strcmp(const char *a, const char *b);
int libmin_strncmp(const char *a, const char *b, size_t n);
int libmin_strcasecmp(const char *a, const char *b);
int libmin_strncasecmp(const char *a, const char *b, size_t n);
char *libmin_strcpy(char *to, const char *from);
char *libmin_strncpy(char *to, const char *from, size_t n);
char *libmin_strcat(char *to, const char *from);
char *libmin_strncat(char *to, const char *from, size_t n);
char *libmin_strchr(const char *s, int c);
char *libmin_strrchr(const char *s, int c);
char *libmin_strstr(const char *s, const char *part);
char *libmin_strcasestr(const char *s, const char *part);
size_t libmin_strspn(const char *s, const char *set);
size_t libmin_strcspn(const char *s, const char *set);
char *libmin_strpbrk(const char *s, const char *set);
char *libmin_strtok(char *s, const char *separators);
char *libmin_strtok_r(char *s, const char *separators, char **rest);
char *libmin_strdup(const char *s);
char *libmin_strndup(const char *s, size_t n);

/* Memory */

void *libmin_memset(void *to, int c, size_t n);
void *libmin_memcpy(void *to, const void *from, size_t n);
void *libmin_memmove(void *to, const void *from, size_t n);
int libmin_memcmp(const void *a, const void *b, size_t n);
void *libmin_memchr(const void *s, int c, size_t n);

void *libmin_malloc(size_t size);
void *libmin_calloc(size_t count, size_t size);
void *libmin_realloc(void *p, size_t size);
void *libmin_aligned_alloc(size_t alignment, size_t size);
void libmin_free(void *p);

void libmin_qsort(void *base, size_t count, size_t size,
                  int (*compare)(const void *, const void *));
void *libmin_bsearch(const void *key, const void *base, size_t count, size_t size,
                     int (*compare)(const void *, const void *));

/* Maths */

static inline int libmin_abs(int n) { return n < 0 ? -n : n; }
static inline long libmin_labs(long n) { return n < 0 ? -n : n; }
static inline long long libmin_llabs(long long n) { return n < 0 ? -n : n; }

int libmin_isnan(double x);
int libmin_isinf(double x);
int libmin_isfinite(double x);
int libmin_signbit(double x);
double libmin_fabs(double x);
double libmin_floor(double x);
double libmin_ceil(double x);
double libmin_trunc(double x);
double libmin_round(double x);
double libmin_sqrt(double x);
double libmin_exp(double x);
double libmin_exp2(double x);
double libmin_log(double x);
double libmin_log2(double x);
double libmin_log10(double x);
double libmin_sin(double x);
double libmin_cos(double x);
double libmin_tan(double x);
double libmin_asin(double x);
double libmin_acos(double x);
double libmin_atan(double x);
double libmin_sinh(double x);
double libmin_cosh(double x);
double libmin_tanh(double x);
double libmin_atan2(double y, double x);
double libmin_pow(double x, double y);
double libmin_hypot(double x, double y);
double libmin_fmod(double x, double y);
double libmin_fmax(double x, double y);
double libmin_fmin(double x, double y);
double libmin_copysign(double x, double y);
double libmin_scalbn(double x, int n);
double libmin_ldexp(double x, int n);
double libmin_frexp(double x, int *exponent);
double libmin_modf(double x, double *whole);
float libmin_fabsf(float x);
float libmin_sqrtf(float x);

/* Read-only files in memory */

typedef struct _MFILE {
  const char *name;
  size_t size;
  const uint8_t *data;
  size_t position;
} MFILE;

/* Goes to the start of the file. A mode that would write ends the program with a failure. */
void libmin_mopen(MFILE *file, const char *mode);
void libmin_mclose(MFILE *file);
size_t libmin_msize(MFILE *file);
/* True as soon as no byte is left, which is one read earlier than feof. */
int libmin_meof(MFILE *file);
size_t libmin_mread(void *to, size_t size, MFILE *file);
/* Unlike fgets, it drops the newline; libmin_getline keeps it. */
char *libmin_mgets(char *s, size_t size, MFILE *file);
int libmin_mgetc(MFILE *file);
ptrdiff_t libmin_getline(char **line, size_t *capacity, MFILE *file);

/* FNV-1a hashes: start from the INIT value, or go on from an earlier result. */

#define FNV32A_INIT UINT32_C(0x811c9dc5)
#define FNV64A_INIT UINT64_C(0xcbf29ce484222325)
#define FNV64a_INIT FNV64A_INIT
uint32_t libmin_fnv32a(const void *data, size_t size, uint32_t hash);
uint64_t libmin_fnv64a(const void *data, size_t size, uint64_t hash);

/* Random numbers: MT19937 cut to 31 bits, the same on every target. The state takes 2.5 KB. */

#if UINT_MAX >= 0xffffffff
typedef unsigned libmin_rand_t;
#else
typedef unsigned long libmin_rand_t;
#endif
void libmin_srand(libmin_rand_t seed);
libmin_rand_t libmin_rand(void);

/* Names without the prefix. Define LIBMIN_PREFIXED_ONLY to use another C library alongside. */
#ifndef LIBMIN_PREFIXED_ONLY
#undef RAND_MAX
#define RAND_MAX 0x7fffffff
#ifndef MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#endif
#ifndef MAX
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#endif
#ifndef M_PI
#define M_PI 3.14159265358979323846
#endif
#ifndef M_E
#define M_E 2.71828182845904523536
#endif
#if !defined(NAN) && defined(__GNUC__)
#define NAN __builtin_nanf("")
#define INFINITY __builtin_inff()
#define HUGE_VAL __builtin_huge_val()
#elif !defined(NAN)
#define NAN (0.0f / 0.0f)
#define INFINITY (1.0f / 0.0f)
#define HUGE_VAL (1.0 / 0.0)
#endif
#define optarg libmin_optarg
#define optind libmin_optind
#define opterr libmin_opterr
#define optopt libmin_optopt
#ifndef _CTYPE_H /* which has declared them */
#define isascii libmin_isascii
#define isdigit libmin_isdigit
#define islower libmin_islower
#define isupper libmin_isupper
#define isalpha libmin_isalpha
#define isalnum libmin_isalnum
#define isxdigit libmin_isxdigit
#define isblank libmin_isblank
#define isspace libmin_isspace
#define iscntrl libmin_iscntrl
#define isprint libmin_isprint
#define isgraph libmin_isgraph
#define ispunct libmin_ispunct
#define tolower libmin_tolower
#define toupper libmin_toupper
#endif
#endif

#endif
