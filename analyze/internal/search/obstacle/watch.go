package obstacle

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A watch is a guide that steers nothing, and notes which way each branch goes.
type watch struct {
	Search
	scout    *exec.Scout
	attempt  *attempt
	attempts int
	only     *Suspect // if set, nothing else is marked

	branches map[*ir.Instr]*branch
	order    []*branch
	entered  []*ir.Function
	suspects []Suspect

	point   []float64 // of this run
	marked  []*branch // the marked branches of this run, each once
	written map[*ir.Global]bool
}

type branch struct {
	instr  *ir.Instr
	taken  []bool
	marks  exec.Mark // by Kind
	point  []float64 // at which it was first met
	before []*branch // the marked ones that came first there
}

func (b *branch) isShut() bool { return slices.Contains(b.taken, false) }

func kindOf(marks exec.Mark) Kind {
	if marks&(1<<stated) != 0 {
		return stated
	}
	// A float that takes part could have opened it, unless it is held against what nothing has set.
	if kind := Kind(bits.TrailingZeros8(uint8(marks))); kind <= Blank || marks&(1<<Float) == 0 {
		return kind
	}
	return Float
}

func newWatch(scout *exec.Scout, search Search) *watch {
	signature := search.Plan.Signature()
	signature.Outputs, signature.Spans = nil, nil
	for _, blank := range search.Plan.Blanks {
		if blank.Place.Area == bind.InParam {
			signature.Inputs = append(signature.Inputs, blank.Place.Cell(&ir.Type{Kind: ir.Pointer}))
		}
	}
	scout.Prepare(search.Subject.Function, signature, 0)
	return &watch{
		Search: search, scout: scout, branches: map[*ir.Instr]*branch{}, written: map[*ir.Global]bool{},
		entered: []*ir.Function{search.Subject.Function},
	}
}

func ordinaryPoints(s *subject.Subject) [][]float64 {
	random := rand.New(rand.NewPCG(1, 1))
	points := make([][]float64, 12)
	for n := range points {
		for _, v := range s.Variables {
			x, share := math.Exp(float64(6*random.Float64())-3), float64(random.Float64())
			if n%2 == 1 && share < 0.5 {
				x = -x
			}
			if v.Format == 0 || x < v.Low || x > v.High {
				x = float64(v.Low*(1-share)) + float64(v.High*share)
			}
			points[n] = append(points[n], v.Clamp(x))
		}
	}
	return points
}

func (w *watch) mark(s Suspect) exec.Mark {
	if w.only != nil && *w.only != s {
		return 0
	}
	const most = 32
	if s.Kind < stated && len(w.suspects) < most && !slices.Contains(w.suspects, s) {
		w.suspects = append(w.suspects, s)
	}
	return 1 << s.Kind
}

func (w *watch) run(x []float64) {
	const steps = 100_000
	var inputs []exec.Operand
	for i, v := range w.Subject.Arguments(x) {
		input := &w.Plan.Inputs[i]
		name, _, _ := strings.Cut(input.Name, "[")
		s := Suspect{Ranged, name}
		switch {
		case input.Stated:
			s.Kind = stated
		case input.Type.IsFloat():
			s.Kind = Float
		case input.Low == input.High:
			s.Kind = Pinned
		}
		inputs = append(inputs, exec.Operand{Bits: v.Bits, High: v.High, Mark: w.mark(s)})
	}
	for _, blank := range w.Plan.Blanks {
		if blank.Place.Area == bind.InParam {
			inputs = append(inputs, exec.Operand{Mark: w.mark(Suspect{Blank, blank.Path})})
		}
	}
	w.point, w.marked = x, nil
	clear(w.written)
	w.scout.Run(w, inputs, steps)
}

// causeOf returns the branch whose condition keeps a side of b shut: b itself, or else a marked one before it that never
// varied, as when a check sets a status. That is one whose other side opens b or, failing that, the last in the same
// function. It may be nil.
func (w *watch) causeOf(b *branch) (cause *branch) {
	const maxTried = 8
	if !b.isShut() {
		return nil
	} else if b.marks != 0 {
		return b
	}
	function, _ := w.locate(b.instr)
	if function != w.Subject.Function && len(w.Reached) > 0 {
		return nil // the caller may have ruled it out
	}
	tried := 0
	for _, earlier := range slices.Backward(b.before) {
		if !earlier.isShut() {
			continue
		} else if tried++; tried <= maxTried && w.opens(earlier, b) {
			return earlier
		} else if in, _ := w.locate(earlier.instr); in == function {
			cause = cmp.Or(cause, earlier)
		}
	}
	return cause
}

