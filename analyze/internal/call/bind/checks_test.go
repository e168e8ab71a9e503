package bind_test

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

const checkedC = `#include <ctype.h>
#include <string.h>
double letter(char side, double x) { return side == 'L' ? x - 1 : side == 'R' ? x + 1 : 0; }
double letter_or_else(char side, double x) { return toupper(side) == 'L' ? x - 1 : x * 3; }
double switched(char op, double x) { switch (op) { case '+': return x + 2; case '/': return 2 / x; } return 0; }
double by_address(const char *uplo, double x) { return *uplo == 'U' ? x * x : *uplo == 'L' ? 1 / x : 0; }
double word(const char *kind, double x) { return !strcmp(kind, "linear") ? 3 * x : !strcmp(kind, "square") ? x * x : 0; }
double label(const char *name, double x) { return x * strlen(name); }
double small_number(signed char k, double x) { return k == 64 ? x / 3 : k * x; }

int padded(int n, const double *a, int lda, double *sum) {
	if (lda < n + 1) return -1;
	for (int i = 0; i < n; i++) *sum += a[i * lda + n];
	return 0;
}
double strided(int rows, int columns, const double *a, int stride) {
	double sum = 0;
	if (stride < columns) return 0;
	for (int i = 0; i < rows; i++) for (int j = 0; j < columns; j++) sum += a[i * stride + j];
	return sum;
}
double kind_of_problem(int kind, const double *a) { return kind < 1 || kind > 3 ? 0 : a[0] * kind + a[1]; }

const double tolerances[3] = {1e-16, 1e-7, 1e-3};
const double long_table[100] = {1, 2, 3};
__attribute__((noinline)) double tolerance(unsigned mode) { return tolerances[mode & 7]; }
double masked(double x, unsigned mode) { return x > 100 ? x * tolerance(mode) : x; }
double from_one(double x, int k) { return x * long_table[k - 1]; }
double tabulated(unsigned k) { return k < 100 ? long_table[k] : 1.0 / k; }
double guarded(double x, int k) { return k >= 0 && k < 3 ? x * tolerances[k] : x * k; }
`

const checkedFortran = `
logical function same(a, b)
  character :: a, b
  same = a == b .or. ichar(a) - 32 == ichar(b)
end function

subroutine solve(job, uplo, n, a, lda, work, lwork, info)
  character :: job, uplo
  integer :: n, lda, lwork, info, i, needed
  real(8) :: a(lda, *), work(*)
  logical :: same
  needed = n
  if (same(job, 'V')) needed = 3 * n
  info = 0
  if (.not. (same(job, 'V') .or. same(job, 'N'))) then
    info = -1
  else if (.not. (same(uplo, 'U') .or. same(uplo, 'L'))) then
    info = -2
  else if (lda < max(1, n)) then
    info = -5
  else if (lwork < needed .and. lwork /= -1) then
    info = -7
  end if
  if (info /= 0 .or. lwork == -1) return
  do i = 1, needed
    work(i) = a(1, 1) * i
  end do
  if (same(uplo, 'U')) a(n, n) = work(needed) + a(n, n)
end subroutine

real(8) function named(method, x)
  character(*), intent(in) :: method
  real(8), intent(in) :: x
  named = 0
  if (method == 'exact') named = sqrt(x)
  if (method == 'fast') named = x / 2
end function

real(8) function scaled(x, factor, weights)
  real(8), intent(in) :: x
  real(8), intent(in), optional :: factor, weights(:)
  scaled = x
  if (present(factor)) scaled = x * factor
  if (present(weights)) scaled = scaled * weights(2)
end function
`

func TestFlagsChecksAndTables(t *testing.T) {
	levels := []string{"-O0", "-O2"}
	modules := map[string]*ir.Module{}
	for _, level := range levels {
		modules["c"+level] = testmodule.Text(t, "checked.c", checkedC, level)
		modules["f90"+level] = testmodule.Text(t, "checked.f90", checkedFortran, level)
	}
	for _, c := range []struct {
		function, ranges string
		length           int
		want             string // without the outputs
	}{
		{function: "letter", want: "side='L' or 'R' x"},
		{function: "letter", ranges: "side=R *=1", want: "side='R' x=1"},
		{function: "letter", ranges: "side=':'", want: "side=':' x"},
		{function: "letter", ranges: "side=65:90", want: "side=65:90 x"},
		{function: "letter_or_else", want: "side='?' or 'L' x"},
		{function: "switched", want: "op='+' or '/' x"},
		{function: "by_address", want: "uplo='L' or 'U' x"},
		{function: "word", want: "kind='linear' or 'square' x"},
		{function: "word", ranges: "kind=cube", want: "kind='cube' x"},
		{function: "word", ranges: "kind=a_word_of_17_char", want: "at most 16 characters"},
		{function: "label", want: "x"},
		{function: "label", ranges: "name='a'", want: "name='a' x"},
		{function: "small_number", want: "k=-8:32 x"},

		{function: "padded", want: "n=4 a[0]..[19] lda=5 sum?"},
		{function: "padded", length: 9, want: "n=9 a[0]..[89] lda=10 sum?"},
		{function: "padded", ranges: "n=1:6", want: "n=1:6 a[0]..[41] lda=7 sum?"},
		{function: "padded", ranges: "lda=3", want: "n=1:2 a[0]..[5] lda=3 sum?"},
		{function: "strided", want: "rows=4 columns=4 a[0]..[15] stride=4"},
		{function: "kind_of_problem", want: "kind=1:3 a[0]..[1]"},

		{function: "masked", want: "x mode=0:2"},
		{function: "masked", ranges: "mode=8", want: "x mode=8"},
		{function: "from_one", want: "x k=1:100"},
		{function: "tabulated", want: "k=0:198"},
		{function: "guarded", want: "x k=-8:32"},

		{function: "solve", want: "job='N' or 'V' uplo='L' or 'U' n=4 a[1]?..[16]? lda=4 lwork=12 info=-8:32?"},
		{function: "solve", ranges: "job=N n=6", want: "job='N' uplo='L' or 'U' n=6 a[1]?..[36]? lda=6 lwork=6 info=-8:32?"},
		{function: "named", want: "method='exact' or 'fast' x"},
		{function: "scaled", want: "x factor.present=0:1 factor weights.present=0:1 weights[1]..[4]"},
		{function: "scaled", ranges: "factor=0.5 weights.present=0", want: "x factor.present=1 factor=0.5 weights.present=0 weights[1]..[4]"},
	} {
		language := "c"
		if strings.Contains(checkedFortran, " "+c.function+"(") {
			language = "f90"
		}
		for _, level := range levels {
			module := modules[language+level]
			fn := testmodule.Function(t, module, c.function)
			plan, _, err := bind.Function(module, fn, bind.Request{Ranges: parseRanges(t, c.ranges), ArrayLength: c.length})
			if err != nil {
				if !strings.Contains(err.Error(), c.want) {
					t.Errorf("%+v at %s: %v", c, level, err)
				}
				continue
			}
			got, _, _ := strings.Cut(describe(plan), " ->")
			// Optimised code may compute before it looks at a flag, and marks what it only writes.
			optimised := strings.TrimSuffix(c.want, " info=-8:32?")
			if got != c.want && (level == "-O0" || strings.Replace(got, "'?', ", "", 1) != optimised) {
				t.Errorf("%+v at %s\n got %s", c, level, got)
			}
			checkPlaces(t, module, fn, plan)
		}
	}
}
