// Package ctest writes an evaluation as a C program that fails for as long as the function's result is wrong.
package ctest

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

const program = `/* Fails while this call is wrong by a relative error above %[1]s:
 *
 *     %[2]s
 *
 * Link it with the code under test, built as usual: cc test.c YOUR_FILES -lm
 */
#include <math.h>
#include <stdio.h>

%[3]s

int main(void)
{
%[4]s    const long double exact = %[5]s;
    const long double computed = %[6]s;
    const int right = computed == exact || (isnan(computed) && isnan(exact)) ||
        (isfinite(exact) && fabsl(computed - exact) <= %[1]s * fabsl(exact));
    printf("%%s: computed %%.17Lg, exact %%.17Lg\n", right ? "ok" : "FAIL", computed, exact);
    return right ? 0 : 1;
}
`

// Write writes the test, or says why C cannot make this call.
func Write(w io.Writer, e *analyze.Evaluation, threshold float64) error {
	exact, err := exactResult(e)
	if err != nil {
		return fmt.Errorf("cannot write a C test for %s: %w", e.Name, err)
	}
	var variables strings.Builder
	var names []string
	for i, argument := range e.Arguments {
		names = append(names, "argument"+strconv.Itoa(i+1))
		kind := e.Prototype.Parameters[i]
		// volatile keeps the compiler from folding the call with its own, more accurate, libm.
		fmt.Fprintf(&variables, "    volatile %s %s = %s;\n", kind, names[i], literal(argument.Value, kind))
	}
	callee, declaration, err := declare(e)
	if err != nil {
		return fmt.Errorf("cannot write a C test for %s: %w", e.Name, err)
	}
	_, err = fmt.Fprintf(w, program, strconv.FormatFloat(threshold, 'g', -1, 64),
		commentText(report.Call(e.Name, e.Arguments)), declaration, variables.String(),
		literal(exact, "long double"), callee+"("+strings.Join(names, ", ")+")")
	return err
}

func exactResult(e *analyze.Evaluation) (string, error) {
	if e.Stopped != "" {
		return "", errors.New("it has no result at this input: " + e.Stopped)
	}
	i := slices.IndexFunc(e.Outputs, func(o analyze.Output) bool { return o.Name == "ret" })
	if e.Prototype == nil || len(e.Prototype.Parameters) != len(e.Arguments) || i < 0 {
		return "", errors.New("that needs a function that is not static, takes numbers by value and returns one")
	}
	if e.Outputs[i].Reference == "" {
		return "", errors.New("its exact result at this input could not be established")
	}
	for _, kind := range append([]string{e.Prototype.Result}, e.Prototype.Parameters...) {
		if !isIdentifier(strings.ReplaceAll(kind, " ", "")) {
			return "", fmt.Errorf("%q is not a C type", kind)
		}
	}
	return e.Outputs[i].Reference, nil
}

// declare returns the name by which the test calls the function, and the lines that make it known.
func declare(e *analyze.Evaluation) (name, declaration string, err error) {
	parameters := strings.Join(e.Prototype.Parameters, ", ")
	if parameters == "" {
		parameters = "void"
	}
	name, label := e.Symbol, ""
	if !isIdentifier(name) {
		if !isIdentifier(strings.NewReplacer(".", "_", "$", "_").Replace(name)) {
			return "", "", fmt.Errorf("a C program cannot name the symbol %q", name)
		}
		name, label = "under_test", ` __asm__("`+name+`")`
	}
	return name, fmt.Sprintf("#ifdef __cplusplus\nextern \"C\"\n#endif\n%s %s(%s)%s;", e.Prototype.Result, name, parameters, label), nil
}

func isIdentifier(text string) bool {
	return text != "" && (text[0] < '0' || text[0] > '9') && !strings.ContainsFunc(text, func(r rune) bool {
		return r != '_' && (r < '0' || r > '9') && (r < 'a' || r > 'z') && (r < 'A' || r > 'Z')
	})
}

// literal writes a number so that C reads it in the given type, without rounding twice.
func literal(number, kind string) string {
	switch number {
	case "NaN":
		return "NAN"
	case "+Inf":
		return "INFINITY"
	case "-Inf":
		return "-INFINITY"
	}
	suffix, floating := map[string]string{"float": "f", "double": "", "long double": "L"}[kind]
	if floating && !strings.ContainsAny(number, ".e") {
		number += ".0"
	}
	return number + suffix
}

func commentText(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(report.Printable(text), "*/", "* /"), "/*", "/ *")
}
