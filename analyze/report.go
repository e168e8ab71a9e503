package analyze

// ReportVersion is the version of the JSON form of a Report.
const ReportVersion = 1

// A Report is the outcome of Run. Floating-point values in it are strings in the shortest form that reads back
// exactly in the value's own type.
type Report struct {
	Version     int      `json:"version"`
	ToolVersion string   `json:"tool_version,omitempty"` // the build that made it; set by the caller
	Inputs      []string `json:"inputs,omitempty"`       // the inputs as the user named them; set by the caller
	Settings    Settings `json:"settings"`
	// Comparison is set in a report of Compare. The caller fills it.
	Comparison *Comparison `json:"comparison,omitempty"`
	// Digest identifies the inputs' contents and the options, shards and threads aside; set by the caller.
	Digest      string     `json:"digest,omitempty"`
	Shard       *Shard     `json:"shard,omitempty"`
	Interrupted bool       `json:"interrupted,omitempty"`
	Functions   []Function `json:"functions"` // sorted by symbol
	// Omitted lists the user's functions that compute with floating point, that the default choice left out, and that no
	// search of this shard got to.
	Omitted []Omission `json:"omitted,omitempty"`
	Tests   []Test     `json:"tests,omitempty"` // the entry points that Options.Run named
	// Uncompiled lists the inputs of which nothing was analysed; set by the caller.
	Uncompiled []Uncompiled `json:"uncompiled,omitempty"`
	// UnusedIgnores lists the ignore comments that silence nothing; set by the caller.
	UnusedIgnores []Location `json:"unused_ignores,omitempty"`
}

// Settings are the options that a reader needs to interpret or replay a report.
type Settings struct {
	Method      Method   `json:"method"`
	Seed        uint64   `json:"seed"`
	Threshold   string   `json:"threshold"`
	Effort      string   `json:"effort"`
	FMA         Fusion   `json:"fma,omitempty"`
	ArrayLength int      `json:"array_length,omitempty"`
	Compiler    []string `json:"compiler_flags,omitempty"` // set by the caller
	// The rest are as the user gave them on the command line; set by the caller.
	Arguments []string `json:"arguments,omitempty"`
	Results   []string `json:"results,omitempty"`
	Config    string   `json:"config,omitempty"`
	Exclude   []string `json:"exclude,omitempty"`
	Run       []string `json:"run,omitempty"`
	Spec      string   `json:"spec,omitempty"`
	Ensure    []string `json:"ensure,omitempty"`
}

// A Comparison says what the Inputs were held against, as the user gave it.
type Comparison struct {
	Old   string   `json:"old,omitempty"`   // another input
	Base  string   `json:"base,omitempty"`  // a Git revision
	With  []string `json:"with,omitempty"`  // the flags with which only the new side was compiled
	Pairs []string `json:"pairs,omitempty"` // as in Options.Pairs
	// Untouched counts the source files that were not compiled, since the change cannot reach them.
	Untouched int `json:"untouched,omitempty"`
}

// A Change says how a compared function differs from its old version.
type Change string

const (
	Unchanged        Change = "none"      // it and all that it reaches are the same
	Edited           Change = "edited"    // it was searched for gaps between the versions
	SignatureChanged Change = "signature" // no call fits both versions, so it is Skipped
	Removed          Change = "removed"   // only the old version has it
	Added            Change = "added"     // only the new one has it, and it was analysed as by Run
)

