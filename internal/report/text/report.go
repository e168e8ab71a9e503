package text

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// WriteReport writes the warnings, then the notes, the closest first, then what was not covered, then a summary line.
func WriteReport(w io.Writer, r *analyze.Report, options Options) error {
	p := newPrinter(w, options)
	warnings, notes := report.Lines(r, options.All)
	for _, line := range warnings {
		p.fault(r, line)
	}
	for _, loc := range r.UnusedIgnores {
		p.prefix(&loc, "warning")
		p.line(plain, "%s [unused-ignore]", report.UnusedIgnore)
	}
	p.notes(r, notes)
	if len(warnings) > 1 && r.Comparison == nil && slices.ContainsFunc(warnings, func(l report.Line) bool { return l[0].HasFreeArgument() }) {
		p.remark(report.NoRanges)
	}
	p.coverage(r)
	p.costs(r)
	p.line(bold, "%s", report.Summary(r))
	return p.out.Flush()
}

// nearMiss writes a note that came close to a warning.
func (p *printer) nearMiss(entry report.Entry) {
	finding := entry.Finding
	p.prefix(&finding.Location, "note")
	p.line(plain, "nearly a warning: %s [%s]", report.Headline(finding), report.Tag(finding))
	p.witness(report.AccountOf(entry.Function, finding))
	p.sentences(cmp.Or(report.UnlikelySentence(finding), report.NoteSentence(finding)), report.AssumedSentence(entry.Function))
	p.detail("was", report.Replaced(finding))
	p.detail("settle", report.SettleSentence(finding))
	p.endLine()
}

func (p *printer) sentences(sentences ...string) {
	for _, sentence := range sentences {
		if sentence != "" {
			p.line(plain, "  %s", sentence)
		}
	}
}

// notes writes out the closest and those that were asked for, and counts the rest.
func (p *printer) notes(r *analyze.Report, notes []report.Line) {
	closest := report.Closest(r)
	for _, entry := range closest {
		p.nearMiss(entry)
	}
	var folded []report.Line
	for _, line := range notes {
		finding := line[0].Finding
		switch {
		case !p.All && (p.Fails == nil || !slices.ContainsFunc(line, func(e report.Entry) bool { return p.Fails(e.Finding) })):
			if !slices.ContainsFunc(line, func(e report.Entry) bool { return slices.Contains(closest, e) }) {
				folded = append(folded, line)
			}
		case report.Seriousness(finding.Kind) > report.Seriousness(analyze.IllConditioned), finding.Kind == analyze.Better:
			p.fault(r, line)
		default:
			for _, entry := range line {
				p.headline(entry.Finding)
				p.line(plain, ": %s", report.WitnessSentence(entry.Function, entry.Finding))
				p.sentences(report.UnlikelySentence(entry.Finding), report.AssumedSentence(entry.Function))
			}
		}
	}
	if r.Comparison != nil {
		gains, rest := report.Gains(folded)
		p.gains(gains)
		p.slightGaps(rest)
		return
	}
	for _, lines := range report.ByTopic(folded) {
		finding := lines[0][0].Finding
		topic := report.Topic(finding)
		if brief := report.TopicHelp(topic).Brief; len(lines) == 1 {
			p.prefix(&finding.Location, "note")
			p.line(plain, "%s; %s [%s] (--all shows it)", report.Headline(finding), brief, topic)
			p.sentences(report.UnlikelySentence(finding))
		} else {
			p.remark(fmt.Sprintf("%d lines where %s [%s] (--all shows them)", len(lines), brief, topic))
		}
	}
}

func (p *printer) coverage(r *analyze.Report) {
	caveats, hidden := report.FoldedCaveats(r)
	if p.All {
		caveats, hidden = report.Caveats(r), 0
	}
	for _, caveat := range caveats {
		p.prefix(caveat.Location, "note")
		p.line(plain, "%s", caveat.Text)
	}
	if hidden > 0 {
		p.remark("--all lists " + report.Count(hidden, "more remark") + " on what was left out or assumed")
	}
	// A comparison of edited source names the edits that no run reached instead.
	if c := r.Comparison; p.All || c == nil && len(r.Functions) > 1 || c != nil && report.OfBuilds(c) {
		p.remark(report.CoverageSentence(r))
	}
}

func (p *printer) uncompiled(files []analyze.Uncompiled) {
	for _, caveat := range report.UncompiledCaveats(files, false) {
		p.remark(caveat.Text)
	}
}

func (p *printer) costs(r *analyze.Report) {
	rows := [][]string{{"share", "steps", "runs", "function"}}
	for _, cost := range report.Costliest(r, p.Slowest) {
		f := cost.Function
		rows = append(rows, []string{fmt.Sprintf("%.1f%%", 100*cost.Share), fmt.Sprint(f.Steps), fmt.Sprint(f.Evaluations), f.Name})
	}
	if len(rows) > 1 {
		p.remark("these cost most; narrower ranges or a lower --effort make them cheaper")
		p.table("  ", rows, func(int) style { return plain })
	}
}

