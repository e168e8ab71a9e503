package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/naming"
)

// DefaultThreshold is the relative error above which a result is wrong if nothing else is asked for.
const DefaultThreshold = 1e-3

// Replay returns a shell command that runs a witness again, or "" if the report does not name its inputs. In a comparison
// it runs the new version.
func Replay(report *analyze.Report, function *analyze.Function, witness *analyze.Witness) string {
	settings := report.Settings
	if c := report.Comparison; c != nil {
		settings.Compiler = slices.Concat(settings.Compiler, c.With)
	}
	return replay(neededInputs(report, function), Selector(function.Symbol, function.Name), &settings, function, witness)
}

// ReplayOld is Replay for the old version at a finding's first witness. It returns "" if no file holds that version.
func ReplayOld(report *analyze.Report, function *analyze.Function, finding *analyze.Finding) string {
	c := report.Comparison
	if c == nil || c.Base != "" || !Contrasts(finding) {
		return ""
	}
	inputs, selector := report.Inputs, Selector(function.Symbol, function.Name) // the old version may need other files
	if c.Old != "" {
		inputs = []string{c.Old}
	}
	if function.OldName != "" {
		selector = function.OldName
	} else if isRust(function) && strings.HasPrefix(function.Symbol, "_") { // the symbol holds the crate's name and its hash
		crate, _, _ := strings.Cut(strings.TrimLeft(function.Name, "<&"), "::")
		selector = strings.ReplaceAll(function.Name, crate+"::", "*::")
	}
	for _, pair := range c.Pairs {
		if old, new, _ := strings.Cut(pair, "="); len(c.Pairs) == 1 || new == function.Symbol {
			selector = old
		}
	}
	return replay(inputs, selector, &report.Settings, function, &finding.Witnesses[0])
}

func neededInputs(report *analyze.Report, function *analyze.Function) []string {
	if len(report.Inputs) == 0 || len(function.Inputs) == 0 {
		return report.Inputs
	}
	return function.Inputs
}

func replay(inputs []string, selector string, settings *analyze.Settings, function *analyze.Function, witness *analyze.Witness) string {
	if len(inputs) == 0 {
		return ""
	}
	if witness.ID != "" && wasCompared(function) { // eval's own search would not find it again
		written := *witness
		written.ID, witness = "", &written
	}
	words := []string{"mgde-ir", "eval"}
	for _, input := range inputs {
		if input != "-" && strings.HasPrefix(input, "-") {
			input = "./" + input
		}
		words = append(words, input)
	}
	words = append(words, "-f", selector)
	words = append(words, rangeWords(settings, function, witness)...)
	if len(settings.Results) > 0 && witness.ID == "" && witness.Result != "" {
		words = append(words, "--result", witness.Result)
	}
	words = append(words, settingWords(settings)...)
	if witness.Scenario != "" || witness.ID != "" || len(function.Scenarios) > 0 {
		for _, glob := range settings.Run {
			words = append(words, "--run", glob)
		}
	}
	if witness.ID != "" {
		words = append(words, searchWords(settings, function, witness)...)
	} else {
		words = slices.Concat(words, claimWords(function, witness), valueWords(witness))
	}
	for i, word := range words {
		words[i] = shellQuote(word)
	}
	return strings.Join(words, " ")
}

// Selector returns the word by which -f chooses just one function. A Fortran program goes by its name, if that is known.
func Selector(symbol, name string) string {
	if strings.HasPrefix(symbol, naming.FortranProgram) && name != "main" {
		return name
	}
	return symbol
}

// rangeWords settles which inputs take values. It names each, unless there are many or a scenario pins some by itself.
func rangeWords(settings *analyze.Settings, function *analyze.Function, witness *analyze.Witness) (words []string) {
	const maxWords = 64
	for _, p := range function.Parameters {
		if p.Low == p.High {
			words = append(words, "--arg", p.Name+"="+bare(p.Low))
		} else if mayName(settings.Arguments, p.Name) {
			// A range can free what mgde.toml pins, and make an input of memory that would be an output.
			words = append(words, "--arg", p.Name+"="+bare(p.Low)+":"+bare(p.High))
		}
	}
	if len(words) <= maxWords && witness.Scenario == "" && witness.ID == "" {
		return words
	}
	words, parameters := nil, slices.Clone(function.Parameters)
	for _, scenario := range function.Scenarios {
		parameters = append(parameters, scenario.Parameters...)
	}
	for _, text := range settings.Arguments {
		if slices.ContainsFunc(parameters, func(p analyze.Parameter) bool { return mayName([]string{text}, p.Name) }) {
			words = append(words, "--arg", text)
		}
	}
	return words
}

