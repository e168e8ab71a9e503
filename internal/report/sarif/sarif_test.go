package sarif_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	reader "github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/reporttest"
	"github.com/mgde-ir/mgde-ir/internal/report/sarif"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

// standardSchema returns the OASIS schema, which go-sarif holds in a constant that it does not export. Its own
// Validate would judge its re-encoding of a log, not our bytes.
func standardSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	folder := testtool.Run(t, "go", "list", "-f", "{{.Dir}}", reflect.TypeFor[reader.Report]().PkgPath())
	code, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(folder)), "schema.go"))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	text := code[bytes.IndexByte(code, '`')+1 : bytes.LastIndexByte(code, '`')]
	if err := compiler.AddResource("sarif.json", decode(t, text)); err != nil {
		t.Fatal(err)
	}
	return compiler.MustCompile("sarif.json")
}

func decode(t *testing.T, text []byte) any {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return document
}

// readBack writes a log, holds it against the standard's schema, and has go-sarif read it.
func readBack(t *testing.T, report *analyze.Report, files *source.Files) *reader.Run {
	t.Helper()
	var out bytes.Buffer
	if err := sarif.Write(&out, report, sarif.Options{Files: files, Root: reporttest.Root, Version: "1.2.3"}); err != nil {
		t.Fatal(err)
	}
	schema := standardSchema(t)
	if schema.Validate(decode(t, bytes.Replace(out.Bytes(), []byte(`"utf16CodeUnits"`), []byte(`"bytes"`), 1))) == nil {
		t.Fatal("the schema accepts a spoilt log")
	}
	log, err := reader.FromBytes(out.Bytes())
	if err := errors.Join(err, schema.Validate(decode(t, out.Bytes()))); err != nil {
		t.Fatalf("%v\n%s", err, &out)
	}
	return log.Runs[0]
}

func TestComparisonHasItsOwnRules(t *testing.T) {
	report, files := reporttest.Sample()
	run := readBack(t, reporttest.Compared(report, analyze.Worse, "expm1(x)"), files)
	result := run.Results[0]
	if rule := run.Tool.Driver.Rules[result.RuleIndex]; *result.RuleID != "worse" || *rule.ID != "worse" {
		t.Errorf("the rule is %s, and its index names %s", *result.RuleID, *rule.ID)
	}
	for _, want := range []string{"1.1102230246251565", "1.0000000000000007", "1.0000000000000004", "it was expm1(x)", "[the difference shows in exp(x)](1)"} {
		if !strings.Contains(*result.Message.Text, want) {
			t.Errorf("no %q in %s", want, *result.Message.Text)
		}
	}
}

func covered(region *reader.Region) string {
	line := utf16.Encode([]rune(strings.Split(reporttest.Source, "\n")[*region.StartLine-1]))
	return string(utf16.Decode(line[*region.StartColumn-1 : *region.EndColumn-1]))
}

func TestResults(t *testing.T) {
	report, files := reporttest.Sample()
	run := readBack(t, report, files)
	var got []string
	for _, result := range run.Results {
		rule := run.Tool.Driver.Rules[result.RuleIndex]
		if *rule.ID != *result.RuleID || *rule.Help.Text == "" {
			t.Errorf("%s points at the rule %s", *result.RuleID, *rule.ID)
		}
		got = append(got, result.Level+" "+*result.RuleID)
	}
	if want := "warning cancellation, note cancellation, warning unused-ignore"; strings.Join(got, ", ") != want {
		t.Fatalf("got %q, want %s", got, want)
	}
	first := run.Results[0]
	at := first.Locations[0].PhysicalLocation
	change := first.Fixes[0].ArtifactChanges[0].Replacements[0]
	for _, pair := range [][2]string{
		{*at.ArtifactLocation.URI, "src/gain%20%C3%A9.c"},
		{covered(at.Region), "exp(x) - 1"},
		{covered(first.RelatedLocations[0].PhysicalLocation.Region), "exp(x)"},
		{covered(change.DeletedRegion) + " => " + *change.InsertedContent.Text, "(exp(x) - 1) => expm1(x)"},
		{*run.Invocations[0].ToolExecutionNotifications[0].Message.Text, "spin was skipped: it never returns"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("got %q, want %q", pair[0], pair[1])
		}
	}
}

func TestFingerprintsSurviveMovedLines(t *testing.T) {
	report, files := reporttest.Sample()
	fingerprints := func() (all []string) {
		for _, result := range readBack(t, report, files).Results {
			all = append(all, result.PartialFingerprints["mgdeFinding/v1"])
		}
		return all
	}
	before := fingerprints()
	gain := &report.Functions[0]
	gain.Findings[0].Location.Line += 20
	gain.Findings[0].Location.Directory = "/another/checkout"
	gain.Findings = append(gain.Findings, gain.Findings[0])
	if after := fingerprints(); after[0] != before[0] || after[1] == after[0] || before[1] == before[0] {
		t.Errorf("before %q, after %q", before, after)
	}
}

func TestUnusualReportsStayValid(t *testing.T) {
	report, files := reporttest.HostileSample()
	if text := *readBack(t, report, files).Results[0].Message.Text; strings.Contains(text, "[a](b)") || !strings.Contains(text, "{{0}}") {
		t.Errorf("the user's text reads as a link or a placeholder: %s", text)
	}

	report, files = reporttest.Sample()
	report.Functions[0].Findings[0].Location = analyze.Location{Function: "gain", Instruction: "%3 = fsub"}
	report.Functions[4].Findings[0].Location.File = "/usr/include/wave.h"
	results := readBack(t, report, files).Results
	for i, want := range []string{"/my%20gain.bc", "file:///usr/include/wave.h"} {
		if got := *results[i].Locations[0].PhysicalLocation.ArtifactLocation.URI; !strings.HasSuffix(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}

	if results := readBack(t, &analyze.Report{}, files).Results; results == nil || len(results) > 0 {
		t.Errorf("an empty report has the results %v", results)
	}
}
