package analyze

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"
)

// harm returns the Harm of a warning whose call is this surprising.
func (s *Surprise) harm() int {
	if s == nil {
		s = &Surprise{}
	}
	return min(100, max(1, 50+4*(s.Worth-s.Cost)))
}

// Fold makes one warning of those that one edit would cure: the lines of one formula, or a narrowing to float and what
// it spoils. The others become notes with the reason Folded, and the warning lists their places with the role Symptom.
// If the warning is Ignored so are they, with no IgnoreLine.
//
// Run folds its report unless that is a shard. Fold first undoes what it did before, so call it again after joining
// shards, and after removing or ignoring findings.
func (r *Report) Fold() {
	bodies := newBodies(r)
	warnings := r.unfold()
	foldNarrowings(warnings, bodies)
	foldFormulas(warnings, bodies)
	demote(warnings)
	for i := range r.Functions {
		slices.SortStableFunc(r.Functions[i].Findings, compareFolded)
	}
}

// A foldable is a warning that may lead others or be folded.
type foldable struct {
	*Finding
	shownBy *Function
	rank    int
	into    *foldable // nil while it stays a warning
}

// A sourceLine is a line of a file, however the compiler named that.
type sourceLine struct {
	path string
	line int
}

func lineAt(at Location) sourceLine {
	if path.IsAbs(at.File) {
		return sourceLine{path.Clean(at.File), at.Line}
	}
	return sourceLine{path.Join(at.Directory, at.File), at.Line}
}

func hasLine(at Location) bool { return at.File != "" && at.Line > 0 }

func comparePlaces(a, b Location) int {
	return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column, cmp.Compare(a.Directory, b.Directory))
}

func compareByPlace(a, b *Finding) int {
	return cmp.Or(comparePlaces(a.Location, b.Location), cmp.Compare(a.Location.Function, b.Location.Function),
		cmp.Compare(a.Mechanism, b.Mechanism), cmp.Compare(a.Operation, b.Operation))
}

// An edit is the warnings of one line that stand or fall together.
type edit struct {
	sourceLine
	own Mechanism // set if only its like can be cured with it
}

func (f *Finding) edit() edit {
	if f.Mechanism == Constant || f.Mechanism == Jump || f.Mechanism == Cap {
		return edit{lineAt(f.Location), f.Mechanism}
	}
	return edit{sourceLine: lineAt(f.Location)}
}

// unfold restores the folded findings, and returns the warnings that can take part, the most harmful first.
func (r *Report) unfold() (warnings []*foldable) {
	for i := range r.Functions {
		for j := range r.Functions[i].Findings {
			f := &r.Functions[i].Findings[j]
			rank := f.Harm // without a Surprise a folded finding's harm is lost, and it must not overtake its leader
			if f.Surprise != nil {
				rank = f.Surprise.harm()
			}
			if f.LevelReason == Folded {
				f.Level, f.LevelReason, f.Harm = Warning, "", f.Surprise.harm()
				if f.IgnoreLine == 0 {
					f.Ignored = ""
				}
			}
			f.Related = slices.DeleteFunc(slices.Clone(f.Related), func(r Related) bool { return r.Role == Symptom })
			isBreach := f.Claim != "" || f.Kind == OffSpec || f.Kind == Violation
			if f.Level == Warning && !isBreach && hasLine(f.Location) && !f.isIgnoredInHelper() {
				warnings = append(warnings, &foldable{Finding: f, shownBy: &r.Functions[i], rank: rank})
			}
		}
	}
	slices.SortStableFunc(warnings, func(a, b *foldable) int { return cmp.Or(b.rank-a.rank, compareByPlace(a.Finding, b.Finding)) })
	return warnings
}

// isIgnoredInHelper reports whether the comment that silences a finding is a helper's, which says nothing of the formula
// that calls it. A comment belongs to the nearest place at or after it.
func (f *Finding) isIgnoredInHelper() bool {
	return f.Ignored != "" && slices.ContainsFunc(f.Related, func(r Related) bool {
		return r.Role == Helper && f.IgnoreLine <= r.Location.Line && (f.IgnoreLine > f.Location.Line || r.Location.Line < f.Location.Line)
	})
}

