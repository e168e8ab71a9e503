package place_test

import (
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject/subjecttest"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
)

const source = `#line 100 "/usr/include/library.h"
static double library(double a, double b) { return a - b; }
#line 1 "own.c"
static double helper(double x) {
  return library(x, 0.1);
}
double entry(double x) {
  return helper(x);
}
double two(double x) { return (x - 1) / 3; }
`

func resultStack(t *testing.T, flags ...string) place.Stack {
	sweep := subjecttest.Swept(t, subjecttest.New(t, subjecttest.Compile(t, source, flags...), "entry"), 5)
	return place.OfRecord(sweep.Trace, sweep.Record)
}

func TestCallsAndInliningGiveTheSameStack(t *testing.T) {
	for level, inlined := range map[string]bool{"-O0": false, "-O2": true} {
		stack := resultStack(t, level)
		var lines []int
		for _, frame := range stack {
			lines = append(lines, frame.Location.Line)
		}
		if !slices.Equal(lines, []int{5, 2, 100}) || stack.Own() != 1 || stack[0].Inlined != inlined || stack[2].Inlined {
			t.Errorf("%s: lines %v, of which number %d is the user's, in %+v", level, lines, stack.Own(), stack)
		}
	}
}

func TestKeysTellOperationsOnOneLineApart(t *testing.T) {
	for _, flag := range []string{"-g", "-g0"} {
		sweep := subjecttest.Swept(t, subjecttest.New(t, subjecttest.Compile(t, source, flag), "two"), 5)
		key := func(record int) place.Key { return place.OfRecord(sweep.Trace, record)[0].Key() }
		if division, difference := key(sweep.Record), key(sweep.Record-1); division == difference || (division.Line == 7) != (flag == "-g") {
			t.Errorf("%s: the keys are %+v and %+v", flag, division, difference)
		}
	}
}

func TestWithoutDebugInformationTheInnermostFrameIsOwn(t *testing.T) {
	if stack := resultStack(t, "-g0"); len(stack) != 3 || stack.Own() != 2 || stack[2].Location != nil {
		t.Errorf("got %+v", stack)
	}
}
