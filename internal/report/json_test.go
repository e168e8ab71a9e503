package report_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/reporttest"
)

func schema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	compiled, err := jsonschema.NewCompiler().Compile("../../docs/report.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return compiled
}

func validate(t *testing.T, text string) error {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return schema(t).Validate(document)
}

func encode(t *testing.T, r *analyze.Report) string {
	t.Helper()
	var out strings.Builder
	if err := report.WriteJSON(&out, r); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func read(t *testing.T, text string) (*analyze.Report, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saved.json")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return report.ReadJSON(path)
}

func TestSchemaAcceptsWhatIsWritten(t *testing.T) {
	sample, _ := reporttest.Sample()
	text := encode(t, sample)
	for _, text := range []string{text, encode(t, &analyze.Report{Version: 1, Settings: sample.Settings})} {
		if err := validate(t, text); err != nil {
			t.Error(err)
		}
	}
	for old, spoilt := range map[string]string{`"1e-15"`: `1e-15`, `"0.1102"`: `"11%"`, `"unstable"`: `"bad"`, `"reason": "it never`: `"why": "`} {
		if validate(t, strings.Replace(text, old, spoilt, 1)) == nil {
			t.Errorf("the schema accepts %s in place of %s", spoilt, old)
		}
	}
}

// The schema allows unknown fields, so validation alone would let an undocumented one through.
func TestSchemaAndManualNameEveryField(t *testing.T) {
	manual, err := os.ReadFile("../../docs/json.md")
	if err != nil {
		t.Fatal(err)
	}
	var compare func(typ reflect.Type, s *jsonschema.Schema)
	compare = func(typ reflect.Type, s *jsonschema.Schema) {
		switch {
		case s.Ref != nil:
			compare(typ, s.Ref)
		case typ.Kind() == reflect.Pointer:
			compare(typ.Elem(), s)
		case typ.Kind() == reflect.Slice:
			compare(typ.Elem(), s.Items2020)
		case typ.Kind() == reflect.Struct:
			if len(s.Properties) != typ.NumField() {
				t.Errorf("%s has %d fields, and its schema %d", typ, typ.NumField(), len(s.Properties))
			}
			for field := range typ.Fields() {
				name, _, optional := strings.Cut(field.Tag.Get("json"), ",")
				if s.Properties[name] == nil || slices.Contains(s.Required, name) == optional {
					t.Errorf("the schema lacks %s.%s, or is wrong about whether it is required", typ, name)
					continue
				}
				if !bytes.Contains(manual, []byte("`"+name+"`")) {
					t.Errorf("docs/json.md does not mention %s.%s", typ, name)
				}
				compare(field.Type, s.Properties[name])
			}
		}
	}
	compare(reflect.TypeFor[analyze.Report](), schema(t))
}

// testdata/version1.json is frozen: users keep such files as baselines.
func TestVersion1StaysReadable(t *testing.T) {
	const path = "testdata/version1.json"
	saved, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := validate(t, string(saved)); err != nil {
		t.Error(err)
	}
	r, err := report.ReadJSON(path)
	if err != nil {
		t.Fatal(err)
	}
	var before, after any
	if json.Unmarshal(saved, &before) != nil || json.Unmarshal([]byte(encode(t, r)), &after) != nil {
		t.Fatal("not JSON")
	}
	if diff := cmp.Diff(before, after); diff != "" {
		t.Errorf("reading and writing changes the report:\n%s", diff)
	}
	first := report.Entries(r)[0]
	if got, want := report.Fingerprint(first.Function, first.Finding), "39b221127f31466dca9a018c401b253c"; got != want {
		t.Errorf("the fingerprint is %s, and was %s: every alert in code scanning would reopen", got, want)
	}
}

func TestReadJSONTakesWhatPowerShellSaves(t *testing.T) {
	sample, _ := reporttest.Sample()
	want := encode(t, sample)
	wide := []byte{0xff, 0xfe}
	for _, r := range strings.ReplaceAll(want, "\n", "\r\n") {
		wide = append(wide, byte(r), byte(r>>8))
	}
	for _, text := range []string{string(wide), "\ufeff" + want} {
		if r, err := read(t, text); err != nil || encode(t, r) != want {
			t.Errorf("%q...: %v", text[:8], err)
		}
	}
}

func TestReadJSONNamesTheFileAndTheCause(t *testing.T) {
	withFinding := func(finding string) string {
		return `{"version":1,"functions":[{"symbol":"f","status":"analyzed","findings":[` + finding + `]}]}`
	}
	for text, want := range map[string]string{
		"":                                    "not a JSON report",
		"gain.c:4:20: warning":                "not a JSON report",
		"{\n\"version\": 1,\n\"functions\":[": "line 3: unexpected end",
		`{"version": "2.1.0"}`:                `not an mgde-ir report: "version" cannot be a JSON string`,
		`{"version": 2, "functions": {}}`:     "has version 2",
		`{"version": 1}`:                      `needs "version": 1 and "functions"`,
		`{"version":1,"functions":[null]}`:    "function 1 has no symbol",
		`{"version":1,"functions":[],"shard":{"index":3,"count":2}}`: "no shard 3 of 2",
		withFinding(`{"kind":"odd"}`):                                `finding 1: unknown kind "odd"`,
		withFinding(`{"kind":"unstable","mechanism":"domain"}`):      "no witness",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "saved.json: ") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
