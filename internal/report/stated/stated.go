// Package stated reads the comments that say what a function is meant to do:
//
//	// mgde-spec: log1p(x) / x
//	// mgde-where: 0 < x <= 1
//	double ratio(double x)
//
// Each takes one line, alone or within a longer comment, above the function's definition.
package stated

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Marker starts the key of each such comment.
const Marker = "mgde-"

var directive = regexp.MustCompile(`^[\s/*!<>cC]*` + Marker + `(spec|ensure|where|threshold):(.*?)(?:\*/)?\s*$`)

// Rules returns the rules that comments give for some functions. strays lists, as "file:line", the comments in their
// files that stand above none of them.
func Rules(functions []*ir.Function, files *source.Files) (rules []analyze.Rule, strays []string, err error) {
	byFile := map[ir.File]map[int][]*ir.Function{}
	var order []ir.File
	for _, function := range functions {
		if sub := function.Subprogram(); function.Defined && sub != nil && !sub.Artificial && !naming.IsLibraryCode(sub.File, sub) {
			if byFile[sub.File] == nil {
				byFile[sub.File], order = map[int][]*ir.Function{}, append(order, sub.File)
			}
			byFile[sub.File][sub.Line] = append(byFile[sub.File][sub.Line], function)
		}
	}
	for _, file := range order {
		r := reader{files: files, at: analyze.Location{File: file.Name, Directory: file.Directory}, functions: byFile[file]}
		if err := r.read(); err != nil {
			return nil, nil, err
		}
		rules, strays = append(rules, r.rules...), append(strays, r.strays...)
	}
	return rules, strays, nil
}

// A reader reads one file.
type reader struct {
	files     *source.Files
	at        analyze.Location
	functions map[int][]*ir.Function // by the line of their names
	commented map[int]bool           // the lines that hold only comments

	rules  []analyze.Rule
	strays []string
}

func (r *reader) line(number int) (string, bool) {
	r.at.Line = number
	return r.files.Line(r.at)
}

func (r *reader) read() error {
	if !r.files.Mentions(r.at, Marker) {
		return nil
	}
	comments, _ := r.files.Comments(r.at, "")
	r.commented = map[int]bool{}
	for _, comment := range comments {
		for number := comment.Start.Line; number <= comment.End.Line && comment.Alone; number++ {
			r.commented[number] = true
		}
	}
	conditions := map[*ir.Function]string{}
	for _, number := range slices.Sorted(maps.Keys(r.commented)) {
		text, _ := r.line(number)
		match := directive.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		rule, err := parse(match[1], strings.TrimSpace(match[2]))
		if rule.Origin = fmt.Sprintf("%s:%d", r.at.File, number); err != nil {
			return fmt.Errorf("%s: %w", rule.Origin, err)
		}
		functions := r.below(number)
		if len(functions) == 0 {
			r.strays = append(r.strays, rule.Origin)
		}
		for _, function := range functions {
			own := rule
			own.Function, own.Only = function.Symbol, function
			if earlier := conditions[function]; own.Where != "" && earlier != "" {
				own.Where = "(" + earlier + ") && (" + own.Where + ")"
			}
			if r.rules = append(r.rules, own); own.Where != "" {
				conditions[function] = own.Where
			}
		}
	}
	return nil
}

func parse(key, value string) (rule analyze.Rule, err error) {
	switch {
	case value == "":
		return rule, fmt.Errorf("%s%s: needs its value on the same line", Marker, key)
	case key == "spec":
		rule.Spec = value
	case key == "ensure":
		rule.Ensure = []string{value}
	case key == "where":
		rule.Where = value
	default:
		if rule.Threshold, err = strconv.ParseFloat(value, 64); err != nil || !(rule.Threshold > 0) {
			return rule, fmt.Errorf("the threshold %q is not a positive number", value)
		}
	}
	return rule, nil
}

var endsSomething = regexp.MustCompile(`(?i)[;{}]|^\s*(end|contains)\b`)

// below returns the functions whose definition follows a line, with at most a return type, attributes or a template's
// head in between. There are several for a template.
func (r *reader) below(number int) []*ir.Function {
	const maxLeadIn = 4
	for leadIn := 0; leadIn <= maxLeadIn; {
		number++
		text, exists := r.line(number)
		switch {
		case r.functions[number] != nil:
			return r.functions[number]
		case r.commented[number] || exists && strings.TrimSpace(text) == "":
		case !exists || endsSomething.MatchString(text):
			return nil
		default:
			leadIn++
		}
	}
	return nil
}
