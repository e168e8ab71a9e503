package bound

import (
	"math"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
)

// A ref numbers a node. 0 stands for none.
type ref int32

// constant is the operation of a node that has a fixed value.
const constant = fp.Ops

// A node is a value as a function of the inputs. fp.Compare stands for the difference of its operands.
type node struct {
	op     fp.Op
	format fp.Format // that its computed value belongs to; 0 if it is not rounded, as the product within an FMA
	x, y   ref
	bits   uint64 // a constant's value as a double, an input's position, or see loosely
}

func (n *node) isLeaf() bool   { return n.op == constant || n.op == fp.Input }
func (n *node) value() float64 { return math.Float64frombits(n.bits) }

// loosely returns the format to which the machine may or may not round a node, or 0. Such a node is a conversion that
// belongs to no format. Its bits hold that one, and tell it from its like.
func (n *node) loosely() fp.Format {
	if n.op != fp.Convert {
		return 0
	}
	return fp.Format(n.bits)
}

// An origin is an operation in the code, with the calls that led there. A condition's operations have none.
type origin struct {
	site    *exec.Site
	callers []*exec.Site
}

func (o origin) stack() place.Stack {
	if o.site == nil {
		return nil
	}
	return place.Of(o.callers, o.site.Function, o.site.Instr)
}

// A graph holds the nodes of all paths. Equal ones are shared, since they round alike.
type graph struct {
	nodes   []node
	origins []origin // where each was first met
	index   map[node]ref
	fixed   map[ref]fixed
}

func newGraph() *graph {
	return &graph{nodes: []node{{}}, origins: []origin{{}}, index: map[node]ref{}, fixed: map[ref]fixed{}}
}

func (g *graph) intern(n node) (_ ref, isNew bool) {
	if known, ok := g.index[n]; ok {
		return known, false
	}
	g.index[n] = ref(len(g.nodes))
	g.nodes, g.origins = append(g.nodes, n), append(g.origins, origin{})
	return g.index[n], true
}

func (g *graph) constant(x float64) ref {
	format := fp.Double
	if fp.Float.Round(x) == x {
		format = fp.Float
	}
	r, _ := g.intern(node{op: constant, format: format, bits: math.Float64bits(x)})
	return r
}

// isExact reports whether a node plainly has the same value in both arithmetics.
func (g *graph) isExact(r ref) bool {
	n := &g.nodes[r]
	return n.isLeaf() || n.op == fp.Compare && g.nodes[n.x].isLeaf() && g.nodes[n.y].isLeaf()
}

// A span is an interval that may lack its ends.
type span struct {
	interval.Interval
	openLo, openHi bool
}

var anywhere = span{Interval: interval.Entire}

func (s span) meet(t span) span {
	both := span{Interval: s.Meet(t.Interval)}
	both.openLo = s.openLo && s.Lo == both.Lo || t.openLo && t.Lo == both.Lo
	both.openHi = s.openHi && s.Hi == both.Hi || t.openHi && t.Hi == both.Hi
	return both
}

func (s span) isEmpty() bool { return s.IsEmpty() || s.IsPoint() && (s.openLo || s.openHi) }

func (s span) misses(x interval.Interval) bool { return s.meet(span{Interval: x}).isEmpty() }

func (s span) neg() span { return span{s.Neg(), s.openHi, s.openLo} }

// members encloses the numbers of a format that lie in a span. Format 0 stands for the integers.
func (s span) members(format fp.Format) interval.Interval {
	least := func(s span) float64 {
		x := format.Round(s.Lo)
		if x < s.Lo || x == s.Lo && s.openLo && fp.Finite(x) {
			return format.Step(x, 1)
		}
		return x
	}
	return interval.Interval{Lo: least(s), Hi: -least(s.neg()) + 0}
}

// A decision is a step of a path that is taken only while a node's value lies in a span.
type decision struct {
	node   ref
	within span
	site   *exec.Site
	answer int64 // what the code was told
}

// A path is one way through the function.
type path struct {
	decisions []decision
	results   []ref     // as in Subject.Results; 0 for one that does not exist
	obstacle  *Obstacle // if set, the path could not be followed past its decisions
}

// An Obstacle is the reason why nothing is proved.
type Obstacle struct {
	Reason string
	Place  place.Stack     // nil if no line is to blame
	Trap   *exec.Trap      // if set, it stands for the Reason
	Near   map[int]float64 // by variable, if the obstacle was traced to a point
}
