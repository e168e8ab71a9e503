package html

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/reporttest"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

// TestInChromium uses each page as testdata/drive.html says, which reports what went amiss.
func TestInChromium(t *testing.T) {
	browser := testtool.Path(t, "chromium", "chromium-browser", "google-chrome")
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	save := func(name string) func(*analyze.Report, *source.Files) {
		return func(r *analyze.Report, files *source.Files) {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(written(t, r, files)), 0o666); err != nil {
				t.Fatal(err)
			}
		}
	}
	save("sample.html")(reporttest.Sample())
	save("hostile.html")(reporttest.HostileSample())
	save("60.html")(manyWarnings(60))
	save("600.html")(manyWarnings(600))
	r, files := reporttest.Sample()
	save("compared.html")(reporttest.Compared(r, analyze.Worse, "expm1(x)"), files)
	for _, fault := range driveIn(t, browser, folder) {
		t.Error(fault)
	}
}

func written(t *testing.T, r *analyze.Report, files *source.Files) string {
	var page strings.Builder
	if err := Write(&page, r, files); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// manyWarnings adds to the sample until it has n warnings. That of gainI is in partI.c, with an error of I.
func manyWarnings(n int) (*analyze.Report, *source.Files) {
	r, files := reporttest.Sample()
	for i := 1; i < n; i++ {
		function := r.Functions[0]
		finding := function.Findings[0]
		function.Name, finding.Location.File = fmt.Sprint("gain", i), fmt.Sprintf("src/part%d.c", i)
		finding.Witnesses = slices.Clone(finding.Witnesses)
		finding.Witnesses[0].RelativeError = strconv.Itoa(i)
		function.Symbol, function.Findings = function.Name, []analyze.Finding{finding}
		files.Overlay(source.Path(finding.Location), []byte(reporttest.Source))
		r.Functions = append(r.Functions, function)
	}
	return r, files
}

func TestAddressesOutliveOtherFindingsAndAreDistinct(t *testing.T) {
	r, files := manyWarnings(3)
	want := newTable(r, files).Rows[2].ID
	r.Functions = r.Functions[len(r.Functions)-1:]
	twin := r.Functions[0].Findings[0]
	twin.Location.Line += 2
	r.Functions[0].Findings = append(r.Functions[0].Findings, twin)
	if rows := newTable(r, files).Rows; rows[0].ID != want || rows[1].ID == want {
		t.Errorf("got %s and %s, want %s and another", rows[0].ID, rows[1].ID, want)
	}
}

func TestComparisonKeepsTextAsText(t *testing.T) {
	report, files := reporttest.HostileSample()
	reporttest.Compared(report, analyze.Changed, reporttest.Hostile)
	report.Comparison.With, report.Functions[0].Findings[0].Witnesses[0].ReferenceBefore = []string{reporttest.Hostile}, "<script>"
	got := written(t, report, files)
	if strings.Count(got, "<script>") != 1 || strings.ContainsAny(got, "\x1b\u202e") || !strings.Contains(got, "Before the edit: <code>&lt;/code&gt;") {
		t.Errorf("the user's text is not escaped:\n%s", got)
	}
}

func driveIn(t *testing.T, browser, folder string) (faults []string) {
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--allow-file-access-from-files", "--user-data-dir=" + filepath.Join(folder, "profile"),
		"--virtual-time-budget=60000", "--dump-dom", "file://" + filepath.Join(folder, "drive.html"),
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium refuses to start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var log bytes.Buffer
	command := exec.CommandContext(ctx, browser, args...)
	command.Stderr = &log
	dom, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &log)
	}
	_, text, _ := strings.Cut(string(dom), ">faults:")
	if err := json.NewDecoder(strings.NewReader(text)).Decode(&faults); err != nil {
		t.Fatalf("%v\n%s\n%s", err, dom, &log)
	}
	return faults
}

func TestAxisSuitsTheSamples(t *testing.T) {
	const root = 0.41151684606748806
	var even, byDecade, byUlps []float64
	for i := range 41 {
		even = append(even, float64(i-20)/10)
		byDecade = append(byDecade, math.Pow10(10*i-300))
		byUlps = append(byUlps, root+math.Copysign(math.Ldexp(1, max(i-20, 20-i)-54), float64(i-20)))
	}
	if a := chooseAxis(even, 0.5); a.origin != 0 || a.unit != 0 || a.place(0) != (left+right)/2 {
		t.Errorf("evenly spaced samples got %+v", a)
	}
	if a := chooseAxis(byDecade, 1e-15); a.origin != 0 || a.unit == 0 || a.place(1e-100) != (left+right)/2 {
		t.Errorf("samples by decade got %+v", a)
	}
	if a := chooseAxis(byUlps, root); a.origin != root || a.unit == 0 || a.place(root) != (left+right)/2 {
		t.Errorf("samples around a root got %+v", a)
	}
}

func TestEverySampleLandsInsideThePlot(t *testing.T) {
	values := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 5e-324, -5e-324, 1, 1 + 0x1p-52, math.MaxFloat64, -math.MaxFloat64}))
	rapid.Check(t, func(t *rapid.T) {
		xs := rapid.SliceOfN(values, 2, 8).Draw(t, "xs")
		slices.Sort(xs)
		plot := analyze.Plot{Argument: "x"}
		for i, x := range xs {
			relativeError := []string{"0", "NaN", "+Inf", "1e-5", "1e+400"}[i%5]
			plot.Points = append(plot.Points, analyze.PlotPoint{X: strconv.FormatFloat(x, 'g', -1, 64), RelativeError: relativeError})
		}
		witness := analyze.Witness{Arguments: []analyze.Argument{{Name: "x", Value: plot.Points[1].X}}}
		f, drawn := draw(plot, &analyze.Finding{Witnesses: []analyze.Witness{witness}}, "0.001")
		if drawn != (xs[0] < xs[len(xs)-1]) {
			t.Fatalf("drawn = %v", drawn)
		}
		for _, dot := range strings.Split(f.Right+f.Wrong, "M")[1:] {
			x, y, _ := strings.Cut(strings.TrimSuffix(dot, "h0"), " ")
			if x, y := report.Number(x), report.Number(y); !(left <= x && x <= right && top <= y && y <= bottom) {
				t.Fatalf("a dot lies at %s", dot)
			}
		}
	})
}