// An attempt sends one branch the way that it never went, and sees whether another then does so too.
type attempt struct {
	forced, watched *branch
	opened          bool
}

func (w *watch) opens(forced, watched *branch) bool {
	const mostAttempts = 48
	if w.attempts++; w.attempts > mostAttempts {
		return false
	}
	w.attempt = &attempt{forced: forced, watched: watched}
	defer func() { w.attempt = nil }()
	w.run(watched.point)
	return w.attempt.opened
}

// suspectsOf marks one suspect at a time, to see which reach a branch.
func (w *watch) suspectsOf(b *branch) (found []Suspect) {
	const most = 3
	kind := kindOf(b.marks)
	for _, s := range w.suspects {
		if s.Kind != kind || len(found) == most {
			continue
		}
		w.only, b.marks = &s, 0
		if w.run(b.point); b.marks != 0 {
			found = append(found, s)
		}
	}
	return found
}

// locate returns the block that ends with a branch, which is known by itself or by its comparison.
func (w *watch) locate(instr *ir.Instr) (*ir.Function, *ir.Block) {
	for _, function := range w.entered {
		body, err := function.Body()
		if err != nil {
			continue
		}
		for _, block := range body.Blocks {
			if i := instr.Index - block.Instrs[0].Index; i < 0 || i >= len(block.Instrs) || block.Instrs[i] != instr {
				continue
			}
			for hops := 0; len(exitOf(block).Targets) == 1 && hops < len(body.Blocks); hops++ {
				block = exitOf(block).Targets[0]
			}
			return function, block
		}
	}
	return nil, nil
}

func (w *watch) Branch(instr *ir.Instr, condition exec.Mark, side, sides int) int {
	if instr == nil || instr.Op != ir.Br && instr.Op != ir.Switch && instr.Op != ir.ICmp && instr.Op != ir.FCmp {
		return side
	}
	b := w.branches[instr]
	if a := w.attempt; a != nil {
		if b == a.forced {
			return min(slices.Index(b.taken, false), sides-1)
		}
		a.opened = a.opened || b == a.watched && !b.taken[min(side, len(b.taken)-1)]
		return side
	}
	if b == nil {
		b = &branch{instr: instr, taken: make([]bool, sides), point: w.point, before: w.marked}
		w.branches[instr], w.order = b, append(w.order, b)
	}
	if condition &^= exec.Unknown; condition != 0 && !slices.Contains(w.marked, b) {
		w.marked = append(w.marked, b)
	}
	if b.taken[min(side, len(b.taken)-1)] = true; condition&^b.marks != 0 {
		b.marks, b.point = b.marks|condition, w.point
	}
	return side
}

func (w *watch) Access(a *exec.Access) exec.Mark {
	if global := a.At.Global; global != nil && !global.Constant && a.Size > 0 {
		if a.Stored != nil {
			w.written[global] = true
		} else if !w.written[global] && w.scout.Load(a.Address.Bits, a.Size).Bits == 0 {
			return w.mark(Suspect{Global, naming.Symbol(global.Symbol)})
		}
	}
	return w.blankAt(a.At)
}

func (w *watch) blankAt(at exec.Pointer) exec.Mark {
	for _, blank := range w.Plan.Blanks {
		if blank.Place.Area == bind.InBuffer && blank.Place.Index == at.Buffer && uint64(at.Offset)-blank.Place.Offset < blank.Size {
			return w.mark(Suspect{Blank, blank.Path})
		}
	}
	return 0
}

func (w *watch) Call(_ *ir.Instr, _ exec.Operand, callee *ir.Function, args []exec.Operand, _ int) (_ bool, results exec.Mark) {
	if callee != nil && callee.Defined {
		if !slices.Contains(w.entered, callee) {
			w.entered = append(w.entered, callee)
		}
		return true, 0
	}
	for _, arg := range args {
		results |= arg.Mark | w.scout.Load(arg.Bits, 1).Mark&^exec.Unknown | w.blankAt(w.scout.Locate(arg.Bits))
	}
	return true, results
}

func (w *watch) Relate(*ir.Instr, exec.Operand, exec.Operand) {}

func (w *watch) Compute(*exec.Site, exec.Mark) bool { return true }
