package fix

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/fix/edit"
	"github.com/mgde-ir/mgde-ir/internal/project/git"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A site is the text of one function, with the findings whose edits would go there.
type site struct {
	*edit.Function
	key, path       string // the key outlasts edits
	code            *source.Code
	refusal         string // why it may not be edited
	warnings, notes []*analyze.Finding
	ignored         []int    // the offsets of the findings that comments silence
	showing         []string // the symbols of the functions that have the warnings
	digests         string   // of those
	isSingle        bool     // one of those takes a float

	instances  []*ir.Function
	reachers   map[string]bool // by symbol
	candidates []*candidate
}

func ruleOf(f *analyze.Finding) string { return cmp.Or(f.Advice, &analyze.Advice{}).Rule }

func rewriteOf(f *analyze.Finding) *analyze.Rewrite {
	return cmp.Or(f.Advice, &analyze.Advice{}).Rewrite
}

// survey groups a version's findings by site, the most urgent first.
func (m *mender) survey(v *version) (sites []*site) {
	codes, byKey := map[string]*source.Code{}, map[string]*site{}
	siteAt := func(loc analyze.Location) *site {
		s := &site{path: git.RealPath(source.Path(loc)), key: report.Place(loc)}
		if loc.File == "" || !m.Copies.Holds(s.path) {
			s.refusal = "it was not compiled from source here, so no edit can be checked; name its source file or its project"
		} else if v.functions[s.path] == nil {
			s.refusal = "that file is not your own code"
		} else if codes[s.path] == nil {
			codes[s.path] = v.sources.Code(loc)
		}
		if s.code = codes[s.path]; s.code == nil {
			s.refusal = cmp.Or(s.refusal, "that file cannot be read")
		} else if s.Function = edit.Around(s.code, s.offset(loc)); s.Function == nil {
			s.refusal = "a macro writes that function"
		} else {
			s.key = fmt.Sprint(s.path, strings.Count(s.code.Text[:s.Start], s.Head), s.Head)
		}
		if byKey[s.key] == nil {
			byKey[s.key], sites = s, append(sites, s)
		}
		return byKey[s.key]
	}
	for _, e := range report.Entries(v.report) {
		if rewrite := rewriteOf(e.Finding); e.Finding.IsWarning() {
			s := siteAt(cmp.Or(rewrite, &analyze.Rewrite{Location: e.Finding.Location}).Location)
			s.warnings, s.digests = append(s.warnings, e.Finding), s.digests+e.Function.Digest
			s.isSingle = s.isSingle || slices.ContainsFunc(e.Function.Parameters, func(p analyze.Parameter) bool { return p.Type == "float" })
			s.showing = append(s.showing, e.Function.Symbol)
		} else if rewrite != nil {
			s := siteAt(rewrite.Location)
			s.notes = append(s.notes, e.Finding)
		}
	}
	for _, function := range v.report.Functions {
		for _, f := range function.Findings {
			if f.Ignored != "" {
				if s := siteAt(f.Location); s.Function != nil {
					s.ignored = append(s.ignored, s.offset(f.Location))
				}
			}
		}
	}
	return sites
}

// sites returns those that have something to mend, with their candidates.
func (m *mender) sites(v *version) []*site {
	return slices.DeleteFunc(m.survey(v), func(s *site) bool {
		if s.warnings == nil && m.mended[s.key] == nil {
			return true
		} else if s.refusal != "" {
			return false
		}
		s.instances = slices.DeleteFunc(slices.Clone(v.functions[s.path]), func(fn *ir.Function) bool {
			line := s.code.Offset(source.Position{Line: fn.Subprogram().Line + 1}) - 1
			return line < s.Start || line > s.End+1
		})
		s.reachers = v.reaching(s.instances)
		for _, symbol := range s.showing { // some may call it through a pointer
			s.reachers[symbol] = true
		}
		s.propose(v.sources, m.mended[s.key])
		return false
	})
}

func (s *site) offset(loc analyze.Location) int {
	return s.code.Offset(source.Position{Line: loc.Line, Column: loc.Column})
}

// meets reports whether one of two sites calls the other, or shares its lines.
func (s *site) meets(other *site) bool {
	calls := func(a, b *site) bool {
		return slices.ContainsFunc(a.instances, func(fn *ir.Function) bool { return b.reachers[fn.Symbol] })
	}
	return calls(s, other) || calls(other, s) || s.path == other.path && s.Start < other.End && other.Start < s.End
}

// splices returns what gives the function a new text. It passes over the lines that stay, whose endings may differ.
func (s *site) splices(text string) (splices []edit.Splice) {
	at, added, lines := s.Start, "", strings.SplitAfter(s.code.Text[s.Start:s.End], "\n")
	for line := range strings.Lines(text) {
		i := slices.IndexFunc(lines, func(old string) bool { return strings.Replace(old, "\r\n", "\n", 1) == line })
		if i < 0 {
			added += line
			continue
		}
		end := at + len(strings.Join(lines[:i], ""))
		splices = append(splices, edit.Splice{Start: at, End: end, Text: added})
		at, added, lines = end+len(lines[i]), "", lines[i+1:]
	}
	return append(splices, edit.Splice{Start: at, End: s.End, Text: added})
}

// left says why the warnings of a site remain, once for each place.
func (m *mender) left(s *site) (all []Left) {
	for _, f := range s.warnings {
		why := s.refusal
		if i := slices.IndexFunc(s.candidates, func(c *candidate) bool { return slices.Contains(c.Findings, f) }); i >= 0 {
			why = "with " + s.candidates[i].How + ", " + cmp.Or(m.rejected[s.candidates[i].key()], "the run ended before that was checked")
		} else if why == "" && rewriteOf(f) != nil {
			why = "its rewrite has no certain place in the source, or would take in an ignored finding"
		} else if why == "" && f.Advice != nil {
			why = "no edit was found. " + f.Advice.Text
		}
		if !slices.ContainsFunc(all, func(l Left) bool { return report.Place(l.Finding.Location) == report.Place(f.Location) }) {
			all = append(all, Left{f, cmp.Or(why, "only you can tell what the code should compute")})
		}
	}
	return all
}
