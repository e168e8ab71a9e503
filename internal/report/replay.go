package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// DefaultThreshold is the relative error above which a result is wrong if nothing else is asked for.
const DefaultThreshold = 1e-3

// Replay returns a shell command that runs a witness again, or "" if the report does not name its inputs.
func Replay(report *analyze.Report, function *analyze.Function, witness *analyze.Witness) string {
	if len(report.Inputs) == 0 {
		return ""
	}
	words := []string{"mgde-ir", "eval"}
	for _, input := range report.Inputs {
		if input != "-" && strings.HasPrefix(input, "-") {
			input = "./" + input
		}
		words = append(words, input)
	}
	words = append(words, "-f", function.Symbol)
	settings := &report.Settings
	for _, p := range function.Parameters {
		if p.Low == p.High {
			words = append(words, "--arg", p.Name+"="+p.Low)
		} else if mayName(settings.Arguments, p.Name) {
			// A range can free what mgde.toml pins, and make an input of memory that would be an output.
			words = append(words, "--arg", p.Name+"="+p.Low+":"+p.High)
		}
	}
	if len(settings.Results) > 0 {
		words = append(words, "--result", witness.Result)
	}
	words = append(words, settingWords(settings)...)
	if len(witness.Arguments) > 0 {
		words = append(words, "--")
	}
	for _, argument := range witness.Arguments {
		words = append(words, argument.Value)
	}
	for i, word := range words {
		words[i] = shellQuote(word)
	}
	return strings.Join(words, " ")
}

// mayName reports whether one of the user's ranges can have applied to a parameter.
func mayName(ranges []string, parameter string) bool {
	return slices.ContainsFunc(ranges, func(text string) bool {
		name, _, _ := strings.Cut(text, "=")
		_, notPosition := strconv.Atoi(name)
		rest, within := strings.CutPrefix(parameter, name)
		return notPosition == nil || strings.Contains(name, "*") || within && (rest == "" || rest[0] == '.' || rest[0] == '[')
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
