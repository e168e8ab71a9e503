// Package report holds what every presentation of an [analyze.Report] shares: its wording, its JSON form, and the
// merging and comparing of reports. Each other format is a subpackage.
//
// The sentences here hold the user's names as they are; each format escapes them in its own way.
package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	// UnusedIgnore describes an entry of Report.UnusedIgnores.
	UnusedIgnore = "this comment silences nothing; remove it, or give it a reason if it has none (mgde-ignore: REASON)"
	// NoDebugInfo is for reports in which a finding has no source line.
	NoDebugInfo = "there is no debug information, so findings name instructions; compile with -g for source lines and names"
	// NothingChosen is for reports without functions.
	NothingChosen = "no function of your own files computes a result from its inputs in floating point; name functions with -f"
	// NothingCalled is for reports whose entry points showed nothing.
	NothingCalled = "no entry point that --run named called a function of the project, so nothing was learnt from them"
	// Interruption is for reports marked Interrupted.
	Interruption = "the run was interrupted, so this report holds only what had been found"
)

// Level returns a finding's level, also in a report that predates levels.
func Level(finding *analyze.Finding) string {
	if finding.IsWarning() {
		return string(analyze.Warning)
	}
	return string(analyze.Note)
}

// Tag returns the words that mgde-ir explain knows a finding by, such as "unstable" or "unstable, magnitude".
func Tag(finding *analyze.Finding) string {
	if finding.LevelReason == "" {
		return string(finding.Kind)
	}
	return string(finding.Kind) + ", " + string(finding.LevelReason)
}

// NoteSentence says why a finding is only a note, or returns "" if its kind says that.
func NoteSentence(finding *analyze.Finding) string {
	if finding.LevelReason == "" || finding.Kind == analyze.Better {
		return ""
	}
	return "only a note: " + TopicHelp(Topic(finding)).Brief
}

// Headline says what goes wrong, such as "cancellation in exp(x) - 1".
func Headline(finding *analyze.Finding) string {
	if finding.Detail != "" {
		return finding.Detail
	}
	subject := operationName(finding.Expression, finding.Operation)
	switch finding.Mechanism {
	case analyze.Amplification:
		return "error amplified by " + subject
	case analyze.Domain:
		return "rounding leaves the domain of " + subject
	case analyze.Branch:
		return "rounding changes the outcome of " + subject
	case analyze.Accumulation:
		return "error accumulates in " + subject
	}
	return string(finding.Mechanism) + " in " + subject
}

func operationName(expression, operation string) string {
	if expression == "" {
		return operation
	}
	return expression
}

// RegionSentence says where the result stays wrong, or returns "".
func RegionSentence(finding *analyze.Finding) string {
	if finding.Region == nil {
		return ""
	}
	return "wrong for " + finding.Region.Text
}

// RewriteSentence describes a checked rewrite.
func RewriteSentence(rewrite *analyze.Rewrite) string {
	return fmt.Sprintf("%s in place of %s (checked: the error at this input falls to %s)",
		rewrite.Text, rewrite.Replaces, Brief(rewrite.RelativeError))
}

// RelatedSentence says what another operation has to do with a finding.
func RelatedSentence(related *analyze.Related) string {
	subject := operationName(related.Expression, related.Operation)
	switch related.Role {
	case analyze.Origin:
		return "the rounding arises in " + subject
	case analyze.Library:
		return "inside the library, the operation is " + subject
	case analyze.Helper:
		return "inside " + related.Location.Function + ", the operation is " + subject
	case analyze.Amplifier:
		return subject + " also magnifies the error"
	case analyze.Symptom:
		return "the same fault shows in " + subject
	case analyze.Effect:
		return "the difference shows in " + subject
	}
	return subject + " takes part (" + string(related.Role) + ")"
}

// Operations returns the operations related to a finding, without the places that are folded into it.
func Operations(finding *analyze.Finding) []analyze.Related {
	symptoms := Symptoms(finding)
	return slices.DeleteFunc(slices.Clone(finding.Related), func(r analyze.Related) bool {
		isFolded := slices.ContainsFunc(symptoms, func(s analyze.Related) bool { return s.Location == r.Location })
		return r.Role == analyze.Symptom || r.Role == analyze.Amplifier && isFolded
	})
}

