// Package sarif writes a report as SARIF 2.1.0, for code-scanning services and editors.
//
// Silenced findings are left out, not marked as suppressed, because not every service honours suppressions.
package sarif

import (
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

const (
	schema         = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
	rootID         = "%SRCROOT%"
	fingerprintKey = "mgdeFinding/v1"
	unusedIgnore   = "unused-ignore"
)

// Options say where the sources are and who writes.
type Options struct {
	Files   *source.Files
	Root    string // the repository's absolute path; files under it get relative URIs
	Version string
}

type builder struct {
	Options
	report      *analyze.Report
	rules       []reportingDescriptor
	occurrences map[string]int // by fingerprint
}

// Write writes one run, with a rule per mechanism and, for a comparison, one for each of its kinds.
func Write(w io.Writer, r *analyze.Report, options Options) error {
	b := builder{Options: options, report: r, rules: rules(), occurrences: map[string]int{}}
	if r.Comparison != nil {
		b.rules = append(b.rules, comparisonRules()...)
	}
	results := []result{}
	// Equal fingerprints are numbered in this order, which another witness cannot change.
	for _, entry := range slices.SortedStableFunc(slices.Values(report.Entries(r)), report.CompareByKindAndPlace) {
		results = append(results, b.finding(entry.Function, entry.Finding))
	}
	for _, loc := range r.UnusedIgnores {
		fingerprint := report.Fingerprint(&analyze.Function{}, &analyze.Finding{Location: loc, Operation: unusedIgnore})
		results = append(results, b.result(unusedIgnore, "warning", report.UnusedIgnore, b.wholeLine(loc), fingerprint))
	}
	return report.Encode(w, log{Schema: schema, Version: "2.1.0", Runs: []run{{
		Tool:               tool{toolComponent{Name: "mgde-ir", Version: options.Version, Rules: b.rules}},
		Invocations:        []invocation{{ExecutionSuccessful: !r.Interrupted, ToolExecutionNotifications: b.notifications()}},
		OriginalURIBaseIDs: map[string]artifactLocation{rootID: {Description: &message{Text: "The root of the repository."}}},
		ColumnKind:         "utf16CodeUnits",
		Results:            results,
	}}})
}

func rules() []reportingDescriptor {
	var all []reportingDescriptor
	for _, help := range report.Mechanisms() {
		example := fmt.Sprintf("// faulty\n%s\n// sound\n%s", help.Faulty, help.Sound)
		rule := ruleOf(help)
		rule.Help = message{Text: rule.Help.Text + "\n\n" + example, Markdown: rule.Help.Text + "\n\n```c\n" + example + "\n```"}
		all = append(all, rule)
	}
	return append(all, reportingDescriptor{
		ID:               unusedIgnore,
		Name:             "UnusedIgnoreComment",
		ShortDescription: message{Text: "An mgde-ignore comment silences nothing."},
		FullDescription:  message{Text: "The line has no finding, or the comment gives no reason."},
		Help:             message{Text: "Remove the comment, or write it as mgde-ignore: REASON."},
	})
}

func comparisonRules() (all []reportingDescriptor) {
	for _, kind := range []analyze.Kind{analyze.Changed, analyze.Worse, analyze.Better} {
		all = append(all, ruleOf(report.KindHelp(kind)))
	}
	return all
}

func ruleOf(help report.Help) reportingDescriptor {
	return reportingDescriptor{
		ID:               help.Name,
		Name:             "FloatingPoint" + strings.ToUpper(help.Name[:1]) + help.Name[1:],
		ShortDescription: message{Text: help.Summary},
		FullDescription:  message{Text: help.Detail},
		Help:             message{Text: help.Detail + "\n\n" + help.Remedy},
	}
}

func (b *builder) result(rule, level, text string, at location, fingerprint string) result {
	b.occurrences[fingerprint]++
	return result{
		RuleID:              rule,
		RuleIndex:           slices.IndexFunc(b.rules, func(r reportingDescriptor) bool { return r.ID == rule }),
		Level:               level,
		Message:             message{Text: text},
		Locations:           []location{at},
		PartialFingerprints: map[string]string{fingerprintKey: fmt.Sprintf("%s:%d", fingerprint, b.occurrences[fingerprint])},
	}
}

func (b *builder) finding(function *analyze.Function, finding *analyze.Finding) result {
	witness := &finding.Witnesses[0]
	sentences := []string{
		plainText(report.Headline(finding) + " (" + report.Tag(finding) + ")."),
		plainText(report.WitnessSentence(function, finding) + "."),
	}
	say := func(opening, rest string) {
		if rest != "" {
			sentences = append(sentences, plainText(opening+rest+"."))
		}
	}
	say("Before the edit it was ", report.Replaced(finding))
	say("It is ", report.RegionSentence(finding))
	say("It is ", report.NoteSentence(finding))
	say("It needs ", report.UnlikelySentence(finding))
	say("Here ", report.AssumedSentence(function))
	say("To settle it: ", report.SettleSentence(finding))
	var related []location
	// Some services show a related location only if the message links to it.
	relate := func(at location, text string) {
		at.ID, at.Message = len(related)+1, &message{Text: plainText(text)}
		related = append(related, at)
		sentences = append(sentences, fmt.Sprintf("[%s](%d).", linkText(text), at.ID))
	}
	for _, other := range append(report.Operations(finding), report.Symptoms(finding)...) {
		relate(b.expression(other.Location, other.Operation, other.Expression), report.RelatedSentence(&other))
	}
	for _, call := range finding.CallPath {
		relate(b.expression(call, "", ""), "called from "+call.Function)
	}
	var fixes []fix
	if advice := finding.Advice; advice != nil && advice.Rewrite != nil {
		sentences = append(sentences, plainText("Try "+report.RewriteSentence(advice.Rewrite)+"."))
		fixes = b.fixes(advice.Rewrite)
	} else if advice != nil {
		sentences = append(sentences, plainText(advice.Text))
	}
	at := b.expression(finding.Location, finding.Operation, finding.Expression)
	rule := string(finding.Mechanism)
	if report.Contrasts(finding) {
		rule = string(finding.Kind)
	}
	out := b.result(rule, report.Level(finding), strings.Join(sentences, "\n"), at, report.Fingerprint(function, finding))
	out.RelatedLocations, out.Fixes, out.Rank = related, fixes, finding.Harm
	out.Properties = &properties{
		Kind: string(finding.Kind), LevelReason: string(finding.LevelReason), Replay: report.Replay(b.report, function, witness),
		ReplayOld: report.ReplayOld(b.report, function, finding),
	}
	return out
}

func (b *builder) fixes(rewrite *analyze.Rewrite) []fix {
	span, ok := b.Files.Pasted(rewrite)
	if !ok {
		return nil
	}
	return []fix{{
		Description: message{Text: plainText("Use " + rewrite.Text)},
		ArtifactChanges: []artifactChange{{
			ArtifactLocation: b.artifact(rewrite.Location),
			Replacements:     []replacement{{b.region(rewrite.Location, span), message{Text: rewrite.Text}}},
		}},
	}}
}

func (b *builder) notifications() []notification {
	var all []notification
	for _, caveat := range report.Caveats(b.report) {
		n := notification{Level: "note", Message: message{Text: plainText(caveat.Text)}}
		if caveat.Gap {
			n.Level = "warning"
		}
		if caveat.Location != nil {
			n.Locations = []location{b.wholeLine(*caveat.Location)}
		} else if caveat.File != "" {
			n.Locations = []location{b.wholeLine(analyze.Location{File: caveat.File})}
		}
		all = append(all, n)
	}
	return all
}

// wholeLine locates a line. Without debug information it names the first input, since services need some file.
func (b *builder) wholeLine(loc analyze.Location) location {
	var at location
	if loc.Function != "" {
		at.LogicalLocations = []logicalLocation{{FullyQualifiedName: loc.Function, Kind: "function"}}
	}
	if inputs := b.report.Inputs; loc.File == "" && len(inputs) > 0 && inputs[0] != "-" {
		loc = analyze.Location{File: inputs[0]}
	}
	if loc.File != "" {
		at.PhysicalLocation = &physicalLocation{b.artifact(loc), &region{StartLine: max(loc.Line, 1)}}
	}
	return at
}

// expression narrows wholeLine to an expression if the source can be read; columns cannot be converted otherwise.
func (b *builder) expression(loc analyze.Location, operation, expression string) location {
	at := b.wholeLine(loc)
	if span, ok := b.Files.SpanLike(loc, operation, expression); ok {
		*at.PhysicalLocation.Region = b.region(loc, span)
	}
	return at
}

func (b *builder) region(loc analyze.Location, span source.Span) region {
	column := func(p source.Position) int {
		loc.Line = p.Line
		line, _ := b.Files.Line(loc)
		before := strings.TrimPrefix(line[:min(p.Column-1, len(line))], "\ufeff")
		return 1 + len(utf16.Encode([]rune(before)))
	}
	return region{span.Start.Line, column(span.Start), span.End.Line, column(span.End)}
}

func (b *builder) artifact(loc analyze.Location) artifactLocation {
	if relative, inside := report.RelativePath(b.Files, b.Root, loc); inside {
		return artifactLocation{URI: (&url.URL{Path: filepath.ToSlash(relative)}).String(), URIBaseID: rootID}
	}
	return artifactLocation{URI: (&url.URL{Scheme: "file", Path: filepath.ToSlash(b.Files.Resolve(loc))}).String()}
}

// plainText keeps the user's text from reading as a placeholder or a link.
func plainText(text string) string {
	return strings.NewReplacer("{", "{{", "}", "}}", "](", "] (").Replace(report.Printable(text))
}

func linkText(text string) string {
	return strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`).Replace(plainText(text))
}
