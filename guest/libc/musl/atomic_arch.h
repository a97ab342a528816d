/* musl makes its other atomic operations from this one, and only one thread uses them. */
#define a_cas a_cas
static inline int a_cas(volatile int *p, int expected, int desired) {
  int old = *p;
  if (old == expected) *p = desired;
  return old;
}

#define a_cas_p a_cas_p
static inline void *a_cas_p(volatile void *p, void *expected, void *desired) {
  void *old = *(void *volatile *)p;
  if (old == expected) *(void *volatile *)p = desired;
  return old;
}
