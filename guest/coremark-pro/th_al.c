/* CoreMark-PRO's adaptation layer on Firstlight's runtime, in place of all of mith/al/src: a timer,
   a console, an exit, a heap, one context and no files. `firstlight port coremark-pro` wrote it. */

/* program.toml renames these in the benchmark's sources, so that this file stands in between. */
#undef main
#undef malloc
#undef calloc
#undef realloc

#define LIBMIN_PREFIXED_ONLY
#include "libmin.h"
#include "libtarg_timer.h"

#include "th_cfg.h"
#include "th_types.h"

#include "th_al.h"

#include "al_file.h"
#include "al_smp.h"

/* TARGET SETTINGS */

/* Build once as it is, to verify, and once with -DPORT_TIMED=1. The rules ask for both. */
#ifndef PORT_TIMED
#define PORT_TIMED 0
#endif

/* "real", "modelled" or "emulated": the build supplies that of the target's runner. */
#ifndef PORT_TIME
#define PORT_TIME "real"
#endif

/* The log has 32 bits for its ticks, which is 71 minutes of these. A slower timer keeps its rate.
 */
#ifndef PORT_TICKS_PER_SECOND
#define PORT_TICKS_PER_SECOND 1000000
#endif

#define QUOTE_TOKEN(token) #token
#define QUOTE(macro) QUOTE_TOKEN(macro)
#define ee_printf libmin_printf

static LIBMIN_NORETURN void give_up(const char *problem) {
  libmin_printf("Port error: %s\n", problem);
  libmin_fail(2);
}

/* The timer. */

#define TIMER_MASK (UINT64_MAX >> (64 - PORT_TIMER_BITS))

#if PORT_WRAPS_SYSTICK
/* WRAP COUNTING */
#else
static void start_counting_wraps(void) {}
static uint64_t now(void) { return libtarg_ticks(); }
static uint64_t since(uint64_t start) { return (now() - start) & TIMER_MASK; }
#endif

static uint64_t last_reading, total_ticks, started, timed_ticks;

/* The harness reads the timer before and after each item of work, so only one item has to fit in a
   period of a timer whose wraps nothing counts. */
static uint64_t ticks_so_far(void) {
  uint64_t step = since(last_reading);
#if PORT_WRAPS_REFUSED
  if (step > TIMER_MASK / 4 * 3)
    give_up("one item of work takes most of the timer's period, so it could wrap. Slow the timer.");
#endif
  last_reading += step;
  return total_ticks += step;
}

size_t al_ticks_per_sec(void) {
  uint64_t hz = PORT_TIMER_HZ;
  return (size_t)(hz < PORT_TICKS_PER_SECOND ? hz : PORT_TICKS_PER_SECOND);
}

size_t al_tick_granularity(void) { return 1; }

static uint64_t in_log_ticks(uint64_t ticks) {
  uint64_t hz = PORT_TIMER_HZ, rate = al_ticks_per_sec();
  return ticks / hz * rate + ticks % hz * rate / hz;
}

size_t al_signal_now(void) { return (size_t)in_log_ticks(ticks_so_far()); }

void al_signal_start(void) {
  last_reading = now(); /* What came before is not timed, however long it took. */
  started = total_ticks;
}

size_t al_signal_finished(void) {
  timed_ticks = ticks_so_far() - started;
  uint64_t ticks = in_log_ticks(timed_ticks);
  if (ticks > UINT32_MAX)
    give_up("the log cannot hold so many ticks. Build with -DPORT_TICKS_PER_SECOND=1000.");
  return (size_t)ticks;
}

/* The console. */

static int has_failed;

int al_sprintf(char *text, const char *format, va_list arguments) {
  return libmin_vsprintf(text, format, arguments);
}

/* A workload's main returns success even after a failed verification, which only its log shows. */
static void look_for_failures(const char *format, va_list arguments) {
  static const char key[] = ":fails=";
  char line[160];
  libmin_vsnprintf(line, sizeof line, format, arguments);
  const char *found = libmin_strstr(line, key);
  if (found && found[sizeof key - 1] != '0') has_failed = 1;
}

int al_printf(const char *format, va_list arguments) {
  va_list copy;
  va_copy(copy, arguments);
  look_for_failures(format, copy);
  va_end(copy);
  return libmin_vprintf(format, arguments);
}

int al_write_con(const char *bytes, size_t count) {
  while (count--) libmin_putc(*bytes++);
  return 0;
}

int al_vsscanf(const char *text, const char *format, va_list arguments) {
  return libmin_vsscanf(text, format, arguments);
}

/* The heap. The workloads do not all check for NULL, and address 0 may well be memory. */