// Symptoms returns the places that are folded into a finding.
func Symptoms(finding *analyze.Finding) []analyze.Related {
	return slices.DeleteFunc(slices.Clone(finding.Related), func(r analyze.Related) bool { return r.Role != analyze.Symptom })
}

// FoldedSentence lists the lines that are folded into the warnings of a line, or returns "". It writes other files
// with place.
func FoldedSentence(line Line, place func(analyze.Location) string) string {
	var symptoms []analyze.Location
	for _, entry := range line {
		for _, symptom := range Symptoms(entry.Finding) {
			symptoms = append(symptoms, symptom.Location)
		}
	}
	var parts []string
	for _, inFile := range groupBy(symptoms, source.Path) {
		slices.SortFunc(inFile, func(a, b analyze.Location) int { return a.Line - b.Line })
		var numbers []string
		for _, at := range inFile {
			numbers = append(numbers, strconv.Itoa(at.Line))
		}
		part := "line "
		if numbers = slices.Compact(numbers); len(numbers) > 1 {
			part = "lines "
		}
		part += strings.Join(numbers, ", ")
		if file := inFile[0]; source.Path(file) != source.Path(line[0].Finding.Location) {
			part += " of " + place(analyze.Location{File: file.File, Directory: file.Directory})
		}
		parts = append(parts, part)
	}
	if parts == nil {
		return ""
	}
	return "the same fault shows on " + strings.Join(parts, " and on ")
}

// AssumedSentence says which shapes were inferred for a function's arguments, or returns "".
func AssumedSentence(function *analyze.Function) string {
	if len(function.Assumed) == 0 {
		return ""
	}
	return "the search assumed " + strings.Join(function.Assumed, "; ")
}

// Place writes a location as compilers do. Without debug information it names the function.
func Place(loc analyze.Location) string {
	switch {
	case loc.File == "":
		return loc.Function
	case loc.Line == 0:
		return loc.File
	case loc.Column == 0:
		return fmt.Sprintf("%s:%d", loc.File, loc.Line)
	}
	return fmt.Sprintf("%s:%d:%d", loc.File, loc.Line, loc.Column)
}

// Brief rounds a relative error to two digits.
func Brief(number string) string {
	value, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return number
	}
	return strconv.FormatFloat(value, 'g', 2, 64)
}

// Count writes a number with a regular noun, such as "1 function" or "2 functions".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// SomeOf lists a few names, and counts the rest.
func SomeOf(names []string) string {
	const most = 3
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

// StatusSentence says why a function was not analysed in full.
func StatusSentence(function *analyze.Function) string {
	skipped, partial := " was skipped: ", " was analysed only in part: "
	if function.Change == analyze.Edited || function.Change == analyze.SignatureChanged {
		skipped, partial = " was not compared: ", " was compared only in part: "
	}
	if function.Status == analyze.Skipped {
		return function.Name + skipped + function.Reason
	}
	return function.Name + partial + function.Reason
}

// CallPathSentence lists the user's calls that lead to a finding, or returns "". It writes each location with place.
func CallPathSentence(finding *analyze.Finding, place func(analyze.Location) string) string {
	var calls []string
	file := func(at analyze.Location) ir.File { return ir.File{Name: at.File, Directory: at.Directory} }
	for i, call := range finding.CallPath {
		if call.File == "" {
			calls = append(calls, call.Function)
		} else if i == 0 || !naming.IsLibrary(file(call), file(finding.CallPath[0])) {
			calls = append(calls, call.Function+" at "+place(call))
		}
	}
	return strings.Join(calls, ", then ")
}

// RangePhrase says which values a parameter was given.
func RangePhrase(parameter analyze.Parameter) string {
	switch {
	case parameter.Low == parameter.High:
		return "pinned to " + parameter.Low
	case isFree(parameter):
		return "every finite value"
	}
	return parameter.Low + " to " + parameter.High
}

func isLargest(typeName, number string) bool {
	value, _ := strconv.ParseFloat(number, 64)
	return value >= math.MaxFloat64 || typeName == "float" && float32(value) == math.MaxFloat32
}

// Number reads a report's value; what cannot be read is NaN.
func Number(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil && !math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}
