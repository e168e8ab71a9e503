// Package html writes a report as one page that needs no network or other file: a table of findings, each of
// which is shown in full when the address names it.
package html

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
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
	//go:embed page.js
	script string
)

type page struct {
	*analyze.Report
	table
	Style                   template.CSS
	Script                  template.JS
	ScriptHash              string // the page's policy lets no other script run
	Title, Against, Summary string
	Coverage                coverageView
}

type findingView struct {
	*analyze.Finding
	ID, Group                  string
	Rank                       int
	Function                   *analyze.Function
	Listing                    []report.MarkedLine
	Witness                    report.Account
	Extent, Replay             string
	Calls, Why, Range, Spoiled string
	Folded, Was, ReplayOld     string
	Others                     []report.Entry
	Help, KindHelp, ReasonHelp report.Help
	Figures                    []figure
}

// Write writes the page. Findings get plots if the report holds their samples.
func Write(w io.Writer, r *analyze.Report, files *source.Files) error {
	hash := sha256.Sum256([]byte(script))
	view := page{
		Report: r, table: newTable(r, files), Coverage: newCoverageView(r),
		Style: template.CSS(styleSheet), Script: template.JS(script), ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
		Title: strings.Join(r.Inputs, ", "), Against: report.Against(r.Comparison), Summary: report.Summary(r),
	}
	parsed, err := template.New("page").Funcs(template.FuncMap{
		"assumed":      report.AssumedSentence,
		"unlikely":     report.UnlikelySentence,
		"settle":       report.SettleSentence,
		"tag":          report.Tag,
		"interruption": func() string { return report.Interruption },
		"operations":   report.Operations,
		"symptoms":     report.Symptoms,
		"brief":        report.Brief,
		"call_of":      report.Call,
		"code":         code,
		"contrasts":    report.Contrasts,
		"headline":     report.Headline,
		"count":        report.Count,
		"level":        report.Level,
		"witness":      report.WitnessSentence,
		"place":        report.Place,
		"range_of":     report.RangePhrase,
		"related":      func(r analyze.Related) string { return report.RelatedSentence(&r) },
	}).Parse(pageTemplate)
	if err != nil {
		return fmt.Errorf("the page's template: %w", err)
	}
	return parsed.Execute(w, view)
}

func newFindingView(r *analyze.Report, line report.Line, files *source.Files) *findingView {
	function, finding := line[0].Function, line[0].Finding
	witness := &finding.Witnesses[0]
	view := &findingView{
		Finding:  finding,
		Function: function,
		Listing:  listing(line[0], files),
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
	} else if finding.LevelReason != "" {
		view.ReasonHelp = report.TopicHelp(report.Topic(finding))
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
