package lsp

import (
	"fmt"
	"math"
	"path/filepath"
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

// restrictions returns the ranges on either side of the region in which a finding occurs.
func restrictions(function *analyze.Function, finding *analyze.Finding) []restriction {
	name, low, high := faultyRegion(finding)
	i := slices.IndexFunc(function.Parameters, func(p analyze.Parameter) bool { return p.Name == name && p.Type != "int" })
	if i < 0 || !(low <= high) {
		return nil
	}
	parameter := function.Parameters[i]
	var offers []restriction
	offer := func(relation, bound, low, high string) {
		offers = append(offers, restriction{
			fmt.Sprintf("Restrict %s to %s %s %s in %s", function.Name, name, relation, bound, config.FileName),
			name + "=" + low + ":" + high,
		})
	}
	if above := beyond(high, high-low); above < report.Number(parameter.High) {
		offer(">=", format(above), format(above), openEnd(parameter, parameter.High))
	}
	if below := -beyond(-low, high-low); below > report.Number(parameter.Low) {
		offer("<=", format(below), openEnd(parameter, parameter.Low), format(below))
	}
	return offers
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

// faultyRegion falls back on the surroundings of the first witness.
func faultyRegion(finding *analyze.Finding) (argument string, low, high float64) {
	if region := finding.Region; region != nil {
		return region.Argument, report.Number(region.Low), report.Number(region.High)
	}
	if arguments := finding.Witnesses[0].Arguments; len(arguments) > 0 {
		x := report.Number(arguments[0].Value)
		return arguments[0].Name, min(x/2, x*2), max(x/2, x*2)
	}
	return "", 0, 0
}

// beyond returns a round number well above the upper edge of a region, since the edge is an estimate. It goes ten
// widths further, but at most a factor of ten.
func beyond(edge, width float64) float64 {
	x := edge + float64(10*max(width, math.Abs(edge)*1e-7, math.SmallestNonzeroFloat64))
	if edge != 0 {
		x = min(x, max(edge*10, edge/10))
	}
	for digits := range 17 {
		if round := report.Number(strconv.FormatFloat(x, 'e', digits, 64)); math.Abs(round-x) <= (x-edge)/20 {
			return round
		}
	}
	return x
}

func format(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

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