// foldNarrowings gives each narrowing the warnings whose rounding arises in its function, or that lie there. Where it
// has no warning of its own, one of those that it causes leads the rest.
func foldNarrowings(warnings []*foldable, bodies bodies) {
	narrowings, byLine := map[body]*foldable{}, map[sourceLine]*foldable{}
	for _, w := range warnings {
		if w.Mechanism == Narrowing {
			at := bodies.around(w.Location)
			narrowings[at] = cmp.Or(narrowings[at], byLine[lineAt(w.Location)], w)
			byLine[lineAt(w.Location)] = cmp.Or(byLine[lineAt(w.Location)], narrowings[at])
		}
	}
	narrowingAt := func(at Location) *foldable { return cmp.Or(byLine[lineAt(at)], narrowings[bodies.around(at)]) }
	caused := map[sourceLine][]*foldable{}
	for _, w := range warnings {
		if w.edit().own != "" {
			continue
		}
		leader, origin := narrowingAt(w.Location), w.origin()
		if w.Mechanism != Narrowing && hasLine(origin.Location) {
			leader = cmp.Or(narrowingAt(origin.Location), leader)
		}
		switch {
		case leader != nil && (w.Mechanism != Narrowing || w.edit() != leader.edit()):
			w.into = leader
		case leader == nil && origin.Operation == "fptrunc" && hasLine(origin.Location):
			caused[lineAt(origin.Location)] = append(caused[lineAt(origin.Location)], w)
		}
	}
	for at, group := range caused {
		leader := group[max(0, slices.IndexFunc(group, func(w *foldable) bool { return lineAt(w.Location) == at }))]
		for _, w := range group {
			if w.edit() != leader.edit() {
				w.into = leader
			}
		}
	}
}

func (f *Finding) origin() Related {
	if i := slices.IndexFunc(f.Related, func(r Related) bool { return r.Role == Origin }); i >= 0 {
		return f.Related[i]
	}
	return Related{}
}

// foldFormulas lets the most harmful line that is left take the others of its function, as far as no output tells any
// two of them apart.
func foldFormulas(warnings []*foldable, bodies bodies) {
	var order []edit
	lines, spoiled := map[edit][]*foldable{}, map[edit]spoils{}
	for _, w := range warnings {
		if w.into != nil || w.Mechanism == Narrowing {
			continue
		}
		at := w.edit()
		if lines[at] == nil {
			order, spoiled[at] = append(order, at), spoils{}
		}
		lines[at] = append(lines[at], w)
		for _, witness := range w.Witnesses {
			spoiled[at][w.shownBy] = append(spoiled[at][w.shownBy], wholeOutput(witness.Result))
		}
	}
	inBody, bodyOf := map[body][]edit{}, map[edit]body{}
	for _, at := range slices.SortedStableFunc(slices.Values(order), func(a, b edit) int { return a.line - b.line }) {
		bodyOf[at] = bodies.around(lines[at][0].Location)
		inBody[bodyOf[at]] = append(inBody[bodyOf[at]], at)
	}
	taken := map[edit]bool{}
	for _, leader := range order {
		if taken[leader] {
			continue
		}
		taken[leader] = true
		fault := []edit{leader}
		for _, at := range inBody[bodyOf[leader]] {
			isApart := func(other edit) bool {
				origin := lines[at][0].origin().Location
				return at.own != other.own || spoiled[at].unrelatedTo(spoiled[other]) && !(hasLine(origin) && origin == lines[other][0].origin().Location)
			}
			if taken[at] || slices.ContainsFunc(fault, isApart) {
				continue
			}
			taken[at], fault = true, append(fault, at)
			for _, w := range lines[at] {
				w.into = lines[leader][0]
			}
		}
	}
}

// spoils holds the outputs that a line makes wrong, by the analysed function that showed it.
type spoils map[*Function][]string

func (s spoils) unrelatedTo(other spoils) bool {
	for function, outputs := range s {
		if others := other[function]; others != nil && !slices.ContainsFunc(outputs, func(o string) bool { return slices.Contains(others, o) }) {
			return true
		}
	}
	return false
}

var (
	subscript  = regexp.MustCompile(`\[[^\]]*\]`)
	coordinate = regexp.MustCompile(`(?i)((^|\.)(m?_)?([xyzw]{1,2}\d?|[uvrijk]|[a-z]_?\d\d|re|im|real|imag|lam|lambda|phi|theta|rho|lat|lon|lng|latitude|longitude|roll|pitch|yaw)_?)+$`)
)

