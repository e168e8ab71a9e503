package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/cli/usage"
)

// A request is what a command line asks for.
type request struct {
	operands  []string
	afterDash []string // compiler flags, or for eval the arguments' values

	options       analyze.Options
	cache         string
	seedGiven     bool
	config        string
	exclude       []string
	compilerFlags []string
	base          string
	staged        bool
	with          []string
	diff          bool

	format     string
	output     string
	colour     string
	sourceRoot string
	baseline   string
	failOn     string
	strict     bool
	slowest    int

	savedReport string
	runsCargo   bool
	help        bool
}

// choiceFlags choose functions and say how they are called.
func (r *request) choiceFlags() []usage.Flag {
	o := &r.options
	return []usage.Flag{
		{Name: "function", Short: "f", Value: "GLOB", Repeatable: true, Set: appendTo(&o.Functions),
			Help: "choose functions by symbol or source name; by default, those of your own files that compute in floating point"},
		{Name: "exclude", Value: "GLOB", Repeatable: true, Set: r.addExcluded,
			Help: "link the functions of these source files or folders, but do not choose them"},
		{Name: "arg", Value: "NAME=LO:HI", Repeatable: true, Set: appendTo(&o.Arguments),
			Help: "restrict an argument to a range, or pin it with NAME=VALUE; NAME is a source name, a path such as p.mass, or a position from 1"},
		{Name: "result", Value: "GLOB", Repeatable: true, Set: appendTo(&o.Results),
			Help: "judge only these outputs: ret, or a path such as result.val"},
		{Name: "where", Value: "EXPR", Set: r.addCondition, Repeatable: true,
			Help: "keep to this condition on arguments and outputs, or to a shape: unit(v), rotation(m), sorted(v)"},
		{Name: "spec", Value: "EXPR", Set: r.setSpec,
			Help: "the true result, as an expression in the arguments; finds faults that exact arithmetic shares"},
		{Name: "ensure", Value: "EXPR", Set: r.addProperty, Repeatable: true,
			Help: "a condition on arguments and outputs that must hold, or increasing(x) or decreasing(x)"},
		{Name: "run", Value: "GLOB", Repeatable: true, Set: appendTo(&o.Run),
			Help: "run these entry points, main or tests, and start the search from the calls that they make"},
		{Name: "threshold", Value: "X", Set: positive(&o.Threshold),
			Help: "the relative error above which a result is wrong (default 1e-3)"},
		{Name: "array-length", Value: "N", Set: count(&o.ArrayLength),
			Help: "the length of arrays whose length the code does not fix"},
		{Name: "fma", Choices: []string{"target", "on", "off"}, Set: r.setFusion,
			Help: "whether a*b + c rounds once where the compiler may fuse it (default: as on the module's target)"},
		{Name: "config", Value: "FILE", Set: path(&r.config),
			Help: "read settings from FILE, not from the mgde.toml found upward from the first input"},
	}
}

// searchFlags decide which witnesses are found.
func (r *request) searchFlags() []usage.Flag {
	o := &r.options
	return []usage.Flag{
		{Name: "method", Choices: []string{"default", "paper"}, Set: word(&o.Method),
			Help: "the search; paper is the three steps of the MGDE paper and no more"},
		{Name: "effort", Value: "X", Set: positive(&o.Effort), Help: "multiply the search's budget by X (default 1)"},
		{Name: "seed", Value: "N", Set: r.setSeed, Help: "the seed of the search's random starts (default 1)"},
		{Name: "all", Set: toggle(&o.All), Help: "show every note in full, and also look for sensitive operations, whose results are right"},
	}
}

// runFlags say how a search of many functions is carried out, and what it keeps.
func (r *request) runFlags() []usage.Flag {
	o := &r.options
	return []usage.Flag{
		r.jobsFlag(),
		{Name: "shard", Value: "I/N", Set: r.setShard, Help: "analyse part I of N, counting from 1; merge joins the parts"},
		{Name: "cache", Value: "DIR", Set: path(&r.cache),
			Help: "keep bitcode and results in DIR, and compile and search only what an edit can have changed"},
		{Name: "plots", Set: toggle(&o.Plots), Help: "keep plot samples in a JSON report, for merge --format html"},
		{Name: "fpcore", Set: toggle(&o.FPCore), Help: "keep FPCore forms in a JSON report, for merge --format fpcore"},
	}
}

