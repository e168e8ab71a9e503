package lsp

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/config"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// restrictCommand takes a document's URI, a function's name and "NAME=LO:HI". The server writes mgde.toml itself,
// because an edit would leave it unsaved in a buffer that the server is not told of.
const restrictCommand = "mgde-ir.restrict"

type restriction struct{ title, argument string }

// restrictionFor returns a range that someone might have meant for a function, and that keeps well clear of a warning.
func restrictionFor(function *analyze.Function, finding *analyze.Finding) (r restriction, ok bool) {
	if finding == nil || !finding.IsWarning() || finding.Region == nil {
		return r, false
	}
	if !dependsOnOneArgument(finding) {
		return r, false // the region moves with the others
	}
	name, low, high := finding.Region.Argument, report.Number(finding.Region.Low), report.Number(finding.Region.High)
	i := slices.IndexFunc(function.Parameters, func(p analyze.Parameter) bool { return p.Name == name && p.Type != "int" })
	if i < 0 {
		return r, false
	}
	parameter := function.Parameters[i]
	least, most := report.Number(parameter.Low), report.Number(parameter.High)
	limit, isFloor, ok := plainLimit(low, high, least, most)
	if !ok { // the same, seen in a mirror
		limit, isFloor, ok = plainLimit(-high, -low, -most, -least)
		limit, isFloor = -limit, !isFloor
	}
	bound := strings.Replace(strconv.FormatFloat(limit, 'g', -1, 64), "e+0", "e", 1)
	relation, argument := "<=", openEnd(parameter, parameter.Low)+":"+bound
	if isFloor {
		relation, argument = ">=", bound+":"+openEnd(parameter, parameter.High)
	}
	title := fmt.Sprintf("Restrict %s to %s %s %s in %s", function.Name, name, relation, bound, config.FileName)
	return restriction{title, name + "=" + argument}, ok
}

func dependsOnOneArgument(finding *analyze.Finding) bool {
	arguments := finding.Witnesses[0].Arguments
	return len(arguments) == 1 || !slices.ContainsFunc(arguments, func(a analyze.Argument) bool {
		isNamed, _ := regexp.MatchString(`(^|\W)`+regexp.QuoteMeta(a.Name)+`(\W|$)`, finding.Expression)
		return isNamed != (a.Name == finding.Region.Argument)
	})
}

// plainLimit returns a round limit for an argument in [least, most] that is wrong in [low, high]: a floor if only
// tiny values are wrong, or a ceiling if only large ones are. A fault amid ordinary values has none.
func plainLimit(low, high, least, most float64) (limit float64, isFloor, ok bool) {
	const floor = 0.001
	if max(-low, high) <= floor/10 {
		return floor, true, most >= 10*floor
	}
	if high < most && high < 10*low {
		return 0, false, false
	}
	for _, ceiling := range []float64{1e9, 1e6, 1000, 100, 10} {
		if 2*ceiling <= low { // the region's edge is an estimate
			return ceiling, false, least < ceiling
		}
	}
	return 0, false, false
}

// openEnd writes the largest number of a parameter's type as inf.
func openEnd(parameter analyze.Parameter, bound string) string {
	x := report.Number(bound)
	if math.Abs(x) < math.MaxFloat64 && (parameter.Type != "float" || float32(math.Abs(x)) < math.MaxFloat32) {
		return bound
	} else if x < 0 {
		return "-inf"
	}
	return "inf"
}

// ruleName prefers the source name, unless it would read as a glob.
func ruleName(function *analyze.Function) string {
	if strings.ContainsAny(function.Name, `*?[\`) {
		return function.Symbol
	}
	return function.Name
}

// restrict adds a rule to the document's mgde.toml, or to a new one at the top of its workspace folder.
func (s *server) restrict(d *document, function, argument string) error {
	path := config.Locate(d.path)
	if path == "" {
		path = filepath.Join(s.rootOf(d.path), config.FileName)
	}
	if err := config.AddRange(path, function, argument); err != nil {
		return err
	}
	message := fmt.Sprintf("added %s for %s to %s", argument, function, path)
	if s.saved != nil {
		message += "; it takes effect when the report is next written"
	}
	s.tell(messageInfo, message)
	s.refresh()
	return nil
}

func (s *server) rootOf(path string) string {
	for _, root := range s.roots {
		if relative, err := filepath.Rel(root, path); err == nil && filepath.IsLocal(relative) {
			return root
		}
	}
	return filepath.Dir(path)
}
