// Package html writes a report as one page that needs no script, network or other file.
package html

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	styleSheet string
)

type page struct {
	*analyze.Report
	Style               template.CSS
	Title, Against      string
	Summary             string
	Warnings, Gains     []*findingView
	Closest             []report.Entry
	Notes               []topicView
	Caveats, AllCaveats []string // the latter only if the former are folded
	Sources             []sourceView
}

// A topicView is the notes that have one reason.
type topicView struct {
	report.Help
	Findings []*findingView
}

type findingView struct {
	*analyze.Finding
	ID                         string
	Function                   *analyze.Function
	Excerpt                    []report.MarkedLine
	Witness                    report.Account
	Extent, Replay             string
	Calls, Why, Range, Spoiled string
	Folded, Was, ReplayOld     string
	Others                     []report.Entry
	Help, KindHelp             report.Help
	Figures                    []figure
}

// Write writes the page. Findings get plots if the report holds their samples.
func Write(w io.Writer, r *analyze.Report, files *source.Files) error {
	view := page{Report: r, Style: template.CSS(styleSheet), Title: strings.Join(r.Inputs, ", "), Summary: report.Summary(r)}
	var all []*findingView
	views := func(lines []report.Line) []*findingView {
		first := len(all)
		for _, line := range lines {
			all = append(all, newFindingView(r, line, files, "finding-"+strconv.Itoa(len(all)+1)))
		}
		return all[first:]
	}
	warnings, notes := report.Lines(r, false)
	gains, notes := report.Gains(notes)
	view.Warnings, view.Gains, view.Closest = views(warnings), views(gains), report.Closest(r)
	view.Against = report.Against(r.Comparison)
	for _, lines := range report.ByTopic(notes) {
		view.Notes = append(view.Notes, topicView{report.TopicHelp(report.Topic(lines[0][0].Finding)), views(lines)})
	}
	for _, loc := range r.UnusedIgnores {
		view.Caveats = append(view.Caveats, report.Place(loc)+": "+report.UnusedIgnore)
	}
	caveats, hidden := report.FoldedCaveats(r)
	for _, caveat := range caveats {
		view.Caveats = append(view.Caveats, caveat.Text)
	}
	if coverage := report.CoverageSentence(r); coverage != "" {
		view.Caveats = append(view.Caveats, coverage)
	}
	isSame := func(a, b report.Caveat) bool { return a.Text == b.Text }
	if all := report.Caveats(r); hidden > 0 || r.Comparison != nil && !slices.EqualFunc(all, caveats, isSame) {
		for _, caveat := range all {
			view.AllCaveats = append(view.AllCaveats, caveat.Text)
		}
	}
	view.Sources = annotate(all, files)

	parsed, err := template.New("page").Funcs(template.FuncMap{
		"assumed":    report.AssumedSentence,
		"unlikely":   report.UnlikelySentence,
		"settle":     report.SettleSentence,
		"why":        report.NoteSentence,
		"operations": report.Operations,
		"symptoms":   report.Symptoms,
		"brief":      report.Brief,
		"call_of":    report.Call,
		"code":       code,
		"contrasts":  report.Contrasts,
		"headline":   report.Headline,
		"count":      report.Count,
		"level":      report.Level,
		"witness":    report.WitnessSentence,
		"place":      report.Place,
		"range_of":   report.RangePhrase,
		"related":    func(r analyze.Related) string { return report.RelatedSentence(&r) },
	}).Parse(pageTemplate)
	if err != nil {
		return fmt.Errorf("the page's template: %w", err)
	}
	return parsed.Execute(w, view)
}

func newFindingView(r *analyze.Report, line report.Line, files *source.Files, id string) *findingView {
	function, finding := line[0].Function, line[0].Finding
	witness := &finding.Witnesses[0]
	view := &findingView{
		Finding:  finding,
		ID:       id,
		Function: function,
		Excerpt:  report.Excerpt(files, finding),
		Witness:  report.AccountOf(function, finding),
		Why:      report.NoteSentence(finding),
		Spoiled:  strings.Join(line.Spoiled(), ", "),
		Folded:   report.FoldedSentence(line, report.Place),
		Others:   line.OtherFaults(),
		Extent:   report.RegionSentence(finding),
		Replay:   report.Replay(r, function, witness),
		Calls:    report.CallPathSentence(finding, report.Place),
		Help:     report.MechanismHelp(finding.Mechanism),
		KindHelp: report.KindHelp(finding.Kind),
	}
	view.Was, view.ReplayOld = report.Replaced(finding), report.ReplayOld(r, function, finding)
	if finding.IsWarning() {
		view.Range = report.RangeHint(function, finding)
	}
	threshold := function.Threshold
	if threshold == "" {
		threshold = r.Settings.Threshold
	}
	for _, plot := range finding.Plots {
		if drawn, ok := draw(plot, finding, threshold); ok {
			if finding.Kind == analyze.OffSpec {
				drawn.Caption += ". The error is that from the spec, " + finding.Claim
			} else if finding.Kind == analyze.Changed {
				drawn.Caption += ". Both versions are held against the old one's exact result"
			}
			view.Figures = append(view.Figures, drawn)
		}
	}
	return view
}

// code makes source text printable, keeping its tabs.
func code(text string) string {
	parts := strings.Split(strings.TrimPrefix(text, "\ufeff"), "\t")
	for i, part := range parts {
		parts[i] = report.Printable(part)
	}
	return strings.Join(parts, "\t")
}
