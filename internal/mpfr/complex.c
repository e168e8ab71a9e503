// The real and imaginary parts of the complex functions.
#include "arena.h"

int mgde_complex(const char *name, mpfr_ptr result, mpfr_srcptr x, mpfr_srcptr y, mgde_status *status) {
  (void)name, (void)result, (void)x, (void)y;
  *status = MGDE_TOO_SLOW;
  return 0;
}