void *malloc(size_t bytes);
void *calloc(size_t count, size_t size);
void *realloc(void *block, size_t bytes);

static void *granted(void *block, size_t bytes) {
  if (!block && bytes) give_up("the heap is full. This workload needs more RAM.");
  return block;
}

void *port_malloc(size_t bytes) { return granted(malloc(bytes), bytes); }
void *port_calloc(size_t count, size_t size) { return granted(calloc(count, size), count && size); }
void *port_realloc(void *block, size_t bytes) { return granted(realloc(block, bytes), bytes); }

/* The start and the end. */

static uintptr_t heap_start;

int port_workload_main(int argc, char *argv[]);

void al_main(int argc, char *argv[]) { (void)argc, (void)argv; }

void al_exit(int code) {
  /* `firstlight audit` reads the kind of time, and the flags. */
  libmin_printf("Firstlight port: " PORT_TIME " time, %" PRIu64 " counts at %" PRIu64 " Hz\n",
                timed_ticks, (uint64_t)PORT_TIMER_HZ);
  libmin_printf("Firstlight port: %lu bytes of heap\n",
                (unsigned long)((uintptr_t)libtarg_sbrk(0) - heap_start));
#ifdef FLAGS_STR
  libmin_printf("Firstlight port: built with %s\n", FLAGS_STR);
#endif
  if (code || has_failed) libmin_fail(code ? code : 1);
  libmin_success();
}

/* Without the parentheses, a folder with this and the workload would look like two programs. */
int(main)(void) {
  static char name[] = "workload", contexts[] = "-c1", workers[] = "-w1";
#if !PORT_TIMED
  static char verification[] = "-v1", iterations[] = "-i1";
#elif PORT_ITERATIONS
  static char verification[] = "-v0", iterations[] = "-i" QUOTE(PORT_ITERATIONS);
#else
  static char verification[] = "-v0", iterations[] = "";
#endif
  char *arguments[] = {name, contexts, workers, verification, iterations, NULL};
  heap_start = (uintptr_t)libtarg_sbrk(0);
  start_counting_wraps();
  last_reading = now();
  al_exit(port_workload_main(iterations[0] ? 5 : 4, arguments));
  return 0;
}

void al_report_results(void) {}
void al_hardware_reset(int event) { (void)event; }
char *al_getenv(const char *name) { return (void)name, NULL; }

/* Floating-point numbers in parts: a sign, an exponent with no bias, and a mantissa that shows its
   leading 1. Zero has neither exponent nor mantissa. The reference results are held this way. */

typedef struct {
  int fraction_bits, exponent_bits;
} Format;

static const Format binary32 = {23, 8}, binary64 = {52, 11};

static inline int bias_of(Format format) { return (1 << (format.exponent_bits - 1)) - 1; }

/* Returns 0 for an infinity or a NaN, whose exponent is then beyond that of any number. */
static inline int take_apart(uint64_t bits, Format format, intparts *parts) {
  uint64_t one = (uint64_t)1 << format.fraction_bits, mantissa = bits & (one - 1);
  int bias = bias_of(format), field = (int)(bits >> format.fraction_bits) & (2 * bias + 1);
  int exponent = field ? field - bias : mantissa ? 1 - bias : 0;
  if (field) mantissa |= one;
  for (; mantissa && mantissa < one; exponent--) mantissa <<= 1;
  parts->sign = (e_s8)(bits >> (format.fraction_bits + format.exponent_bits));
  parts->exp = (e_s16)exponent;
  parts->mant_high32 = (e_u32)(mantissa >> 32);
  parts->mant_low32 = (e_u32)(mantissa & UINT32_MAX);
  return exponent <= bias;
}

/* Returns 0, and leaves *bits as it was, for parts that are no number of the format. */
static inline int put_together(const intparts *parts, Format format, uint64_t *bits) {
  uint64_t mantissa = (uint64_t)parts->mant_high32 << 32 | parts->mant_low32;
  int bias = bias_of(format), field = parts->exp + bias;
  if (mantissa && (mantissa >> format.fraction_bits != 1 || parts->exp > bias)) return 0;
  if (!mantissa || field <= -format.fraction_bits)
    *bits = 0;
  else if (field < 1)
    *bits = mantissa >> (1 - field);
  else
    *bits = ((uint64_t)(field - 1) << format.fraction_bits) + mantissa;
  *bits |= (uint64_t)(parts->sign != 0) << (format.fraction_bits + format.exponent_bits);
  return 1;
}

typedef union {
  e_f64 value;
  uint64_t bits;
} Double;