// A Shard is part Index, from 1, of Count parts of a run.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// An Omission is a function that was not chosen, and why.
type Omission struct {
	Symbol string `json:"symbol"`
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// An Uncompiled is a source file, or the manifest of a package, that gave no code.
type Uncompiled struct {
	File   string `json:"file"`
	Reason string `json:"reason"` // one line, with the compiler's first error
}

// A Test is an entry point that was run to learn how the functions are called.
type Test struct {
	Name    string `json:"name"`
	Symbol  string `json:"symbol"`
	Calls   int    `json:"calls"`             // of the project's functions
	Stopped string `json:"stopped,omitempty"` // why it ended early; its calls until then are used
	// InternalError says where mgde-ir itself failed, if that is why.
	InternalError string `json:"internal_error,omitempty"`
}

// A Scenario is a way to reach a function through other code: a call that a test made, or calls that build its state.
type Scenario struct {
	Name       string      `json:"name"` // for Options.Scenario
	Text       string      `json:"text"` // such as "after Sums::Sums, Sums::add"
	Parameters []Parameter `json:"parameters,omitempty"`
	Results    []string    `json:"results,omitempty"`
}

// Status says how far the analysis of a function got.
type Status string

const (
	Analyzed   Status = "analyzed"   // the search ran its course
	Incomplete Status = "incomplete" // part of the function could not be searched
	Skipped    Status = "skipped"    // none of it could
)

// A Function is the outcome for one function.
type Function struct {
	Symbol     string      `json:"symbol"`
	Name       string      `json:"name"`
	Status     Status      `json:"status"`
	Reason     string      `json:"reason,omitempty"`   // why it is not Analyzed, and what to do about it
	Change     Change      `json:"change,omitempty"`   // set by Compare
	OldName    string      `json:"old_name,omitempty"` // that of the function that it was compared with, if it differs
	Location   *Location   `json:"location,omitempty"`
	EndLine    int         `json:"end_line,omitempty"`  // the last line of its own file that holds its code
	Prototype  *Prototype  `json:"prototype,omitempty"` // set if C can call it with scalars alone
	Parameters []Parameter `json:"parameters,omitempty"`
	Results    []string    `json:"results,omitempty"` // the outputs that were judged
	Where      string      `json:"where,omitempty"`
	Assumed    []string    `json:"assumed,omitempty"`   // the shapes that were inferred, as --where writes them, and why
	Spec       string      `json:"spec,omitempty"`      // the expression that its result was held against
	Ensure     []string    `json:"ensure,omitempty"`    // the conditions that it was held to
	Threshold  string      `json:"threshold,omitempty"` // set where a rule overrides Settings.Threshold
	Scenarios  []Scenario  `json:"scenarios,omitempty"`
	Operations Coverage    `json:"operations"`
	// Digest identifies what it and all that it reaches compute, and its settings. Names, lines, the processor, the seed
	// and the effort do not count.
	Digest string `json:"digest,omitempty"`
	// Inputs names those of a linked module's files that running its witnesses needs; the caller may rename them.
	Inputs []string `json:"inputs,omitempty"`
	// Evaluations counts the runs of the function that the search made.
	Evaluations int       `json:"evaluations"`
	Steps       int64     `json:"steps,omitempty"` // the cost of its analysis, in instructions interpreted
	Notes       []string  `json:"notes,omitempty"` // limits of this analysis that the user should know
	Findings    []Finding `json:"findings"`        // most serious first
	// InternalError says where mgde-ir itself failed, if that is the Reason.
	InternalError string `json:"internal_error,omitempty"`
	// Known counts the findings that were left out because a baseline report holds them; set by the caller.
	Known int `json:"known,omitempty"`
}

// A Prototype gives the C types of a function's result and parameters.
type Prototype struct {
	Result     string   `json:"result"`
	Parameters []string `json:"parameters"`
}

// A Parameter is one scalar input and the values that it was given. Low equals High if it was pinned.
type Parameter struct {
	Name string `json:"name"`
	Type string `json:"type"` // "half", "float", "double", "long double" or "int"
	Low  string `json:"low"`
	High string `json:"high"`
}

// Coverage counts the floating-point operations of a function and of those that it calls.
type Coverage struct {
	Reached int `json:"reached"`
	Total   int `json:"total"`
}

// Kind says whose fault an error is.
type Kind string

const (
	Unstable       Kind = "unstable"        // wrong by far more than the function's conditioning explains
	IllConditioned Kind = "ill-conditioned" // wrong, but a few ulps in an argument change the true result as much
	Sensitive      Kind = "sensitive"       // the operation's condition number is huge, yet the result is right
	OffSpec        Kind = "off-spec"        // the result differs from the stated spec, which is the witness's Reference
	Violation      Kind = "violation"       // a stated condition, or an assertion, fails
	Suspect        Kind = "suspect"         // the formula itself looks wrong, although nothing states what is meant

	// Only Compare finds these.
	Changed Kind = "changed" // the versions differ even in exact arithmetic
	Worse   Kind = "worse"   // they agree in exact arithmetic, and the new one has lost accuracy
	Better  Kind = "better"  // the new one has gained accuracy, or gives a result where the old one had none
)

// Level says whether a maintainer would act on a finding.
type Level string

const (
	Warning Level = "warning"
	Note    Level = "note"
)

// A LevelReason says why a finding is only a Note. Later releases may add values.
type LevelReason string

const (
	Magnitude      LevelReason = "magnitude"       // it needs absurdly large or small arguments
	Negligible     LevelReason = "negligible"      // the error is tiny beside the vector, matrix or circle that it lies in
	BackwardStable LevelReason = "backward-stable" // rounding an input vector, by its norm, changes the true result as much
	Coincidence    LevelReason = "coincidence"     // several arguments must be extreme, or finely tuned, at once
	Caller         LevelReason = "caller"          // the project's own callers never pass such an input
	State          LevelReason = "state"           // it rests on fields that no constructor was seen to produce
	Estimate       LevelReason = "estimate"        // the output is itself an estimate of an error
	Sign           LevelReason = "sign"            // it needs a negative value that nothing shows to be allowed
	Tolerance      LevelReason = "tolerance"       // the error is inside a tolerance that the caller passed
	Unlikely       LevelReason = "unlikely"        // the call costs more than so small an error is worth
	Folded         LevelReason = "folded"          // the edit that a warning asks for covers it; that warning's Related has its place
)

// Mechanism says how an error comes about.
type Mechanism string

const (
	Cancellation  Mechanism = "cancellation"
	Amplification Mechanism = "amplification"
	Overflow      Mechanism = "overflow"
	Underflow     Mechanism = "underflow"
	Domain        Mechanism = "domain"
	Branch        Mechanism = "branch"
	Accumulation  Mechanism = "accumulation"

	// These are faults of the formula, which exact arithmetic shares.
	Jump      Mechanism = "jump"      // pieces that should meet do not
	Cap       Mechanism = "cap"       // an iteration stopped while it still moved
	Constant  Mechanism = "constant"  // a constant is wrong or too short
	Narrowing Mechanism = "float"     // a double passed through float
	Formula   Mechanism = "formula"   // no one line explains it
	Assertion Mechanism = "assertion" // an assert fails that holds in exact arithmetic
)

// A Finding is one cause of error.
type Finding struct {
	Kind        Kind        `json:"kind"`
	Level       Level       `json:"level,omitempty"` // empty in reports of release 0.1.0: see IsWarning
	LevelReason LevelReason `json:"level_reason,omitempty"`
	// Harm ranks warnings, from 0 to 100: the higher, the plainer the call and the worse its result. It follows from Surprise.
	Harm       int        `json:"harm,omitempty"`
	Surprise   *Surprise  `json:"surprise,omitempty"` // of the first witness
	Mechanism  Mechanism  `json:"mechanism"`
	Operation  string     `json:"operation"`        // an LLVM opcode such as "fsub", or a libm name such as "log"
	Expression string     `json:"expression"`       // in source names
	Before     string     `json:"before,omitempty"` // in a comparison, the expression that the edit replaced
	Claim      string     `json:"claim,omitempty"`  // the spec or condition that fails, as the user wrote it
	Detail     string     `json:"detail,omitempty"` // a sentence on what is wrong, where the mechanism does not say enough
	Location   Location   `json:"location"`
	Related    []Related  `json:"related"`
	CallPath   []Location `json:"call_path,omitempty"` // the calls that lead to Location, outermost first
	Witnesses  []Witness  `json:"witnesses"`           // one to four, best first
	Region     *Region    `json:"region,omitempty"`
	Advice     *Advice    `json:"advice,omitempty"`
	FPCore     string     `json:"fpcore,omitempty"` // the computation as one FPCore form; set if Options.FPCore
	Plots      []Plot     `json:"plots,omitempty"`  // set if Options.Plots
	// Ignored is the reason in the ignore comment that silences this finding; set by the caller.
	Ignored    string `json:"ignored,omitempty"`
	IgnoreLine int    `json:"ignore_line,omitempty"` // where that comment starts; set by the caller
}

// A Surprise says how unlikely a call is, in bits. A finding is a warning only if its Cost is at most its Worth.
type Surprise struct {
	Cost    int      `json:"cost"`
	Worth   int      `json:"worth"`             // what a result that is so wrong may cost
	Reasons []string `json:"reasons,omitempty"` // what costs, dearest first, such as "mass is negative"
	// Ranges, each as --arg takes it, would make a note a warning if the user stated them.
	Ranges []string `json:"ranges,omitempty"`
	Shape  string   `json:"shape,omitempty"` // a clause for --where, such as "rotation(m)", that would rule the call out
}

// IsWarning reports whether a maintainer would act on the finding. Without a Level, Unstable ones are warnings.
func (f *Finding) IsWarning() bool { return f.Level == Warning || f.Level == "" && f.Kind == Unstable }

// A Location is a place in the source. Without debug information only Function and Instruction are set.
type Location struct {
	File        string `json:"file"`                // as the compiler named it
	Directory   string `json:"directory,omitempty"` // what a relative File is relative to
	Line        int    `json:"line"`
	Column      int    `json:"column"` // in bytes, from 1: the operator, or the start of a call; 0 if unknown
	Function    string `json:"function"`
	Instruction string `json:"instruction,omitempty"`
}

// Role says what a related operation has to do with a finding. Later releases may add values.
type Role string

const (
	Origin    Role = "origin"    // the rounding that the finding magnifies arose here
	Amplifier Role = "amplifier" // this operation also magnifies error at one of the witnesses
	Library   Role = "library"   // the blamed operation itself, inside code that is not the user's
	Helper    Role = "helper"    // the blamed operation itself, inside a one-line function that the finding's line relies on
	Symptom   Role = "symptom"   // a finding that is Folded into this one
	Effect    Role = "effect"    // in a comparison, the operation at which the edit shows
)

// Related is another operation that takes part in a finding.
type Related struct {
	Role       Role     `json:"role"`
	Operation  string   `json:"operation"`
	Expression string   `json:"expression"`
	Location   Location `json:"location"`
}

// A Witness is an input that shows a finding. Where no true value is known, Reference and RelativeError are empty;
// where the call aborts, so are Result and Computed.
type Witness struct {
	Arguments     []Argument `json:"arguments"` // the parameters that were searched, in order
	Result        string     `json:"result"`    // the output that is wrong
	Computed      string     `json:"computed"`
	Reference     string     `json:"reference"`
	RelativeError string     `json:"relative_error"`
	Condition     string     `json:"condition,omitempty"` // the function's own condition number here
	// In a comparison, Computed and Reference are the new version's, and Before is what the old one gave, if anything.
	// RelativeError is the worse version's or, if the function has Changed, the size of the change.
	Before          string `json:"before,omitempty"`
	ReferenceBefore string `json:"reference_before,omitempty"` // the old version's exact result, if it has Changed
	// Decisive names the Arguments on which the blamed operation depends, if they are only some of many.
	Decisive []string    `json:"decisive,omitempty"`
	Other    *OtherPoint `json:"other,omitempty"`
	Scenario string      `json:"scenario,omitempty"` // the Name of the Scenario whose parameters the Arguments are
	ID       string      `json:"id,omitempty"`       // for Options.Witness; set if the arguments are too many for a command line
}

// An OtherPoint is the second input of a witness that needs two: across a jump, or out of order.
type OtherPoint struct {
	Arguments []Argument `json:"arguments"`
	Computed  string     `json:"computed"`
}

// An Argument is the value of one input.
type Argument struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// A Region is the interval of one argument, around the first witness and with the others held, in which wrong
// results occur. Its ends are estimates.
type Region struct {
	Argument string `json:"argument"`
	Low      string `json:"low"`
	High     string `json:"high"`
	Text     string `json:"text"` // such as "|x| below about 1e-13"
}

// Advice says how to mend a finding.
type Advice struct {
	Rule    string   `json:"rule"` // a stable name such as "expm1"; "general" if no rule fits
	Text    string   `json:"text"`
	Rewrite *Rewrite `json:"rewrite,omitempty"` // set only if it was evaluated in place and helps
}

// A Rewrite is source text to put in place of the expression whose outermost operation is at Location.
type Rewrite struct {
	Location      Location `json:"location"`
	Operation     string   `json:"operation"` // of that outermost operation
	Replaces      string   `json:"replaces"`  // the old expression, in source names
	Text          string   `json:"text"`
	RelativeError string   `json:"relative_error"` // at the first witness, after the change
	Draft         *Draft   `json:"draft,omitempty"`
}

// A Draft lets a program that has the source write a rewrite in the source's own words.
type Draft struct {
	Template string `json:"template"` // the rewrite's Text, with $N in place of Parts[N]
	Parts    []Part `json:"parts"`    // the dataflow of the old expression; the first is its outermost operation
}

// A Part is an operation, a constant, or a value that is not followed further. The dataflow runs through variables
// and calls, so an operand may have been computed in another statement or function.
type Part struct {
	Operation string   `json:"operation,omitempty"`
	Location  Location `json:"location,omitzero"` // of an operation
	Operands  []int    `json:"operands,omitempty"`
	Value     string   `json:"value,omitempty"`   // of a constant
	Text      string   `json:"text,omitempty"`    // for its $N, as the compiled code tells it; it may hold other $N
	Movable   bool     `json:"movable,omitempty"` // the text where it is used has the same value at the rewrite
}

// A Plot samples the relative error along one argument, with the others held at the first witness.
type Plot struct {
	Argument string      `json:"argument"`
	Zoomed   bool        `json:"zoomed"` // around the witness, not over the whole range
	Points   []PlotPoint `json:"points"` // by rising X; inputs outside the domain are left out
	// Before holds the old version's points, in a comparison. If the function has Changed, both are held against its exact result.
	Before []PlotPoint `json:"before,omitempty"`
}

// A PlotPoint is one sample of a Plot.
type PlotPoint struct {
	X             string `json:"x"`
	RelativeError string `json:"relative_error"`
}
