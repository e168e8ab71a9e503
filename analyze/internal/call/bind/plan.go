package bind

import (
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Plan says how to call a function: where each scalar input goes and where each output is found.
// Whatever it does not mention is zero.
type Plan struct {
	Inputs  []Input // in source order
	Outputs []Output
	Buffers []uint64 // the size in bytes of each block of memory that the caller provides
	// Overruns says, by buffer, what it means if the function leaves one whose size is a guess; otherwise "".
	Overruns []string
	Spans    []Span
	Fixed    []Fixed
	Blanks   []Blank
	Objects  []Object // each before its parts
	// Steps and Moves make the calls that come first, if the plan was composed from several.
	Steps  []exec.Step
	Moves  []exec.Move
	Relays []exec.Relay
	// Prototype holds the C types of the result and the parameters, if C can call the function with scalars alone.
	Prototype []string
	Notes     []string // guesses that the user should know of, such as the length given to an array
}

// Area says what a Place lies in.
type Area = exec.Area

const (
	InParam  = exec.InParam
	InBuffer = exec.InBuffer
	InReturn = exec.InReturn
	InSpan   = exec.InSpan
)

// A Blank is a part of an argument that is left empty or null.
type Blank struct {
	Path                 string
	Place                Place
	Size                 uint64
	IsString, IsCallback bool
}

// An Object is a struct or class among the arguments or results.
type Object struct {
	Path          string
	Type          *ir.SourceType
	Place         Place
	Input, Output bool
	Guard         *Guard // as of an Output
}

// A Place is where a scalar lies. Offset counts bytes, as if the parameter or returned value were stored in memory.
type Place struct {
	Area   Area
	Index  int
	Offset uint64
}

// A Span is memory that is found only after the call, such as the elements of a returned vector. An output exists
// only in runs whose span reaches that far. The fields are those of exec.Span, and each place holds a word.
type Span struct {
	Start              Place
	End, Length, Lines *Place
	Unit, Line         uint64
}

// A Scalar is a named number in a Place.
type Scalar struct {
	Name   string   // such as "x", "p.mass", "a[2]", "z.re", "ret" or "result.val"
	Type   *ir.Type // an integer or floating-point type
	Signed bool
	Place  Place
}

// An Input is a scalar that the caller supplies, and the values to try. It is pinned if Low equals High.
type Input struct {
	Scalar
	Low, High float64
	// Tentative marks memory that the function may only write; a trial run tells, unless the user gave a range.
	Tentative bool
	Flag      *Flag // if it is a letter or a word
	Stated    bool  // the user gave the range
	Open      bool  // an integer whose default range nothing in the code asks for
	Position  int   // of the parameter that it is part of, from 1; 0 if there is none
}

// Values words the range of an integer.
func (in *Input) Values() string {
	if in.Flag != nil && in.Low == in.High {
		return in.Flag.Text(in.Low)
	} else if in.Flag != nil {
		return in.Flag.String()
	}
	return interval{int64(in.Low), int64(in.High)}.String()
}

// An Output is a scalar that the function may produce. Integer ones serve conditions and are never judged.
type Output struct {
	Scalar
	Judged bool
	// Discrete marks an integer or boolean that is held against exact arithmetic: one that the request names, or
	// any if there is no floating-point output.
	Discrete bool
	// Guard, if set, tells in which runs the output exists, as for the content of a Rust Option. In other runs its
	// place holds rubbish.
	Guard *Guard
}

// A Guard holds in a run that leaves Value in the Size bytes at Place or, if Negated, anything else.
type Guard struct {
	Place       Place
	Size, Value uint64
	Negated     bool
}

// Fixed is a value that is the same in every call: an address, a length, a field of a descriptor.
type Fixed struct {
	Place Place
	Size  uint64 // in bytes, at most 8
	Value uint64
	// If Address is set, the address of the buffer numbered Buffer is added to Value.
	Address bool
	Buffer  int
	Global  *ir.Global // if set, its address is added to Value
}

// A Range is a user's "NAME=VALUE" or "NAME=LO:HI".
type Range struct {
	Name      string
	Low, High string
}

// A Request holds the user's wishes for one function.
type Request struct {
	Ranges      []Range  // later ones take precedence; those that name nothing here are passed over
	Results     []string // globs; none means every floating-point output
	ArrayLength int      // 0 means the default
	Named       []string // what conditions and specs mention, which stays an input even if the function never reads it
	// Whole asks for all that the signature declares and nothing else: every number that its pointers reach, integers in
	// their default ranges, and no stand-in for an undefined function.
	Whole bool
}

// An UnboundError says why a function cannot be called, and what to do about it.
type UnboundError struct {
	Reason string
	// If all that is lacking are some parts that cannot be made up, Paths names them and Plan leaves them zero.
	Paths []string
	Plan  *Plan
}

func (e *UnboundError) Error() string { return e.Reason }