typedef union {
  e_f32 value;
  uint32_t bits;
} Single;

int load_dp(e_f64 *value, intparts *parts) {
  return take_apart(((Double){*value}).bits, binary64, parts);
}

int load_sp(e_f32 *value, intparts *parts) {
  return take_apart(((Single){*value}).bits, binary32, parts);
}

int store_dp(e_f64 *value, intparts *parts) {
  Double number;
  if (!put_together(parts, binary64, &number.bits)) return 0;
  *value = number.value;
  return 1;
}

int store_sp(e_f32 *value, intparts *parts) {
  uint64_t bits;
  if (!put_together(parts, binary32, &bits)) return 0;
  *value = ((Single){.bits = (uint32_t)bits}).value;
  return 1;
}

/* One context. A thread runs to its end as it is created, so no lock is ever held by another. */

hardware_info_t hardware_info = {1, NULL};

void al_set_hardware_info(char *description) { hardware_info.description_string = description; }

int al_thread_create(al_thread_t *thread, void *(*routine)(void *), void *argument) {
  *thread = routine(argument);
  return 0;
}

int al_thread_create_ex(al_thread_t *thread, void *(*routine)(void *), void *argument,
                        mith_textend *extension) {
  return (void)extension, al_thread_create(thread, routine, argument);
}

int al_thread_join(al_thread_t thread, void **result) {
  if (result) *result = thread;
  return 0;
}

int al_cond_wait(al_cond_t *condition, al_mutex_t *mutex) {
  (void)condition, (void)mutex;
  give_up("the workload waits for another context, and there is only one.");
}

/* The rest have nothing to do with their arguments. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

int al_item_setaffinity(int kernel, int instance, int item, e_u32 context) { return 0; }
int al_mutex_init(al_mutex_t *mutex) { return 0; }
int al_mutex_lock(al_mutex_t *mutex) { return 0; }
int al_mutex_trylock(al_mutex_t *mutex) { return 0; }
int al_mutex_unlock(al_mutex_t *mutex) { return 0; }
int al_mutex_destroy(al_mutex_t *mutex) { return 0; }
int al_cond_init(al_cond_t *condition) { return 0; }
int al_cond_signal(al_cond_t *condition) { return 0; }
int al_cond_broadcast(al_cond_t *condition) { return 0; }
int al_cond_destroy(al_cond_t *condition) { return 0; }

/* No files. The workloads have their data built in, so none opens, and any stream is the console.
 */

int al_vfprintf(ee_FILE *file, const char *format, va_list list) { return al_printf(format, list); }
int al_putc(int c, ee_FILE *file) { return libmin_putc((char)c), (unsigned char)c; }
int al_fputs(const char *text, ee_FILE *file) { return al_write_con(text, libmin_strlen(text)); }

size_t al_fwrite(const void *bytes, size_t size, size_t count, ee_FILE *file) {
  return al_write_con(bytes, size * count), count;
}

int al_fflush(ee_FILE *file) { return 0; }
int al_fclose(ee_FILE *file) { return 0; }
int al_ferror(ee_FILE *file) { return 0; }
void al_clearerr(ee_FILE *file) {}
int al_feof(ee_FILE *file) { return 1; }
int al_getc(ee_FILE *file) { return -1; }
int al_ungetc(int c, ee_FILE *file) { return -1; }
char *al_fgets(char *text, int size, ee_FILE *file) { return NULL; }
size_t al_fread(void *bytes, size_t size, size_t count, ee_FILE *file) { return 0; }
int al_vfscanf(ee_FILE *file, const char *format, va_list list) { return -1; }
int al_fileno(ee_FILE *file) { return -1; }
int al_fseek(ee_FILE *file, long offset, int origin) { return -1; }
long al_ftell(ee_FILE *file) { return -1; }
ee_FILE *al_fopen(const char *path, const char *mode) { return NULL; }
ee_FILE *al_fdopen(int descriptor, const char *mode) { return NULL; }
ee_FILE *al_freopen(const char *path, const char *mode, ee_FILE *file) { return NULL; }
ee_FILE *al_tmpfile(void) { return NULL; }
char *al_mktemp(char *pattern) { return NULL; }
void *al_fcreate(const char *path, const char *mode, char *data, size_t size) { return NULL; }
size_t al_fsize(const char *path) { return 0; }
int al_filecmp(const char *first, const char *second) { return -1; }
int al_stat(const char *path, void *status) { return -1; }
int al_lstat(const char *path, void *status) { return -1; }
int al_fstat(int descriptor, void *status) { return -1; }
int al_rename(const char *from, const char *to) { return -1; }
int al_unlink(const char *path) { return -1; }
