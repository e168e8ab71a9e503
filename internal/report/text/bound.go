package text

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// WriteBounds writes each function's bounds, then those that were skipped, then how the limits stand.
func WriteBounds(w io.Writer, r *analyze.BoundReport, options Options) error {
	p := newPrinter(w, options)
	var reasons []string
	skipped := map[string][]string{}
	for i, f := range r.Functions {
		if f.Status != analyze.Analyzed {
			if skipped[f.Reason] = append(skipped[f.Reason], f.Name); len(skipped[f.Reason]) == 1 {
				reasons = append(reasons, f.Reason)
			}
			continue
		}
		if slices.ContainsFunc(r.Functions[:i], func(f analyze.BoundedFunction) bool { return f.Status == analyze.Analyzed }) {
			p.endLine()
		}
		p.boundedFunction(&f)
	}
	for _, reason := range reasons {
		p.remark("nothing is proved of " + report.SomeOf(skipped[reason]) + ": " + reason)
	}
	for _, name := range r.Unchecked {
		p.remark("the limit for " + name + " was not checked, since no chosen function has that name")
	}
	p.uncompiled(r.Uncompiled)
	if r.Interrupted {
		p.remark("the run was interrupted, so the bounds may be looser than usual")
	}
	if summary, _ := report.LimitSummary(r); summary != "" {
		p.line(bold, "%s", summary)
	}
	return p.out.Flush()
}

func (p *printer) boundedFunction(f *analyze.BoundedFunction) {
	if f.Location != nil {
		p.put(bold, p.place(*f.Location)+": ")
	}
	p.put(bold, f.Name)
	used := slices.DeleteFunc(slices.Clone(f.Parameters), func(p analyze.Parameter) bool { return slices.Contains(f.Unused, p.Name) })
	if ranges := rangesPhrase(used); ranges != "" {
		p.put(plain, ", for "+ranges)
	}
	if f.Where != "" {
		p.put(plain, ", where "+f.Where)
	}
	p.endLine()
	var exact []string
	for _, b := range f.Bounds {
		if b.Absolute.Proved == "0" && len(f.Bounds) > 1 {
			exact = append(exact, b.Result)
		} else {
			p.resultBound(&b)
		}
	}
	if exact != nil {
		p.line(plain, "  no error in %s", strings.Join(exact, ", "))
	}
	for _, assumption := range f.Assumptions {
		p.line(plain, "  assumes: %s", assumption)
	}
}

// rangesPhrase lists the ranges, and names a run of an array's elements that share one by its ends.
func rangesPhrase(parameters []analyze.Parameter) string {
	var phrases []string
	for len(parameters) > 0 {
		first, n := parameters[0], 1
		array, _, isElement := strings.Cut(first.Name, "[")
		for isElement && n < len(parameters) && strings.HasPrefix(parameters[n].Name, array+"[") &&
			parameters[n].Low == first.Low && parameters[n].High == first.High {
			n++
		}
		name := first.Name
		if n > 1 {
			name += "…" + parameters[n-1].Name
		}
		if first.Low == first.High {
			phrases = append(phrases, name+" = "+first.Low)
		} else if phrase := report.RangePhrase(first); strings.Contains(phrase, " to ") {
			phrases = append(phrases, name+" from "+phrase)
		} else {
			phrases = append(phrases, "any finite "+name)
		}
		parameters = parameters[n:]
	}
	return strings.Join(phrases, ", ")
}

func (p *printer) resultBound(b *analyze.ResultBound) {
	if p.put(bold, "  "+b.Result); b.Low != "" {
		p.put(plain, " lies from "+b.Low+" to "+b.High)
	} else {
		p.put(warning, ": nothing is proved")
		p.put(plain, ": "+p.obstacle(&b.Absolute))
	}
	p.endLine()
	p.errorBound("absolute", &b.Absolute, b.Low != "")
	p.errorBound("relative", &b.Relative, b.Low != "")
	var sources []string
	for _, source := range b.Sources {
		at := source.Location
		at.Column = 0
		text := fmt.Sprintf("%d%% %s", source.Percent, strings.TrimSpace(p.place(at)+" "+at.Instruction))
		if source.Branch {
			text += " (the branch may go either way)"
		}
		sources = append(sources, text)
	}
	if sources != nil {
		p.line(plain, "    the ceiling comes from: %s", strings.Join(sources, ", "))
	}
}

func (p *printer) obstacle(e *analyze.ErrorBound) string {
	if e.Location == nil {
		return e.Reason
	}
	return strings.TrimSpace(p.place(*e.Location)+" "+e.Location.Instruction) + ": " + e.Reason
}

func (p *printer) errorBound(measure string, e *analyze.ErrorBound, explain bool) {
	p.put(plain, "    "+measure+" error: ")
	if e.Reason == "" {
		p.put(bold, "at most "+e.Proved)
		p.put(plain, ", ")
	}
	p.put(plain, "worst found "+cmp.Or(e.Found, "none"))
	if e.Reason != "" && explain {
		p.put(plain, "; no ceiling, since "+e.Reason)
	}
	switch e.Verdict {
	case analyze.Proved:
		p.put(marker, "; the limit "+e.Limit+" is proved")
	case analyze.Unproved:
		p.put(warning, "; the limit "+e.Limit+" is not proved, nor refuted")
	case analyze.Refuted:
		p.put(warning, "; the limit "+e.Limit+" is refuted")
	}
	if p.endLine(); e.Found == "" || e.Found == "0" {
		return
	}
	const mostShown = 8 // the replay has them all
	if n := len(e.Arguments); n > 0 && n <= mostShown {
		p.line(plain, "      at %s", strings.Join(report.Assignments(e.Arguments), ", "))
	}
	if e.Replay != "" {
		p.line(faint, "      replay: %s", e.Replay)
	}
}
