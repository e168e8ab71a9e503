package bind_test

import (
	"fmt"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/ir"
)

// describe writes a plan as "inputs -> outputs". An integer input shows its range, a tentative one ends in "?", an
// output that is not judged is in parentheses, and a run of elements is cut to its first and last.
func describe(plan *bind.Plan) string {
	var inputs, outputs []string
	for _, input := range plan.Inputs {
		text := input.Name
		if input.Flag != nil {
			text += "=" + input.Flag.String()
		} else if input.Low == input.High {
			text += fmt.Sprintf("=%g", input.Low)
		} else if input.Type.Kind == ir.Integer {
			text += fmt.Sprintf("=%g:%g", input.Low, input.High)
		}
		if input.Tentative {
			text += "?"
		}
		inputs = append(inputs, text)
	}
	for _, output := range plan.Outputs {
		if output.Judged {
			outputs = append(outputs, output.Name)
		} else {
			outputs = append(outputs, "("+output.Name+")")
		}
	}
	return strings.TrimSpace(abridge(inputs) + " -> " + abridge(outputs))
}

func abridge(names []string) string {
	var words []string
	for i := 0; i < len(names); {
		array, _, indexed := strings.Cut(names[i], "[")
		last := i
		for indexed && last+1 < len(names) && strings.HasPrefix(names[last+1], array+"[") {
			last++
		}
		if last > i {
			words = append(words, names[i]+".."+names[last][len(array):])
		} else {
			words = append(words, names[i])
		}
		i = last + 1
	}
	return strings.Join(words, " ")
}
