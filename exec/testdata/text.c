// Numbers read from text that the inputs seed, and every character's classes.
#define _GNU_SOURCE
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include "cases.h"

__float128 strtof128(const char *, char **);

typedef struct { unsigned long long state; char text[1024], *end; } writer;

OPAQUE int below(writer *w, int n) { return ((w->state = w->state * 6364136223846793005 + 1442695040888963407) >> 33) % n; }

// Appends one of the choices between bars.
OPAQUE void pick(writer *w, const char *choices) {
  int count = 1;
  for (const char *c = choices; *c; c++) count += *c == '|';
  for (int skip = below(w, count); skip; skip--) choices = strchr(choices, '|') + 1;
  while (*choices && *choices != '|') *w->end++ = *choices++;
}

OPAQUE void digits(writer *w, const char *alphabet) {
  for (int n = below(w, below(w, 30) ? below(w, 2) ? 4 : 24 : 300); n; n--) *w->end++ = alphabet[below(w, strlen(alphabet))];
}

OPAQUE void write_float(writer *w) {
  int hex = below(w, 3) == 0;
  const char *alphabet = below(w, 4) ? hex ? "0123456789abcdefABCDEF" : "0123456789" : hex ? "00008f" : "0009";
  pick(w, "|||| |\t\n\v\f\r |x"), pick(w, "|||-|-|+|+-|- ");
  switch (below(w, 8)) {
  case 0:
    pick(w, "inf|INF|Infinity|infinit|in|nan|NaN()|nan(0)|nan(x_)|nan(1|nan(-)|na|0x|0x.|0x.p1|.|.e1|e5|0b1|0o7|1_0|0x_1");
    break;
  case 1: // ties, and the ends of each format
    pick(w, "9007199254740993|9007199254740993.00000000000000000001|16777217|16777217.000000001|0x1.00000000000008|0x1.000001|"
            "1.7976931348623158e308|1.7976931348623159e308|3.4028235e38|3.4028236e38|0x1.fffffffffffff8p1023|2.2250738585072011e-308|"
            "2.2250738585072013e-308|0x1.fffffffffffff8p-1023|0x1.fffffffffffffp-1023|0x1p-1074|0x1p-1075|0x1.000001p-1075|0x3p-1075|"
            "0x1p-149|0x1p-150|0x1.ffffffp-127|0x1p-16445|0x3p-16446|0x1p-16494|0x1p-16495|1.18973149535723176503e4932|0e99999999999999999999");
    break;
  default:
    if (hex) pick(w, "0x|0X");
    digits(w, alphabet), pick(w, "|.|."), digits(w, alphabet);
    pick(w, hex ? "|p|P|p+|p-|p-|e" : "|e|E|e+|e-|e-|p");
    pick(w, hex ? "||1|12|14|102|107|1638|1644|1649|99999999999999999999" : "|||3|4|30|32|493|495|496|99999999999999999999");
    pick(w, "|0|1|2|3|4|5|6|7|8|9");
  }
  pick(w, "||||f|.|e|p1|_1| 1|,5|\xc5\xbf"), *w->end = 0;
}

OPAQUE void write_integer(writer *w) {
  pick(w, "|||| |\t\n\v\f\r |x"), pick(w, "|||-|-|+|+-|- "), pick(w, "||||0|0x|0X|0o|00|0x0x");
  if (below(w, 4) == 0)
    pick(w, "9223372036854775807|9223372036854775808|9223372036854775809|18446744073709551615|18446744073709551616|"
            "ffffffffffffffff|8000000000000000|10000000000000000|2147483648|4294967297");
  else
    digits(w, (const char *[]){"01", "01234567", "0123456789", "0123456789abcdefABCDEF", "019azAZgG"}[below(w, 5)]);
  pick(w, "||||_1|.5|e2| 1|@|[|`|\x10|\xb1"), *w->end = 0;
}

// Puts all the bits of a number that is no NaN, where the reading ended, and errno.
#define PUT_READ(T, bytes, call)                                                                    \
  do {                                                                                              \
    union { T x; unsigned words[4]; } read = {.words = {0}};                                        \
    errno = 0, end = w.text + 999, read.x = call;                                                   \
    if (bytes == 10) read.words[2] &= 0xffff;                                                       \
    for (int i = 0; 4 * i < bytes; i++) PUT(read.x == read.x ? read.words[i] : -1.0);               \
    PUT((end - w.text) * 100 + errno);                                                              \
  } while (0)
#define START writer w = {bits_of(X) * 3 + bits_of(Y) * 5 + bits_of(Z) * 7 + bits_of(W)}; char *end

ANY(floats) {
  START;
  for (int n = 0; n < 7; n++) {
    w.end = w.text, write_float(&w);
    PUT_READ(double, 8, strtod(w.text, &end));
    PUT_READ(double, 8, atof(w.text));
    PUT_READ(float, 4, strtof(w.text, &end));
    PUT_READ(long double, 10, strtold(w.text, &end));
    PUT_READ(__float128, 16, strtof128(w.text, &end));
  }
}

ANY(integers) {
  START;
  for (int n = 0; n < 6; n++) {
    int base = (int[]){0, 0, 0, 10, 10, 16, 16, 8, 2, 36, 11, 34, 1, 37, -1}[below(&w, 15)];
    w.end = w.text, write_integer(&w);
    PUT_READ(long, 8, strtol(w.text, &end, base));
    PUT_READ(long, 8, strtoul(w.text, &end, base));
    PUT_READ(long, 8, strtoll(w.text, 0, base));
    PUT_READ(long, 8, strtoull(w.text, &end, base));
    PUT_READ(long, 8, n % 2 ? strtoimax(w.text, &end, base) : strtoumax(w.text, &end, base));
    PUT_READ(long, 8, atol(w.text));
    PUT_READ(int, 4, atoi(w.text));
  }
}

#define CLASSES(F) F(isalnum) F(isalpha) F(isblank) F(iscntrl) F(isdigit) F(isgraph) F(islower) F(isprint) F(ispunct) \
  F(isspace) F(isupper) F(isxdigit) F(isascii)
#define CONVERSIONS(F) F(tolower) F(toupper) F(toascii)
#define BY_BOTH(f) ({ int (*volatile called)(int) = f; sum = sum * 31 + FOLD(f(c)) * 1009 + FOLD(called(c)); });

// The macros read glibc's tables, and the functions do not.
CASE(characters) {
  for (int c = -128; c < 256;) {
    unsigned sum = 0;
    for (int stop = c + 3; c < stop; c++) {
#define FOLD !!
      CLASSES(BY_BOTH)
#undef FOLD
#define FOLD
      CONVERSIONS(BY_BOTH)
      sum = sum * 31 + (*__ctype_b_loc())[c] + (*__ctype_tolower_loc())[c] * 7 + (*__ctype_toupper_loc())[c] * 1009;
    }
    PUT(sum);
  }
}
