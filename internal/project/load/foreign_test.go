package load

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
)

func TestWhoseCodeFollowsFromTheInputs(t *testing.T) {
	needClang(t)
	const header = "static inline double %s(double x) { return x * x - 1; }\n"
	inProject(t, map[string]string{
		"app/LICENSE": "", "app/libs/lent/COPYING.txt": "", "beside/.git": "",
		"app/include/own.h":        fmt.Sprintf(header, "own"),
		"app/libs/lent/src/lent.h": fmt.Sprintf(header, "lent"),
		"app/third_party/copy.h":   fmt.Sprintf(header, "copy"),
		"beside/beside.h":          fmt.Sprintf(header, "beside"),
		"app/src/main.c": `#include "../include/own.h"
#include "../libs/lent/src/lent.h"
#include "../third_party/copy.h"
#include "../../beside/beside.h"
double twice(double x) { return 2 * x; }`,
		"build/unity.c": `#include "../app/src/main.c"`,
	})
	for _, c := range []struct {
		input         string
		exclude, want []string
	}{
		{"app/src/main.c", nil, []string{"own", "twice"}},
		{"build/unity.c", nil, []string{"own", "twice"}},
		{"app/src/main.c", []string{"include"}, []string{"twice"}},
	} {
		loaded, _ := mustLoad(t, Request{Inputs: []string{c.input}})
		MarkForeign(loaded.Module, c.exclude)
		chosen, err := analyze.Choose(loaded.Module)
		var got []string
		for _, f := range chosen {
			got = append(got, f.Symbol)
		}
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s without %v: chose %v (%v), want %v", c.input, c.exclude, got, err, c.want)
		}
	}
}

func TestExcludes(t *testing.T) {
	for glob, want := range map[string]bool{
		"src/lent/*": true, "lent": true, "lent/": true, "*.c": true, "gain.c": true, "./src": true, "/work/app/src/*": true,
		"../app/src": true, "*/lent/*": true, "**/src/**": true,
		"./lent": false, "len": false, "ain.c": false, "app": false, "/src": false, "*.h": false,
	} {
		if got := excludes(glob, "/work/app/src/lent/gain.c", "/work/app"); got != want {
			t.Errorf("excludes(%q) = %v", glob, got)
		}
	}
}
