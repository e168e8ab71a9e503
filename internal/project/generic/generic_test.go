package generic

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestComputes(t *testing.T) {
	for body, want := range map[string]bool{
		"return a * *p;": true, "sum += x[i];": true, "x.sqrt()": true, "a / 2": true, "f(x) - y": true, "self.0 + other.0": true,
		"$(a = b;)* c": false,
		"return -x;":   false, "for (; i < n - 1; i++) j += 2;": false, "T *p = q; T **r = &p; return *p;": false,
		"return a->b; // a / b": false, `puts("a * b");`: false, "static_cast<T *>(p)": false,
	} {
		if got := computes(scan(body, nil)); got != want {
			t.Errorf("%s: got %v", body, got)
		}
	}
}

// Macros let any sequence of tokens through a compiler, so none may make the readers panic or spin.
func TestAnyTokensAreSafe(t *testing.T) {
	pieces := strings.Split(`template<class T>|template<|template<int, class... U>|<|>|(|)|{|}|[|]|;|:|::|,|=|~|operator|struct S|class|enum|typedef|using|`+
		`struct S { double x; }|namespace n|friend|auto|const|T|S<T>::|T f(T x)|{ x / y }|public:|__attribute__|decltype|impl<T: Real>|impl|trait|for|where|fn|fn f<T: A>(x: T)|`+
		"mod m|m!|#|#[cfg(a)]|'a|'|\"|r#|R\"|/*|1.|Self|\n# 3 \"a\"\n|\n#", "|")
	random, found := rand.New(rand.NewPCG(1, 2)), 0
	for range 30000 {
		var text strings.Builder
		for range random.IntN(14) {
			text.WriteString(" " + pieces[random.IntN(len(pieces))])
		}
		text.WriteString([]string{"", " { x / y }", " (T x) { x / y }", " { fn f() { x / y } }"}[random.IntN(4)])
		func() {
			defer func() {
				if problem := recover(); problem != nil {
					t.Fatalf("%q: %v", text.String(), problem)
				}
			}()
			functions, types := InRust([]RustFile{{Text: []byte("trait A {} impl A for S {}" + text.String())}})
			templates, classes := InCPlusPlus([]byte(text.String()+"; template<class V> V g(V v) { v / v }"), func(string) bool { return true })
			for _, f := range append(functions, templates...) {
				for _, choice := range append(f.Choices(append(types, classes...)), nil) {
					if found++; f.Instance != nil && strings.Contains(f.Instance("double", choice, 1), "\n") {
						t.Fatalf("%q: an instance has several lines", text.String())
					}
				}
			}
		}()
	}
	if found < 100 {
		t.Errorf("only %d functions were found", found)
	}
}
