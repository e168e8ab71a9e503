package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// An Account tells a finding's first witness.
type Account struct {
	Scenario string // the test or calls through which it reaches the function, if any
	Call     string // with its arguments, if they are short
	Sentence string // the call, what it gives and what it should give
	Inputs   string // its arguments, if they would have pushed the outcome out of sight
}

// AccountOf tells a finding's first witness.
func AccountOf(function *analyze.Function, finding *analyze.Finding) (a Account) {
	const longestCall = 80
	witness := &finding.Witnesses[0]
	inputs := inputsOf(function, witness)
	call := Call(function.Name, inputs)
	if len(call) > longestCall && len(inputs) > 1 {
		call, a.Inputs = function.Name+"(…)", strings.Join(Assignments(inputs), ", ")
	}
	if isFolded := strings.Contains(call+a.Inputs, " more"); isFolded && len(witness.Decisive) > 0 {
		isDecisive := func(a analyze.Argument) bool { return slices.Contains(witness.Decisive, a.Name) }
		rest := slices.DeleteFunc(slices.Clone(inputs), isDecisive)
		decisive := slices.DeleteFunc(inputs, func(a analyze.Argument) bool { return !isDecisive(a) })
		call, a.Inputs = function.Name+"(…)", strings.Join(Assignments(decisive), ", ")+"; also "+strings.Join(members(rest, mostValues/3), ", ")
	}
	if scenario := scenarioOf(function, witness); scenario != nil {
		a.Scenario = scenario.Text
	}
	if a.Call = call; Contrasts(finding) {
		a.Sentence = call + " " + contrast(function, finding, witness)
	} else {
		a.Sentence = call + " " + outcome(finding, witness)
	}
	return a
}

// WitnessSentence is an Account in one sentence.
func WitnessSentence(function *analyze.Function, finding *analyze.Finding) string {
	a := AccountOf(function, finding)
	if a.Scenario != "" {
		a.Sentence = a.Scenario + ", " + a.Sentence
	}
	if a.Inputs != "" {
		a.Sentence += "; here " + a.Inputs
	}
	return a.Sentence
}

func scenarioOf(function *analyze.Function, witness *analyze.Witness) *analyze.Scenario {
	if i := slices.IndexFunc(function.Scenarios, func(s analyze.Scenario) bool { return s.Name == witness.Scenario }); i >= 0 {
		return &function.Scenarios[i]
	}
	return nil
}

// outcome says what a call gives and what it should give, such as "returns 0; exact arithmetic gives 1e-17".
func outcome(finding *analyze.Finding, witness *analyze.Witness) string {
	text := gives(witness)
	if witness.Computed == "" {
		return text
	}
	if other := witness.Other; other != nil {
		moved := slices.DeleteFunc(slices.Clone(other.Arguments), func(a analyze.Argument) bool { return slices.Contains(witness.Arguments, a) })
		text += ", but " + other.Computed + " at " + strings.Join(Assignments(moved), ", ")
	}
	if witness.Reference != "" {
		text += "; " + referencePhrase(finding) + " " + witness.Reference
	}
	return text
}

func gives(witness *analyze.Witness) string {
	if witness.Computed == "" {
		return "aborts"
	} else if witness.Result == "ret" {
		return "returns " + witness.Computed
	}
	return "gives " + witness.Result + " = " + witness.Computed
}

func referencePhrase(finding *analyze.Finding) string {
	switch {
	case finding.Kind == analyze.OffSpec:
		return "the spec gives"
	case finding.Kind == analyze.Suspect && finding.Mechanism == analyze.Cap:
		return "with more turns it would give about"
	case finding.Kind == analyze.Suspect:
		return "without the fault it would give"
	}
	return "exact arithmetic gives"
}

// inputsOf returns a witness's arguments with the pinned parameters in their places.
func inputsOf(function *analyze.Function, witness *analyze.Witness) []analyze.Argument {
	var inputs []analyze.Argument
	searched := witness.Arguments
	for _, parameter := range parametersOf(function, witness) {
		if len(searched) > 0 && searched[0].Name == parameter.Name {
			inputs, searched = append(inputs, searched[0]), searched[1:]
		} else if parameter.Low == parameter.High {
			inputs = append(inputs, analyze.Argument{Name: parameter.Name, Value: parameter.Low})
		}
	}
	return append(inputs, searched...)
}

// parametersOf returns the parameters to which a witness gives values.
func parametersOf(function *analyze.Function, witness *analyze.Witness) []analyze.Parameter {
	if scenario := scenarioOf(function, witness); scenario != nil {
		return scenario.Parameters
	}
	return function.Parameters
}

// Call writes a call with named arguments, such as "gain(x = 1e-15)".
func Call(name string, arguments []analyze.Argument) string {
	return name + "(" + strings.Join(Assignments(arguments), ", ") + ")"
}

const mostValues = 36

// Assignments writes arguments as the source would group them: "x = 1", "v = {1, 2, 3}", "p = {x = 1, y = 2}". Long
// lists are cut short.
func Assignments(arguments []analyze.Argument) []string {
	return members(arguments, mostValues)
}

// members writes about room values, shared out among the members. The names are what is left of the arguments' paths.
func members(arguments []analyze.Argument, room int) []string {
	const mostMembers, leastRoom = 12, 3
	groups := groupBy(arguments, func(a analyze.Argument) string { return firstStep(a.Name) })
	fitting := max(room, leastRoom)
	if len(arguments) > max(len(groups), room) { // each needs room for its own members
		fitting = max(1, room/leastRoom)
	}
	shown := groups[:min(len(groups), mostMembers, fitting)]
	var texts []string
	for i, group := range shown {
		step := firstStep(group[0].Name)
		name, value := group[0].Name, group[0].Value
		if len(group) > 1 && !slices.ContainsFunc(group, func(a analyze.Argument) bool { return a.Name == step }) {
			for j := range group {
				group[j].Name = group[j].Name[len(step):]
			}
			inner := members(group, room/len(shown))
			if len(inner) == 1 && step[0] != '[' && group[0].Name[0] != '[' { // a struct that only wraps something
				texts = append(texts, strings.TrimLeft(step, ".%")+group[0].Name[:1]+inner[0])
				continue
			}
			name, value = step, "{"+strings.Join(inner, ", ")+"}"
		}
		if name == "["+strconv.Itoa(i)+"]" {
			texts = append(texts, value)
		} else {
			texts = append(texts, strings.TrimLeft(name, ".%")+" = "+value)
		}
	}
	if more := len(groups) - len(shown); more > 0 {
		texts = append(texts, fmt.Sprintf("… %d more", more))
	}
	return texts
}

// firstStep returns the start of a path, up to its next field or index.
func firstStep(path string) string {
	if i := strings.IndexAny(path[min(1, len(path)):], ".[%"); i >= 0 {
		return path[:i+1]
	}
	return path
}
