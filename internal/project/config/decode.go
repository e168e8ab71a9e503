package config

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/pelletier/go-toml/v2"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
)

// A decoder checks generic TOML values, so that each fault is worded for the user and has its line. It keeps the
// fault that comes first in the file.
type decoder struct {
	path  string
	lines map[string]int
	err   *Error
}

// A table hands out its values by key, and remembers which keys were asked for.
type table struct {
	*decoder
	prefix string // of its keys in lines
	values map[string]any
	known  []string
}

func decode(path string, text []byte) (*Config, error) {
	var values map[string]any
	if err := toml.Unmarshal(text, &values); err != nil {
		line := 1
		if placed, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ = placed.Position()
		}
		return nil, &Error{path, line, "not valid TOML: " + strings.TrimPrefix(err.Error(), "toml: ")}
	}
	d := &decoder{path: path, lines: keyLines(text)}
	top := &table{decoder: d, values: values}
	c := &Config{Path: path}

	var dropped []string
	c.CompilerFlags, dropped = compile.Filter(top.flags("compiler_flags"), filepath.Dir(path))
	if len(dropped) > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%s: left out compiler flags that a project may not set: %q",
			top.origin("compiler_flags"), dropped))
	}
	c.options = analyze.Options{
		Functions: top.list("functions"),
		Run:       top.list("run"),
		Method:    analyze.Method(top.choice("method", string(analyze.DefaultMethod), string(analyze.PaperMethod))),
		Seed:      uint64(top.integer("seed", 0)),
		Effort:    top.positive("effort"),
	}
	if c.Exclude = top.list("exclude"); slices.Contains(c.Exclude, "") {
		top.fail("exclude", "a glob in exclude is empty")
	}
	if fma := top.choice("fma", "target", string(analyze.FuseAlways), string(analyze.FuseNever)); fma != "target" {
		c.options.FMA = analyze.Fusion(fma)
	}
	// As options these would outrank the rules, so they become the first rule.
	all := analyze.Rule{
		Function: "*", Threshold: top.positive("threshold"), ArrayLength: int(top.integer("array_length", 1)),
		MaxError: top.positive("max_error"), MaxRelativeError: top.positive("max_relative_error"), LibmULPs: top.positive("libm_ulps"),
	}
	if all.Threshold != 0 || all.ArrayLength != 0 || all.MaxError != 0 || all.MaxRelativeError != 0 || all.LibmULPs != 0 {
		all.Origin = path
		c.options.Rules = append(c.options.Rules, all)
	}
	for _, t := range top.tables("function") {
		c.options.Rules = append(c.options.Rules, t.rule())
	}
	top.rejectUnknown()
	if d.err != nil {
		return nil, d.err
	}
	return c, nil
}

func (t *table) rule() analyze.Rule {
	rule := analyze.Rule{
		Function:    t.text("name"),
		Arguments:   t.list("args"),
		Results:     t.list("results"),
		Where:       t.text("where"),
		Threshold:   t.positive("threshold"),
		ArrayLength: int(t.integer("array_length", 1)),
		Origin:      t.origin(""),

		Spec:   t.text("spec"),
		Ensure: t.list("ensure"),

		MaxError:         t.positive("max_error"),
		MaxRelativeError: t.positive("max_relative_error"),
		LibmULPs:         t.positive("libm_ulps"),
	}
	for _, arg := range rule.Arguments {
		if name, value, _ := strings.Cut(arg, "="); strings.TrimSpace(name) == "" || strings.TrimSpace(value) == "" {
			t.fail("args", `%q is not "NAME=VALUE" or "NAME=LO:HI"`, arg)
		}
	}
	if rule.Where != "" {
		if err := analyze.CheckExpression(rule.Where); err != nil {
			t.fail("where", "in where, %v", err)
		}
	}
	t.rejectUnknown()
	if rule.Function == "" && t.err == nil { // a mistyped name has been reported already
		t.fail("name", `[[function]] needs a name, such as name = "gain"; "*" stands for all`)
	}
	return rule
}

