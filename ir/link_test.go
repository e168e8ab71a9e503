package ir_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/ir"
)

func link(t *testing.T, texts ...string) (*ir.Module, error) {
	t.Helper()
	var modules []*ir.Module
	for i, text := range texts {
		modules = append(modules, mustRead(t, fmt.Sprintf("%c.ll", 'a'+i), text))
	}
	return ir.Link(modules...)
}

func returned(t *testing.T, f *ir.Function) ir.Value { return instructions(t, f)[0].Operands[0] }

func TestStrongestDefinitionWinsInAnyOrder(t *testing.T) {
	ranked := []string{
		"declare i32 @f()\n@v = external global i32",
		"define available_externally i32 @f() { ret i32 1 }\n@v = available_externally global i32 1",
		"define linkonce_odr i32 @f() { ret i32 2 }\n@v = weak global i32 2",
		"define i32 @f() { ret i32 3 }\n@v = global i32 3",
	}
	const user = "\ndefine internal ptr @callee() { ret ptr @f }\ndefine internal ptr @variable() { ret ptr @v }"
	for high := range ranked {
		for low := range high {
			for _, texts := range [][]string{{ranked[low] + user, ranked[high]}, {ranked[high], ranked[low] + user}} {
				m, err := link(t, texts...)
				if err != nil {
					t.Fatal(err)
				}
				f := returned(t, m.Function("callee")).(*ir.Function).Definition()
				v := returned(t, m.Function("variable")).(*ir.Global).Definition()
				expect(t, []any{show(returned(t, f)), initial(t, m, "v"), f == m.Function("f"), v == m.Globals[0], len(m.Functions), len(m.Globals)},
					fmt.Sprintf("[%d %d true true 3 1]", high, high))
			}
		}
	}
}

func TestWhatNeverClashes(t *testing.T) {
	const each = `@llvm.global_ctors = appending global [1 x ptr] [ptr @helper]
define internal i32 @helper() { ret i32 %[1]d }
define i32 @main() { ret i32 %[1]d }`
	m, err := link(t, fmt.Sprintf(each, 1), fmt.Sprintf(each, 2))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, g := range m.Globals {
		list, _ := g.Init()
		got = append(got, show(returned(t, list.(*ir.Const).Elems[0].(*ir.Function).Definition())))
	}
	expect(t, []any{got, show(returned(t, m.Function("main")))}, "[[1 2] 1]")
}

func TestAliasDefinesASymbol(t *testing.T) {
	texts := []string{
		"declare i32 @complete()\ndefine ptr @callee() { ret ptr @complete }",
		"@complete = alias i32 (), ptr @base\ndefine i32 @base() { ret i32 7 }",
	}
	for range 2 {
		m, err := link(t, texts...)
		if err != nil {
			t.Fatal(err)
		}
		f := returned(t, m.Function("callee")).(*ir.Function).Definition()
		expect(t, []any{f.Symbol, m.Function("complete") == f}, "[base true]")
		slices.Reverse(texts)
	}
}

func TestLinkErrors(t *testing.T) {
	for want, texts := range map[string][]string{
		`"f" is defined in both a.ll and c.ll; pass only one of them`: {
			"define void @f() { ret void }", "declare void @f()", "@f = global i8 0",
		},
		"cannot link a.ll, which has 64-bit pointers, with b.ll, which has 32-bit pointers; compile both for one target": {
			`target datalayout = "e"`, `target datalayout = "e-p:32:32"`,
		},
		"cannot link a.ll with b.ll: their byte orders differ; compile both for one target": {
			`target datalayout = "e"`, `target datalayout = "E"`,
		},
	} {
		_, err := link(t, texts...)
		expect(t, err, want)
	}
}
