package analyze_test

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

var (
	settingLine    = regexp.MustCompile(`^// (ranges|spec|ensure|where): (.*)`)
	definitionLine = regexp.MustCompile(`^\w+ (\w+)\(`)
	markedLine     = regexp.MustCompile(`; ?}? // ((?:suspect|off-spec|violation|unstable).*)|\) // ((?:suspect|off-spec|violation).*)`)
)

// readIntent returns the rules that a fixture's comments give, and what it wants on each line: a kind, and perhaps a mechanism.
func readIntent(t *testing.T, name string) (text string, rules []analyze.Rule, wanted map[int]string) {
	data, err := os.ReadFile("testdata/intent/" + name)
	if err != nil {
		t.Fatal(err)
	}
	wanted = map[int]string{}
	var rule analyze.Rule
	for i, line := range strings.Split(string(data), "\n") {
		if m := markedLine.FindStringSubmatch(line); m != nil {
			wanted[i+1] = m[1] + m[2]
		}
		if m := definitionLine.FindStringSubmatch(line); m != nil {
			rule.Function = m[1]
			rules, rule = append(rules, rule), analyze.Rule{}
		} else if m := settingLine.FindStringSubmatch(line); m != nil {
			switch m[1] {
			case "ranges":
				rule.Arguments = strings.Fields(m[2])
			case "spec":
				rule.Spec = m[2]
			case "ensure":
				rule.Ensure = append(rule.Ensure, m[2])
			default:
				rule.Where = m[2]
			}
		}
	}
	return string(data), rules, wanted
}

func TestIntentIsFoundOnItsLineAndNowhereElse(t *testing.T) {
	for _, name := range []string{"suspect.c", "deliberate.c", "discrete.c", "claims.c"} {
		t.Run(name, func(t *testing.T) {
			text, rules, wanted := readIntent(t, name)
			report, err := analyze.Run(context.Background(), testmodule.Text(t, name, text), analyze.Options{Rules: rules, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			found := map[int]bool{}
			for _, function := range report.Functions {
				if function.Status != analyze.Analyzed {
					t.Errorf("%s is %s: %s", function.Name, function.Status, function.Reason)
				}
				for _, f := range function.Findings {
					if f.Detail == "" || !f.IsWarning() {
						continue
					}
					got, want := fmt.Sprint(f.Kind, " ", f.Mechanism), wanted[f.Location.Line]
					if found[f.Location.Line] = true; want == "" || !strings.HasPrefix(got, want) {
						t.Errorf("%s, line %d: %s (%s), want %q", function.Name, f.Location.Line, got, f.Detail, want)
					}
				}
			}
			for line, want := range wanted {
				if !found[line] {
					t.Errorf("line %d: no %s", line, want)
				}
			}
		})
	}
}

// The floats lie twice as close below 4 as above it, so the two sides of the pole differ by log 2.
func TestAPoleIsNoJump(t *testing.T) {
	module := testmodule.Text(t, "pole.c", `#include <math.h>
double log_gap(double x) {
  double gap = 0.25 * x - 1;
  double rest = gap > 0 ? gap : -gap * x / 4;
  return x - log(rest > 0 ? rest : 1 - rest);
}`)
	report, err := analyze.Run(context.Background(), module, analyze.Options{Arguments: []string{"x=2:30"}, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range report.Functions[0].Findings {
		if f.Kind == analyze.Suspect {
			t.Errorf("line %d: %s", f.Location.Line, f.Detail)
		}
	}
}