// line returns the line of a key or, if it has none, of the table.
func (t *table) line(key string) int {
	if line, found := t.lines[t.prefix+key]; found {
		return line
	}
	return max(t.lines[t.prefix], 1)
}

func (t *table) origin(key string) string { return fmt.Sprintf("%s:%d", t.path, t.line(key)) }

func (t *table) fail(key, format string, args ...any) {
	if line := t.line(key); t.err == nil || line < t.err.Line {
		t.err = &Error{t.path, line, fmt.Sprintf(format, args...)}
	}
}

func (t *table) get(key string) any {
	t.known = append(t.known, key)
	return t.values[key]
}

func (t *table) text(key string) string {
	value := t.get(key)
	text, ok := value.(string)
	if value != nil && !ok {
		t.fail(key, "%s must be a string in quotes", key)
	}
	return text
}

func (t *table) choice(key string, choices ...string) string {
	text := t.text(key)
	if text != "" && !slices.Contains(choices, text) {
		t.fail(key, "%s is %q; it must be one of %q", key, text, choices)
	}
	return text
}

// list also takes a lone string.
func (t *table) list(key string) []string {
	value := t.get(key)
	items, isList := value.([]any)
	if !isList && value != nil {
		items = []any{value}
	}
	var list []string
	for _, item := range items {
		text, ok := item.(string)
		if !ok && key == "args" {
			t.fail(key, `args must be a list of strings, such as ["x=0:1", "n=3"]`)
		} else if !ok {
			t.fail(key, "%s must be a list of strings", key)
		}
		list = append(list, text)
	}
	return list
}

// flags is list, but splits a lone string into words.
func (t *table) flags(key string) []string {
	list := t.list(key)
	if text, ok := t.values[key].(string); ok {
		return strings.Fields(text)
	}
	return list
}

func (t *table) positive(key string) float64 {
	var number float64
	switch value := t.get(key).(type) {
	case nil:
		return 0
	case int64:
		number = float64(value)
	case float64:
		number = value
	}
	if !(number > 0) || math.IsInf(number, 0) {
		t.fail(key, "%s must be a number above 0, without quotes", key)
	}
	return number
}

func (t *table) integer(key string, least int64) int64 {
	value := t.get(key)
	number, ok := value.(int64)
	if value != nil && (!ok || number < least) {
		t.fail(key, "%s must be a whole number, %d or more, without quotes", key, least)
	}
	return number
}

func (t *table) tables(key string) []*table {
	value := t.get(key)
	items, ok := value.([]any)
	var tables []*table
	for i, item := range items {
		values, isTable := item.(map[string]any)
		ok = ok && isTable
		tables = append(tables, &table{decoder: t.decoder, prefix: elementPrefix(key, i), values: values})
	}
	if value != nil && !ok {
		t.fail(key, `start each function's settings with the line [[%s]], followed by name = "..."`, key)
		return nil
	}
	return tables
}

func (t *table) rejectUnknown() {
	for _, key := range slices.Sorted(maps.Keys(t.values)) {
		if slices.Contains(t.known, key) {
			continue
		}
		distance := func(known string) int { return levenshtein.ComputeDistance(strings.ToLower(key), known) }
		if nearest := slices.MinFunc(t.known, func(a, b string) int { return distance(a) - distance(b) }); distance(nearest) <= min(2, (len(key)-1)/2) {
			t.fail(key, "unknown key %q; did you mean %q?", key, nearest)
		} else if t.prefix == "" {
			t.fail(key, "unknown key %q; the keys outside a [[function]] are %s", key, strings.Join(t.known, ", "))
		} else {
			t.fail(key, "unknown key %q; the keys of a [[function]] are %s; others go above the first one", key, strings.Join(t.known, ", "))
		}
	}
}
