package analyze

import (
	"fmt"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

func location(frame place.Frame) Location {
	at := frame.Location
	if at == nil {
		instruction := fmt.Sprintf("instruction %d (%s)", frame.Instr.Index+1, symbolic.Operation(frame.Instr))
		return Location{Function: naming.Function(frame.Function), Instruction: instruction}
	}
	name := naming.Function(frame.Function)
	if at.InlinedAt != nil && at.Subprogram != nil {
		name = naming.Qualified(at.Subprogram)
	}
	return Location{File: at.File.Name, Directory: at.File.Directory, Line: at.Line, Column: at.Column, Function: name}
}

// ownLocation returns the innermost place of a stack in the user's own code.
func ownLocation(stack place.Stack) Location { return location(stack[stack.Own()]) }

// describeFunction returns the outcome for a function of which nothing was searched.
func describeFunction(function *ir.Function) Function {
	f := Function{Symbol: function.Symbol, Name: naming.Function(function), Status: Skipped, Findings: []Finding{}}
	f.Location, f.EndLine = functionExtent(function)
	return f
}

// functionExtent returns where a function is declared, and the last line of its code.
func functionExtent(function *ir.Function) (start *Location, endLine int) {
	subprogram := function.Subprogram()
	if subprogram == nil {
		return nil, 0
	}
	endLine = subprogram.Line
	if body, _ := function.Body(); body != nil {
		for _, block := range body.Blocks {
			at := block.Instrs[len(block.Instrs)-1].Location()
			for at != nil && at.InlinedAt != nil {
				at = at.InlinedAt
			}
			if at != nil && at.File == subprogram.File {
				endLine = max(endLine, at.Line)
			}
		}
	}
	file := subprogram.File
	return &Location{File: file.Name, Directory: file.Directory, Line: subprogram.Line, Function: naming.Function(function)}, endLine
}

func prototype(plan *bind.Plan) *Prototype {
	if len(plan.Prototype) == 0 {
		return nil
	}
	return &Prototype{Result: plan.Prototype[0], Parameters: plan.Prototype[1:]}
}

func parameters(s *subject.Subject) []Parameter {
	list := make([]Parameter, len(s.Inputs))
	for i, v := range s.Inputs {
		low, high := s.GivenRange(i)
		list[i] = Parameter{Name: v.Name, Type: v.Format.String(), Low: valueText(v.Format, low), High: valueText(v.Format, high)}
		if v.Flag != nil {
			list[i].Low, list[i].High = v.Flag.Text(v.Low), v.Flag.Text(v.High)
		} else if v.Format == fp.BFloat {
			list[i].Type = fp.Half.String()
		}
	}
	return list
}

// valueText writes an input. Inputs of wide types are drawn from the doubles, and read back as such.
func valueText(format fp.Format, x float64) string { return min(format, fp.Double).Text(x) }

func resultNames(s *subject.Subject) []string {
	names := make([]string, len(s.Results))
	for i, result := range s.Results {
		names[i] = result.Name
	}
	for _, output := range s.DiscreteOutputs() {
		scalar, _ := s.Operand(subject.Operand{Output: true, Index: output})
		names = append(names, scalar.Name)
	}
	return names
}

func arguments(s *subject.Subject, x []float64) []Argument {
	list := make([]Argument, len(x))
	for i, v := range s.Variables {
		list[i] = Argument{Name: v.Name, Value: v.Text(x[i])}
	}
	return list
}

// roughly writes an error or a condition number to two digits.
func roughly(x float64) string { return digits(x, 2) }