// bare takes the quotes off a letter or a word, which eval does not need and a shell would.
func bare(value string) string {
	if word := strings.Trim(value, "'"); word != "" && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) }) {
		return word
	}
	return value
}

// claimWords states what a witness breaks, if that is a spec or a condition.
func claimWords(function *analyze.Function, witness *analyze.Witness) []string {
	for _, f := range function.Findings {
		if f.Claim == "" || len(f.Witnesses) == 0 || &f.Witnesses[0] != witness {
			continue
		} else if f.Kind == analyze.OffSpec {
			return []string{"--spec", f.Claim}
		}
		return []string{"--ensure", f.Claim}
	}
	return nil
}

func valueWords(witness *analyze.Witness) (words []string) {
	if witness.Scenario != "" {
		words = append(words, "--scenario", witness.Scenario)
	}
	if len(witness.Arguments) > 0 {
		words = append(words, "--")
	}
	for _, argument := range witness.Arguments {
		words = append(words, bare(argument.Value))
	}
	return words
}

// searchWords has eval find a witness again that is too long to write out.
func searchWords(settings *analyze.Settings, function *analyze.Function, witness *analyze.Witness) (words []string) {
	add := func(flag, value, usual string) {
		if value != usual && value != "" {
			words = append(words, flag, value)
		}
	}
	add("--seed", strconv.FormatUint(settings.Seed, 10), "1")
	add("--effort", settings.Effort, "1")
	add("--method", string(settings.Method), string(analyze.DefaultMethod))
	add("--where", function.Where, "")
	add("--spec", settings.Spec, "")
	for _, glob := range settings.Exclude {
		add("--exclude", glob, "")
	}
	for _, condition := range settings.Ensure {
		add("--ensure", condition, "")
	}
	for _, glob := range settings.Results {
		if slices.ContainsFunc(function.Results, func(result string) bool { return mayName([]string{glob}, result) }) {
			add("--result", glob, "")
		}
	}
	for _, finding := range function.Findings {
		if finding.Kind == analyze.Sensitive && slices.ContainsFunc(finding.Witnesses, func(w analyze.Witness) bool { return w.ID == witness.ID }) {
			words = append(words, "--all")
		}
	}
	return append(words, "--witness", witness.ID)
}

// pathForms turns the other ways to write a path into that of a report.
var pathForms = strings.NewReplacer("->", ".", "%", ".", "(", "[", ")", "]", ",", "][", " ", "")

// mayName reports whether one of the user's ranges can have applied to a parameter.
func mayName(ranges []string, parameter string) bool {
	return slices.ContainsFunc(ranges, func(text string) bool {
		name, _, _ := strings.Cut(text, "=")
		_, notPosition := strconv.Atoi(name)
		holds := func(receiver string) bool {
			rest, within := strings.CutPrefix(strings.ToLower(parameter), receiver+pathForms.Replace(strings.ToLower(name)))
			return within && (rest == "" || rest[0] == '.' || rest[0] == '[')
		}
		return notPosition == nil || strings.Contains(name, "*") || holds("") || holds("this.") || holds("self.")
	})
}

func settingWords(settings *analyze.Settings) []string {
	var words []string
	if threshold, err := strconv.ParseFloat(settings.Threshold, 64); err == nil && threshold != DefaultThreshold {
		words = append(words, "--threshold", settings.Threshold)
	}
	if settings.FMA != analyze.FuseAsTarget {
		words = append(words, "--fma", string(settings.FMA))
	}
	if settings.ArrayLength != 0 {
		words = append(words, "--array-length", strconv.Itoa(settings.ArrayLength))
	}
	if settings.Config != "" {
		words = append(words, "--config", settings.Config)
	}
	for _, flag := range settings.Compiler {
		words = append(words, "--compiler-flag="+flag)
	}
	return words
}

// shellQuote makes a POSIX shell read word as it is. The result is printable.
func shellQuote(word string) string {
	isSpecial := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-+./:,=@", r)
	}
	if word != "" && word[0] != '=' && !strings.ContainsFunc(word, isSpecial) {
		return word
	}
	if utf8.ValidString(word) && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	var quoted strings.Builder
	for _, c := range []byte(word) {
		if c < ' ' || c > '~' || c == '\'' || c == '\\' {
			fmt.Fprintf(&quoted, `\%03o`, c)
		} else {
			quoted.WriteByte(c)
		}
	}
	return "$'" + quoted.String() + "'"
}