func (p *printer) remark(text string) {
	if text != "" {
		p.prefix(nil, "note")
		p.line(plain, "%s", text)
	}
}

func (p *printer) prefix(loc *analyze.Location, severity string) {
	if loc != nil {
		p.put(bold, p.place(*loc)+": ")
	}
	if severity == "warning" {
		p.put(warning, "warning: ")
	} else {
		p.put(note, severity+": ")
	}
}

func (p *printer) headline(finding *analyze.Finding) {
	p.prefix(&finding.Location, report.Level(finding))
	p.put(bold, report.Headline(finding))
	p.put(plain, " ["+report.Tag(finding)+"]")
}

// fault writes a line's first finding in full, and the others in short.
func (p *printer) fault(r *analyze.Report, line report.Line) {
	function, finding := line[0].Function, line[0].Finding
	p.headline(finding)
	p.endLine()
	for _, line := range report.Excerpt(p.Files, finding) {
		p.excerpt(line)
	}
	p.witness(report.AccountOf(function, finding))
	p.sentences(report.RegionSentence(finding), report.NoteSentence(finding), report.UnlikelySentence(finding),
		report.AssumedSentence(function), report.FoldedSentence(line, p.place))
	p.detail("was", report.Replaced(finding))
	p.detail("at", finding.Location.Instruction)
	p.detail("via", report.CallPathSentence(finding, p.place))
	const mostRelated = 3
	for i, related := range report.Operations(finding) {
		if !p.All && (i >= mostRelated || i > 1 && related.Role == analyze.Amplifier) {
			continue
		}
		p.detail("see", p.place(related.Location)+": "+report.RelatedSentence(&related))
	}
	for _, other := range line.OtherFaults() {
		text := report.Headline(other.Finding) + " [" + report.Tag(other.Finding) + "]"
		if p.All || other.Finding.Claim != "" {
			text += ": " + report.WitnessSentence(other.Function, other.Finding)
		}
		p.detail("also", text)
	}
	if spoiled := line.Spoiled(); len(spoiled) > 0 {
		p.detail("spoils", report.Count(len(spoiled), "other function")+": "+report.SomeOf(spoiled))
	}
	if advice := finding.Advice; advice != nil && advice.Rewrite != nil {
		p.detail("try", report.RewriteSentence(advice.Rewrite))
	} else if advice != nil {
		p.detail("advice", advice.Text)
	}
	if finding.IsWarning() {
		p.detail("range", report.RangeHint(function, finding))
	}
	p.detail("settle", report.SettleSentence(finding))
	p.detail("replay", report.Replay(r, function, &finding.Witnesses[0]))
	p.detail("before", report.ReplayOld(r, function, finding))
	p.endLine()
}

func (p *printer) witness(account report.Account) {
	const width = 110
	if account.Scenario != "" {
		p.line(plain, "  %s:", account.Scenario)
	}
	p.line(plain, "  %s", account.Sentence)
	for rest := account.Inputs; rest != ""; {
		var row string
		row, rest = breakList(rest, width)
		p.line(plain, "    %s", row)
	}
}

// breakList ends a row within width if it can, at the comma that lies in fewest braces.
func breakList(list string, width int) (row, rest string) {
	at, least, depth := len(list), math.MaxInt, 0
	for i := 0; i < len(list) && len(list) > width && (i < width || at == len(list)); i++ {
		switch {
		case list[i] == '{':
			depth++
		case list[i] == '}':
			depth--
		case strings.HasPrefix(list[i:], ", ") && (depth <= least || at < width/3):
			at, least = i+1, depth
		}
	}
	return list[:at], strings.TrimPrefix(list[at:], " ")
}

func (p *printer) detail(label, text string) {
	if text != "" {
		p.put(faint, fmt.Sprintf("  %-8s", label+":"))
		p.line(plain, "%s", text)
	}
}

func (p *printer) excerpt(line report.MarkedLine) {
	before := visible(line.Before)
	from, to := cells(before), cells(visible(line.Before+line.Marked))
	underline := []byte(strings.Repeat("~", to-from))
	if line.Caret >= 0 {
		if at := cells(visible(line.Before+line.Marked[:line.Caret])) - from; at < len(underline) {
			underline[at] = '^'
		}
	}
	gutter := fmt.Sprintf("%5d", line.Number)
	p.line(plain, "%s | %s", gutter, visible(line.Before+line.Marked+line.After))
	p.put(plain, strings.Repeat(" ", len(gutter))+" | "+strings.Repeat(" ", from))
	p.line(marker, "%s", underline)
}

// visible returns the start of a source line as it will be shown, with tabs expanded.
func visible(source string) string {
	const tabStop = 8
	var shown strings.Builder
	for i, part := range strings.Split(strings.TrimPrefix(source, "\ufeff"), "\t") {
		if i > 0 {
			shown.WriteString(strings.Repeat(" ", tabStop-cells(shown.String())%tabStop))
		}
		shown.WriteString(report.Printable(part))
	}
	return shown.String()
}
