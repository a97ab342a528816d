#include <complex.h>
#include <errno.h>
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdio.h>

static volatile double half = 0.5, big = 1000, three = 3;

#define SHOW(x) printf("%s %.12g\n", #x, (double)(x))
#define ROUGHLY(x) printf("%s %.5g\n", #x, (double)(x))
#define COMPLEX(z) printf("%s %.10g %.10g\n", #z, creal(z), cimag(z))
#define ERROR(x) (errno = 0, result = (x), printf("%s %d %d\n", #x, errno == EDOM, errno == ERANGE))

int main(void) {
  volatile double result;
  SHOW(sin(half) + pow(three, half) + atan2(half, three));
  SHOW(cbrt(-big) + erf(half) + tgamma(three + half) + log1p(half) + asinh(three));
  SHOW(rint(2 + half) + lround(2 + half) + remainder(big, three) + fma(half, three, big) +
       fdim(half, three));
  ROUGHLY(sinf(half) + expf(half) + powf(three, half) + floorf(-half) + cbrtf(big));
  SHOW(floorl(-half) + roundl(2 + half) + fmodl(-big, three) + hypotl(three, 4) +
       truncl(-three - half));
  SHOW(fabsl(sqrtl(three) * sqrtl(three) - three) <= 2 * LDBL_EPSILON);
  SHOW(fpclassify(DBL_MIN * half) == FP_SUBNORMAL && isnan(nan("")) &&
       fegetround() == FE_TONEAREST);
  ERROR(sqrt(-half));
  ERROR(exp(big));
  ERROR(log(half - half));
  ERROR(pow(half, big * big));
  ERROR(cos(half));
  ERROR(tgamma(big));
  ERROR(tgamma(-three));
  ERROR(log1p(-three));
  ERROR(atanhf(2 * half));
  ERROR(lgamma(-three));
  ERROR(ldexpf(half, big));
  ERROR(fmodl(three, half - half));
  ERROR(remainder(three, half));
  SHOW(math_errhandling & MATH_ERRNO || fetestexcept(FE_ALL_EXCEPT));
  double complex z = three + 2 * I;
  COMPLEX(z / (z + 1));
  COMPLEX(z * conj(z + I));
  COMPLEX(csqrt(z) + cexp(z) + cabs(z));
  (void)result;
}
