package source

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// effects returns the tokens in a range that do more than give a value: assignments, steps, C's comma operator, and in
// Rust an early return or a conversion that consumes its operand.
func (f *file) effects(first, last int) (found []int) {
	for i := first; i <= last; i++ {
		switch t := f.tokens[i]; {
		case f.language.isFortran():
		case f.assigns(i), t.text == "?" && t.role == postfix, t.text == "mut":
			found = append(found, i)
		case t.text == "into" && f.language == rust && !strings.Contains(f.text, "Copy"):
			found = append(found, i)
		case t.text == "(" && t.role == opener && f.language == cFamily && !f.endsOperand(i-1):
			found = append(found, f.split(i+1, t.partner-1, ",")...)
		}
	}
	return found
}

func (f *file) assigns(i int) bool {
	t := f.at(i)
	return t.text == "++" || t.text == "--" || t.role == binary && f.precedence(t.text) == assignment
}

// mayChangeState reports whether the function around loc may do more than compute: whether it assigns to anything but
// its own variables, or makes a call for the sake of what that does.
func (f *Files) mayChangeState(loc analyze.Location) bool {
	file := f.open(loc, "")
	if file == nil || !file.hasLine(loc.Line) {
		return true
	}
	file.scan()
	first, last := file.routine(file.tokenFrom(file.lineStarts[loc.Line-1] + loc.Column - 1))
	own := map[string]bool{}
	for i := first; i <= last; i++ {
		t, before := file.at(i), file.at(i-1)
		switch {
		case slices.Contains([]string{"call", "print", "write", "save"}, t.text) && file.language.isFortran():
			return true
		case t.text == "static" && file.at(i+1).text != "const" && i > first+1:
			return true
		case t.role == name && (before.role == name || before.text == "let" || before.role == boundary && (before.text == "::" || before.text == ",")):
			own[t.text] = true
		case file.assigns(i):
			target := i - 1
			if t.role == prefix {
				target = i + 1
			} else if file.language == rust && file.at(i-2).text == ":" { // a type
				continue
			}
			if outer := file.at(target - 1); !own[file.at(target).text] || outer.role == member || outer.text == "*" {
				return true
			}
		case (before.text == ";" || before.text == "{") && t.role == name && !strings.Contains(t.text, "assert"):
			if end := file.operandEnd(i-1, primary); file.at(end).text == ")" && file.at(end+1).text == ";" && file.at(i+1).role != name {
				return true
			}
		}
	}
	return false
}
