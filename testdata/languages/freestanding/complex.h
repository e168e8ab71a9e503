// What signatures.c needs of <complex.h>, for targets whose own headers are not installed.
#define complex _Complex
#define creal __builtin_creal
#define cimag __builtin_cimag
#define crealf __builtin_crealf
#define cimagf __builtin_cimagf
#define conj __builtin_conj
