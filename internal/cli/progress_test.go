package cli

import (
	"strings"
	"testing"
	"time"
)

func TestProgressShowsTheTimeLeft(t *testing.T) {
	for _, c := range []struct {
		elapsed     time.Duration
		done, total int
		want        string
	}{
		{10 * time.Second, 100, 400, "100/400 functions, 10 s, about 30 s left ("},
		{60 * time.Second, 100, 600, "60 s, about 5 min left ("},
		{10 * time.Second, 2, 400, "2/400 functions, 10 s ("},
		{10 * time.Second, 0, 0, "searching, 10 s ("},
	} {
		if got := progressLine(functions, c.elapsed, c.done, c.total); !strings.Contains(got, c.want) || len(got) >= 80 {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
	if got := progressLine("files compiled", 10*time.Second, 10, 20); !strings.HasSuffix(got, "10/20 files compiled, 10 s, about 10 s left") {
		t.Errorf("got %q while compiling", got)
	}
}
