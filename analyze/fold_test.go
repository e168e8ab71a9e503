package analyze

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// warningAt makes a cancellation in a source function, whose harm rises with its worth.
func warningAt(function string, line, worth int, output string, changes ...func(*Finding)) Finding {
	f := Finding{
		Kind: Unstable, Level: Warning, Surprise: &Surprise{Worth: worth}, Mechanism: Cancellation, Operation: "fsub", Related: []Related{},
		Location: Location{File: "a.cpp", Line: line, Function: function}, Witnesses: []Witness{{Result: output}},
	}
	f.Harm = f.Surprise.harm()
	for _, change := range changes {
		change(&f)
	}
	return f
}

func by(mechanism Mechanism) func(*Finding) { return func(f *Finding) { f.Mechanism = mechanism } }

func roundedAt(operation, function string, line int) func(*Finding) {
	return func(f *Finding) {
		f.Related = append(f.Related, Related{Role: Origin, Operation: operation, Location: Location{File: "a.cpp", Line: line, Function: function}})
	}
}

func spanning(name string, first, last int, findings ...Finding) Function {
	return Function{Name: name, Location: &Location{File: "a.cpp", Line: first, Function: name}, EndLine: last, Findings: findings}
}

// outline lists each warning's line, with those of its symptoms.
func outline(r *Report) string {
	var warnings []string
	for _, function := range r.Functions {
		for _, f := range function.Findings {
			text := fmt.Sprint(f.Location.Line)
			for _, related := range f.Related {
				if related.Role == Symptom {
					text += fmt.Sprint("+", related.Location.Line)
				}
			}
			if f.IsWarning() {
				warnings = append(warnings, text)
			}
		}
	}
	slices.Sort(warnings)
	return strings.Join(warnings, " ")
}

func TestFoldMakesOneWarningOfEachCure(t *testing.T) {
	w := warningAt
	one := func(findings ...Finding) []Function { return []Function{spanning("f", 1, 9, findings...)} }
	pair := func(a, b string) []Function { return one(w("f", 2, 2, a), w("f", 3, 1, b)) }
	helpers := func(a, b string) []Function { return one(w(a, 12, 2, "ret"), w(b, 13, 1, "ret")) }
	claimed := func(f *Finding) { f.Claim = "ret > 0" }
	bare := func(f *Finding) { f.Location.File = "" }
	for name, c := range map[string]struct {
		functions []Function
		want      string
	}{
		"the most harmful leads": {one(w("f", 2, 1, "ret"), w("f", 3, 5, "ret"), w("f", 4, 2, "ret", by(Overflow))), "3+2+4"},
		"a tie goes by line":     {one(w("f", 3, 1, "ret"), w("f", 2, 1, "ret")), "2+3"},
		"unrelated fields":       {pair("ret.mean", "ret.variance"), "2 3"},
		"fields of elements":     {pair("ret[0].mean", "ret[0].variance"), "2 3"},
		"two vectors":            {pair("ret.from.x", "ret.to.x"), "2 3"},
		"elements":               {pair("m.x[0][1]", "m.x[2][2]"), "2+3"},
		"coordinates":            {pair("ret.re", "ret.im"), "2+3"},
		"a quaternion":           {pair("ret.r", "ret.v.x"), "2+3"},
		"a line spoils both": {one(w("f", 2, 3, "ret.mean"), w("f", 2, 3, "ret.spread"), w("f", 3, 2, "ret.mean"), w("f", 4, 1, "ret.spread")),
			"2+3 2+3 4"},
		"shown by other functions": {[]Function{spanning("f", 1, 9, w("f", 2, 1, "ret")), spanning("g", 11, 19, w("f", 3, 2, "out")),
			spanning("h", 21, 29, w("f", 3, 0, "ret"))}, "3+2 3+2"},
		"instances":                        {helpers("m::V<m::W<int>, 3>::f<float>", "m::V<double, 4>::f<double>"), "12+13"},
		"operators":                        {helpers("operator<<<float>", "operator<<<double>"), "12+13"},
		"a closure":                        {helpers("c::g", "c::g::{{closure}}"), "12+13"},
		"two implementations":              {helpers("<A<f32> as T>::g", "<B<f32> as T>::g"), "12 13"},
		"overloads":                        {[]Function{spanning("f", 1, 3, w("f", 2, 1, "ret")), spanning("f", 4, 6, w("f", 5, 1, "ret"))}, "2 5"},
		"overloads that were not analysed": {[]Function{spanning("f", 4, 6, w("g", 2, 1, "ret"), w("g", 8, 1, "ret"))}, "2 8"},
		"a long return statement":          {[]Function{spanning("f", 1, 2, w("f", 2, 1, "ret"), w("f", 3, 1, "ret"))}, "2+3"},
		"no debug information":             {one(w("f", 0, 1, "ret", bare), w("f", 0, 2, "ret", bare)), "0 0"},
		"claims":                           {one(w("f", 2, 9, "ret", claimed), w("f", 3, 5, "ret"), w("f", 4, 1, "ret", claimed)), "2 3 4"},
		"edits of their own": {one(w("f", 2, 9, "ret"), w("f", 3, 2, "ret", by(Jump)), w("f", 4, 1, "ret", by(Jump)), w("f", 5, 1, "ret", by(Cap)),
			w("f", 6, 1, "ret", by(Constant))), "2 3+4 5 6"},
		"a narrowing": {one(w("f", 2, 9, "ret.a", roundedAt("fptrunc", "g", 12)), w("f", 3, 9, "ret.b", roundedAt("fmul", "g", 11)), w("f", 4, 1, "ret.a"),
			w("g", 12, -5, "ret.a", by(Narrowing)), w("g", 13, 9, "ret.b"), w("g", 14, 1, "ret.a", by(Jump))), "12+2+3+13 14 4"},
		"one origin": {one(w("g", 12, 1, "ret.a", roundedAt("fptrunc", "k", 32)), w("h", 22, 2, "ret.b", roundedAt("fptrunc", "k", 32)),
			w("f", 2, 1, "ret.c", roundedAt("fmul", "k", 32))), "2 22+12"},
		"one origin that has a warning": {one(w("g", 12, 9, "ret", roundedAt("fptrunc", "k", 32)), w("k", 32, 1, "ret", roundedAt("fptrunc", "k", 32))), "32+12"},
		"a leader that is folded": {one(w("g", 12, 1, "ret", roundedAt("fptrunc", "k", 32)), w("f", 2, 2, "ret", roundedAt("fptrunc", "k", 32)),
			w("f", 3, 3, "ret")), "3+2+12"},
	} {
		r := &Report{Functions: c.functions}
		if r.Fold(); outline(r) != c.want {
			t.Errorf("%s: got %q, want %q", name, outline(r), c.want)
		}
		once, _ := json.Marshal(r)
		r.Fold()
		if twice, _ := json.Marshal(r); string(once) != string(twice) {
			t.Errorf("%s: folding again changed\n%s\nto\n%s", name, once, twice)
		}
	}
}

