package fpcore

import "testing"

func TestUsersTextStaysText(t *testing.T) {
	if got, want := quoted("a\"b\\\n)é"), `"a\"b\\?)?"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	w := writer{taken: map[string]bool{}}
	for _, c := range [][2]string{{"v[0]", "v_0"}, {"v(0)", "v_0_2"}, {"PI", "PI_3"}, {"exp", "exp_2"}, {"", "t"}, {"é", "t_2"}, {"_1", "t1"}} {
		if got := w.fresh(c[0]); got != c[1] {
			t.Errorf("%q became %q, want %q", c[0], got, c[1])
		}
	}
}
