package analyze

// A BoundReport is the outcome of Bound. Numbers in it are strings, rounded so that what they claim still holds.
type BoundReport struct {
	Version     int               `json:"version"`
	ToolVersion string            `json:"tool_version,omitempty"` // the build that made it; set by the caller
	Inputs      []string          `json:"inputs,omitempty"`       // set by the caller
	Settings    Settings          `json:"settings"`
	Interrupted bool              `json:"interrupted,omitempty"`
	Functions   []BoundedFunction `json:"functions"` // sorted by symbol
	// Unchecked holds the names in the Rules that have a limit and apply to none of the Functions.
	Unchecked  []string     `json:"unchecked,omitempty"`
	Uncompiled []Uncompiled `json:"uncompiled,omitempty"` // set by the caller
}

// A BoundedFunction holds the bounds of one function.
type BoundedFunction struct {
	Symbol     string      `json:"symbol"`
	Name       string      `json:"name"`
	Status     Status      `json:"status"`
	Reason     string      `json:"reason,omitempty"` // why it is not Analyzed
	Location   *Location   `json:"location,omitempty"`
	Parameters []Parameter `json:"parameters,omitempty"`
	Unused     []string    `json:"unused,omitempty"` // the Parameters that have no range and need none
	Inputs     []string    `json:"inputs,omitempty"` // as in a Function
	Where      string      `json:"where,omitempty"`
	// Assumptions are what the proofs take for granted.
	Assumptions   []string      `json:"assumptions,omitempty"`
	Bounds        []ResultBound `json:"bounds"`
	Verdict       Verdict       `json:"verdict,omitempty"`        // the worst of its bounds'; set if a limit applies
	InternalError string        `json:"internal_error,omitempty"` // as in a Function
}

// A ResultBound says how wrong one output can be.
type ResultBound struct {
	Result   string     `json:"result"`
	Absolute ErrorBound `json:"absolute"`
	Relative ErrorBound `json:"relative"` // it counts only where the true value is a normal number
	// Low and High enclose the computed value. They are empty if nothing is proved.
	Low     string        `json:"low,omitempty"`
	High    string        `json:"high,omitempty"`
	Sources []ErrorSource `json:"sources,omitempty"` // of the absolute ceiling, the greatest first
}

// An ErrorBound holds the worst error from below and from above.
type ErrorBound struct {
	Found     string     `json:"found,omitempty"` // the worst seen; empty if no input tried had a true value
	Proved    string     `json:"proved"`          // holds at every input; "+Inf" if nothing is proved
	Reason    string     `json:"reason,omitempty"`
	Location  *Location  `json:"location,omitempty"` // that the Reason is about
	Arguments []Argument `json:"arguments"`          // at which the error is Found
	Replay    string     `json:"replay,omitempty"`   // a command that runs them; set by the caller
	Limit     string     `json:"limit,omitempty"`
	Verdict   Verdict    `json:"verdict,omitempty"` // set if there is a Limit
}

// An ErrorSource is a line's part in a ceiling, where that is highest.
type ErrorSource struct {
	Location Location `json:"location"`
	Percent  int      `json:"percent"`
	Branch   bool     `json:"branch,omitempty"` // the machine may branch otherwise than exact arithmetic there
}

// A Verdict says how an error stands to a limit.
type Verdict string

const (
	Proved   Verdict = "proved"   // it is never above the limit
	Unproved Verdict = "unproved" // the limit lies between what was found and what was proved
	Refuted  Verdict = "refuted"  // it is above the limit at the arguments given
)
