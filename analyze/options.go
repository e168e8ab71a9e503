package analyze

import (
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Method selects a search.
type Method string

const (
	DefaultMethod Method = "default"
	PaperMethod   Method = "paper" // the three steps of the MGDE paper
)

// Fusion says whether llvm.fmuladd, and a product and sum that may be contracted, round once or twice.
type Fusion string

const (
	FuseAsTarget Fusion = "" // as the module's target would
	FuseAlways   Fusion = "on"
	FuseNever    Fusion = "off"
)

// Options control Run, Compare, Eval and List. The zero value gives the defaults.
type Options struct {
	Functions []string // globs over symbols and source names; none means the user's own floating-point functions
	Arguments []string // "NAME=VALUE" or "NAME=LO:HI"; NAME is a source name, a path or a position from 1
	Results   []string // globs over outputs; none means every floating-point one
	Where     string   // a condition on arguments and outputs
	Spec      string   // an expression for the true result
	Ensure    []string // conditions that must hold of arguments and outputs, or increasing(x) or decreasing(x)
	Threshold float64  // the relative error above which a result is wrong; 0 means 1e-3
	Rules     []Rule   // settings for some functions; the fields above take precedence
	Run       []string // globs over entry points, main or tests, whose calls show how the functions are used

	Method      Method
	Seed        uint64
	Effort      float64 // scales the search budget; 0 means 1
	FMA         Fusion
	ArrayLength int // elements in an array whose length the code does not fix; 0 means a few

	All    bool // also report Sensitive findings
	Plots  bool // fill Finding.Plots
	FPCore bool // fill Finding.FPCore

	// For Compare alone: "OLD=NEW" compares two functions of different names. If there are any, only these are compared.
	Pairs []string `json:",omitempty"`

	// For Eval alone: the Name of a Scenario to run, or the ID of a Witness to find again and run.
	Scenario, Witness string

	Jobs     int // threads; 0 means one per core
	Shard    *Shard
	Cache    *Cache                // if set, spares the search of functions that have not changed
	Progress func(done, total int) // if set, called after each function, never concurrently
}

// A Rule holds settings for the functions that match a glob. Where several match, later ones take precedence.
type Rule struct {
	Function    string
	Arguments   []string
	Results     []string
	Where       string
	Threshold   float64
	ArrayLength int
	Origin      string // where the rule was written, for errors, such as "mgde.toml:12"

	Only *ir.Function `json:"-"` // if set, the rule holds for this function alone

	Spec   string
	Ensure []string // these add to those of earlier rules

	// The most error that a proved bound may allow; 0 means no limit.
	MaxError, MaxRelativeError float64
	LibmULPs                   float64 // the error that a bound assumes of every libm function; 0 means each one's default
}

// rule returns the options' own settings, which hold for every function.
func (o *Options) rule() Rule {
	return Rule{
		Function: "*", Arguments: o.Arguments, Results: o.Results, Where: o.Where, Threshold: o.Threshold,
		ArrayLength: o.ArrayLength, Spec: o.Spec, Ensure: o.Ensure,
	}
}

// CheckExpression returns the syntax error in an expression such as Options.Where, if it has one. Its names can be
// checked only against a module.
func CheckExpression(text string) error {
	_, err := where.Parse(text)
	return err
}
