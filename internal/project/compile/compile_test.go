package compile

import (
	"context"
	"errors"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

// panickingContext fails in the goroutine that runs the compiler.
type panickingContext struct{ context.Context }

func (panickingContext) Err() error { panic("boom") }

func TestPanicIsAnError(t *testing.T) {
	t.Setenv("MGDE_CLANG", testtool.Path(t, "clang-19"))
	_, err := Compile(panickingContext{context.Background()}, []Unit{{Path: "f.c", Language: LanguageOf("f.c"), Text: []byte("int f;")}}, Options{})
	if fault, ok := errors.AsType[*crash.Error](err); !ok || fault.Cause != "boom" {
		t.Errorf("got %v", err)
	}
}