// wholeOutput names the array or vector of which an output is a part.
func wholeOutput(name string) string {
	return coordinate.ReplaceAllString(subscript.ReplaceAllString(name, ""), "")
}

// demote makes notes of the warnings that were given a leader, and lists them in each warning of its line.
func demote(warnings []*foldable) {
	leaders, symptoms := map[edit][]*foldable{}, map[edit][]*foldable{}
	for _, w := range warnings {
		leader := w
		for leader.into != nil {
			leader = leader.into
		}
		if at := leader.edit(); leader == w {
			leaders[at] = append(leaders[at], w)
		} else {
			symptoms[at] = append(symptoms[at], w)
		}
	}
	for at, folded := range symptoms {
		slices.SortStableFunc(folded, func(a, b *foldable) int {
			return cmp.Or(compareByPlace(a.Finding, b.Finding), cmp.Compare(a.Expression, b.Expression))
		})
		var places []Related
		for _, w := range folded {
			if len(places) == 0 || comparePlaces(places[len(places)-1].Location, w.Location) != 0 {
				places = append(places, Related{Symptom, w.Operation, w.Expression, w.Location})
			}
			w.Level, w.LevelReason, w.Harm = Note, Folded, 0
			w.Ignored = cmp.Or(w.Ignored, leaders[at][0].Ignored)
		}
		for _, w := range leaders[at] {
			w.Related = append(w.Related, places...)
		}
	}
}

// compareFolded puts warnings first, then folded findings, in an order that no earlier folding can change.
func compareFolded(a, b Finding) int {
	const isNote = 2
	class := func(f *Finding) int {
		if f.Level == Warning {
			return 0
		} else if f.LevelReason == Folded {
			return 1
		}
		return isNote
	}
	if x, y := class(&a), class(&b); x != y || x == isNote {
		return x - y
	}
	return cmp.Or(b.Harm-a.Harm, compareByPlace(&a, &b))
}

// A body is the text of one function, which all its instances share.
type body struct {
	sourceLine        // where it starts, if it was analysed; else where the last one before it does
	name       string // set if it was not analysed
}

// bodies holds the extents of the analysed functions, by file.
type bodies map[string][]extent

type extent struct {
	name        string
	first, last int
}

func newBodies(r *Report) bodies {
	all := bodies{}
	for i := range r.Functions {
		if f := &r.Functions[i]; f.Location != nil {
			file, e := lineAt(*f.Location).path, extent{genericName(f.Location.Function), f.Location.Line, f.EndLine}
			for j := range f.Findings { // EndLine may be the first line of a long return statement
				if own := &f.Findings[j]; len(own.CallPath) == 0 && lineAt(own.Location).path == file {
					e.last = max(e.last, own.Location.Line)
				}
			}
			all[file] = append(all[file], e)
		}
	}
	return all
}

// around returns the body that holds a place. Two of one name that were not analysed are told apart only if an analysed
// function lies between them.
func (b bodies) around(at Location) body {
	file, name := lineAt(at).path, genericName(at.Function)
	own, before := 0, 0
	for _, e := range b[file] {
		if e.name == name && e.first <= at.Line && at.Line <= e.last {
			own = max(own, e.first)
		} else if e.first <= at.Line && !strings.HasPrefix(e.name, name+"::") {
			before = max(before, e.first)
		}
	}
	if own > 0 {
		return body{sourceLine: sourceLine{file, own}}
	}
	return body{sourceLine{file, before}, name}
}

// typeArguments matches an innermost list of them. That of <T as Trait>::f follows no name, and stays.
var typeArguments = regexp.MustCompile(`([\w})]|operator[^\w<]+)<[^<>]*>`)

// genericName returns what a function's instances and closures have in common.
func genericName(name string) string {
	name = strings.NewReplacer("operator<<", "operator«", "operator<", "operator‹", "operator>>", "operator»", "operator>", "operator›", "->", "→").Replace(name)
	for shorter := ""; ; name = shorter {
		if shorter = typeArguments.ReplaceAllString(name, "$1"); shorter == name {
			name, _, _ = strings.Cut(name, "::{")
			return name
		}
	}
}