// verdictFlags say what a finished report shows and what it fails on.
func (r *request) verdictFlags() []usage.Flag {
	return []usage.Flag{
		{Name: "fail-on", Choices: []string{"warning", "unstable", "ill-conditioned"}, Set: word(&r.failOn),
			Help: "exit with 1 on any warning, or on a finding of this kind or worse, be it a warning or a note"},
		r.strictFlag(),
		{Name: "baseline", Value: "FILE", Set: path(&r.baseline),
			Help: "show, and fail on, only the findings that this JSON report does not hold"},
		{Name: "slowest", Value: "N", Set: count(&r.slowest), Help: "end a text report with the N functions that cost most"},
		{Name: "source-root", Value: "DIR", Set: path(&r.sourceRoot),
			Help: "what paths in SARIF are relative to (default: the Git repository around the working folder)"},
	}
}

func (r *request) jobsFlag() usage.Flag {
	return usage.Flag{Name: "jobs", Short: "j", Value: "N", Set: count(&r.options.Jobs),
		Help: "use N threads, and at most N compilers at once (default: one per core)"}
}

func (r *request) strictFlag() usage.Flag {
	return usage.Flag{Name: "strict", Set: toggle(&r.strict), Help: "exit with 1 if a file did not compile or a chosen function was skipped"}
}

func (r *request) outputFlags(formats ...string) []usage.Flag {
	return []usage.Flag{
		{Name: "format", Choices: formats, Set: word(&r.format), Help: "the form of the output (default text)"},
		{Name: "output", Short: "o", Value: "FILE", Set: path(&r.output),
			Help: "write to FILE, which is replaced whole or not at all"},
		{Name: "color", Choices: []string{"auto", "always", "never"}, Set: word(&r.colour),
			Help: "colour text; auto does so on a terminal, unless NO_COLOR is set"},
	}
}

func (r *request) addExcluded(glob string) error {
	r.exclude = append(r.exclude, glob)
	return path(new(string))(glob)
}

func (r *request) addCondition(text string) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("the condition is empty")
	}
	if r.options.Where != "" {
		text = fmt.Sprintf("(%s) && (%s)", r.options.Where, text)
	}
	r.options.Where = text
	return nil
}

func (r *request) setSpec(text string) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("the expression is empty")
	}
	if r.options.Spec != "" {
		return errors.New("there can be only one; give each function its own in mgde.toml")
	}
	r.options.Spec = text
	return nil
}

func (r *request) addProperty(text string) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("the condition is empty")
	}
	r.options.Ensure = append(r.options.Ensure, text)
	return nil
}

func (r *request) setFusion(text string) error {
	r.options.FMA = analyze.Fusion(text)
	if text == "target" {
		r.options.FMA = analyze.FuseAsTarget
	}
	return nil
}

func (r *request) setSeed(text string) error {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return errors.New("it must be a whole number from 0")
	}
	r.options.Seed, r.seedGiven = seed, true
	return nil
}

func (r *request) setShard(text string) error {
	var shard analyze.Shard
	index, total, _ := strings.Cut(text, "/")
	if count(&shard.Index)(index) != nil || count(&shard.Count)(total) != nil || shard.Index > shard.Count {
		return errors.New("it must be I/N with I from 1 to N, such as 1/4")
	}
	r.options.Shard = &shard
	return nil
}

func word[T ~string](target *T) func(string) error {
	return func(text string) error {
		*target = T(text)
		return nil
	}
}

// path refuses the empty name, which is usually an unset shell variable.
func path(target *string) func(string) error {
	return func(text string) error {
		if *target = text; text == "" {
			return errors.New("the name is empty")
		}
		return nil
	}
}

func appendTo(target *[]string) func(string) error {
	return func(text string) error {
		*target = append(*target, text)
		return nil
	}
}

func toggle(target *bool) func(string) error {
	return func(text string) (err error) {
		if *target, err = strconv.ParseBool(text); err != nil {
			return errors.New("it must be true or false")
		}
		return nil
	}
}

func count(target *int) func(string) error {
	return func(text string) (err error) {
		if *target, err = strconv.Atoi(text); err != nil || *target < 1 {
			return errors.New("it must be a whole number from 1")
		}
		return nil
	}
}

func positive(target *float64) func(string) error {
	return func(text string) (err error) {
		if *target, err = strconv.ParseFloat(text, 64); err != nil || !(*target > 0) || math.IsInf(*target, 0) {
			return errors.New("it must be a finite number above 0")
		}
		return nil
	}
}
