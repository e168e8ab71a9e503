package level

import (
	"fmt"
	"strings"
	"testing"
)

func TestNamesTellWhatBelongsTogether(t *testing.T) {
	for _, c := range []struct {
		names   string
		outputs bool
		want    string
	}{
		{"p.x p.y p.mass q.x q.y", false, "[[0 1] [3 4]]"},
		{"m[0][0] m[0][1] m[1][0] n", true, "[[0 1 2]]"},
		{"z.re z.im w.real w.imag", true, "[[0 1] [2 3]]"},
		{"a.ex.x a.ex.y a.ey.x a.ey.y", true, "[[0 1 2 3]]"},
		{"t.p.x t.p.y t.q.s t.q.c", false, "[[0 1] [2 3]]"},
		{"ax ay bx by x1 y1", false, "[[0 1] [2 3] [4 5]]"},
		{"Set:c.x Set:c.y Set:hx Set:hy add:x add#2:x", false, "[[0 1] [2 3]]"},
		{"x y", true, "[[0 1]]"},
		{"x y", false, "[]"},
		{"ret.mean ret.variance", true, "[]"},
		{"x0 x1 roots[0] roots[1] ret.0 ret.1", true, "[]"},
	} {
		if got := fmt.Sprint(group(strings.Fields(c.names), c.outputs)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.names, got, c.want)
		}
	}
}

func TestNamesOfEstimates(t *testing.T) {
	for want, names := range map[bool]string{
		true:  "result.err abserr absErr ferr[1] r.error_estimate val_err uncertainty",
		false: "ret result.val terrain errand error.x.berry interrupt",
	} {
		for name := range strings.FieldsSeq(names) {
			if namesEstimate(name) != want {
				t.Errorf("%s: not %v", name, want)
			}
		}
	}
}