func TestFoldRestoresWhatLostItsLeader(t *testing.T) {
	r := &Report{Functions: []Function{spanning("f", 1, 9, warningAt("f", 2, 1, "ret"), warningAt("f", 3, 9, "ret"), warningAt("f", 4, 5, "ret"))}}
	r.Fold()
	findings := &r.Functions[0].Findings
	if f := (*findings)[2]; f.Level != Note || f.LevelReason != Folded || f.Harm != 0 {
		t.Errorf("a symptom is %+v", f)
	}
	*findings = (*findings)[1:]
	r.Fold()
	if f := (*findings)[0]; outline(r) != "4+2" || f.Harm != 70 || f.LevelReason != "" {
		t.Errorf("got %s, led by %+v", outline(r), f)
	}
}

func TestFoldPassesOnACommentAtTheLeaderAlone(t *testing.T) {
	ignored := func(line int) func(*Finding) { return func(f *Finding) { f.Ignored, f.IgnoreLine = "fine", line } }
	fold := func(leader, symptom func(*Finding)) []Finding {
		r := &Report{Functions: []Function{spanning("f", 11, 19, warningAt("f", 12, 9, "ret", leader), warningAt("f", 14, 1, "ret", symptom))}}
		r.Fold()
		return r.Functions[0].Findings
	}
	plain := by(Cancellation)
	if got := fold(plain, ignored(13)); got[0].Ignored != "" || got[1].IgnoreLine != 13 {
		t.Errorf("with a comment on the symptom: %+v", got)
	}
	inHelper := func(f *Finding) {
		ignored(2)(f)
		f.Related = []Related{{Role: Helper, Location: Location{File: "a.cpp", Line: 2}}}
	}
	if got := fold(inHelper, plain); got[1].Ignored != "" || !got[1].IsWarning() {
		t.Errorf("with a comment in the leader's helper: %+v", got)
	}
	got := fold(ignored(12), plain)
	if got[1].Ignored != "fine" || got[1].IgnoreLine != 0 || got[1].IsWarning() {
		t.Errorf("with a comment on the leader: %+v", got)
	}
	got[0].Ignored, got[0].IgnoreLine = "", 0
	if (&Report{Functions: []Function{{Findings: got}}}).Fold(); got[1].Ignored != "" {
		t.Errorf("once that comment has gone: %+v", got)
	}
}
