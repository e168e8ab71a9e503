// Package climb is the one search: it looks for the points that score highest on an objective, such as a rounding
// error, a spec's error, a condition's margin or the harm that a rewrite does. It keeps a few climbers for each of the
// objective's heights, and solves for the edges between them.
package climb

import (
	"cmp"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/search/point"
	"github.com/mgde-ir/mgde-ir/solve"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// An Objective runs the function at a point and returns heights, valid until its next call. Without heights, the point says
// nothing. It may keep the point.
type Objective func(x []float64) (heights []float64)

// A Move is a way to make the next point.
type Move uint8

const (
	Draw Move = iota
	SolveAnywhere
	SolveNear
	SolveOwn
	Tie
	Mutate
	Creep
	Nudge
)

// AllMoves suit heights that are smooth in pieces.
var AllMoves = slices.Concat(
	slices.Repeat([]Move{Draw}, 6), []Move{SolveNear, SolveAnywhere, SolveOwn, Tie, Tie},
	slices.Repeat([]Move{Mutate}, 10), slices.Repeat([]Move{Creep}, 11),
)

type climber struct {
	point  []float64
	height float64
}

// A slope holds the climbers of one height. They know nothing of each other.
type slope struct {
	key      uint32
	climbers []climber
}

// A Climb is the state of one search. Its budget is its Runner's, and MaxVisits.
type Climb struct {
	*Runner
	Solver *solve.Solver
	Inputs []int // the record of each variable
	// Equations, one for each of the first heights, have roots that border on what is sought.
	Equations         []solve.Func
	Visits, MaxVisits int
	// MaxSlopes, if set, is how many heights are climbed at once: those that have got highest.
	MaxSlopes int
	Judged    int         // the points that said something
	Pool      [][]float64 // a sample of those that were drawn

	objective Objective
	tracker   symbolic.Tracker
	slopes    []slope
	width     int // of each slope
	moving    int // the climber that the points being visited belong to; -1 for the lowest
}

// New returns a search with so many climbers for each height.
func New(r *Runner, objective Objective, climbers int) *Climb {
	c := &Climb{Runner: r, Solver: solve.NewSolver(Axes(r.Subject)), MaxVisits: math.MaxInt, objective: objective, width: climbers, moving: -1}
	for _, v := range r.Subject.Variables {
		c.Inputs = append(c.Inputs, v.Input+1)
	}
	return c
}

// Highest climbs one height from some starts, and returns the point that got highest, or nil.
func (r *Runner) Highest(starts [][]float64, mutations int, height func(x []float64) float64) []float64 {
	c := New(r, func(x []float64) []float64 { return []float64{height(x)} }, 1)
	for _, x := range starts {
		if !c.Spent() {
			c.Sample(x)
		}
	}
	if c.MaxVisits = c.Visits + mutations; len(c.slopes) == 0 {
		return nil
	} else if len(c.Inputs) > 0 {
		c.Ascend(Mutate)
	}
	return c.slopes[0].climbers[0].point
}

// Done reports whether the budget is spent.
func (c *Climb) Done() bool { return c.Visits >= c.MaxVisits || c.Spent() }

// Ascend makes the moves in turn until the budget is spent. The subject must have a variable.
func (c *Climb) Ascend(moves ...Move) {
	for turn := 0; !c.Done(); turn++ {
		move := moves[turn%len(moves)]
		if len(c.slopes) == 0 && turn%2 == 0 && slices.Contains(moves, SolveAnywhere) {
			move = SolveAnywhere
		}
		c.Make(move)
	}
}

// Make makes a move, or draws if there is nothing to make it from.
func (c *Climb) Make(move Move) {
	from, key := c.Start()
	x := make([]float64, len(c.Inputs))
	switch copy(x, from); {
	case move == SolveAnywhere && len(c.Pool) > 0:
		c.moving = -1
		c.solveProgram(c.Pool[c.Random.IntN(len(c.Pool))])
	case move <= SolveAnywhere || from == nil:
		c.draw(x, from == nil)
	case move == SolveNear:
		c.solveProgram(from)
	case move == SolveOwn && int(key) < len(c.Equations):
		c.solveFrom(from, c.Equations[key])
	default:
		[...]func(*point.Sampler, []float64){
			SolveOwn: (*point.Sampler).Mutate, Mutate: (*point.Sampler).Mutate,
			Tie: (*point.Sampler).Tie, Creep: (*point.Sampler).Creep, Nudge: (*point.Sampler).Nudge,
		}[move](c.Sampler, x)
		c.Visit(x)
	}
}

// draw samples a point and a round one. Where there is nothing to climb, coincidences must be tried blindly too.
func (c *Climb) draw(x []float64, blindly bool) {
	if c.Sampler.Draw(x); c.Random.IntN(2) == 0 && c.Terrain != point.ExtremesMostly && len(c.Subject.Starts) == 0 {
		c.DrawOrdinary(x)
	}
	if c.Sample(x); blindly {
		tied := slices.Clone(x)
		c.Sampler.Tie(tied)
		c.Visit(tied)
	}
	c.Round(x)
	c.Sample(x)
}

// Start chooses a climber, and returns its point, if there is one, and the key of its height.
func (c *Climb) Start() (point []float64, key uint32) {
	if len(c.slopes) == 0 {
		return nil, 0
	}
	s := &c.slopes[c.Random.IntN(len(c.slopes))]
	if other := &c.slopes[c.Random.IntN(len(c.slopes))]; c.MaxSlopes > 0 && compareSlopes(*other, *s) > 0 {
		s = other
	}
	c.moving = c.Random.IntN(c.width)
	return s.climbers[c.moving].point, s.key
}

func compareSlopes(a, b slope) int { return cmp.Compare(a.climbers[0].height, b.climbers[0].height) }

// Sample visits a point that belongs to no climber.
func (c *Climb) Sample(x []float64) {
	const poolSize = 64
	c.moving = -1
	if x = c.Visit(x); x == nil {
		return
	} else if len(c.Pool) < poolSize {
		c.Pool = append(c.Pool, x)
	} else if c.Random.IntN(8) == 0 {
		c.Pool[c.Random.IntN(poolSize)] = x
	}
}

// Visit scores a point, or the nearest that meets the condition, and returns that if it said anything.
func (c *Climb) Visit(x []float64) []float64 {
	c.Visits++
	if x = slices.Clone(x); !c.Subject.Meet(x) {
		c.Charge(runCost * 8 * int64(len(x)))
		return nil
	}
	heights := c.objective(x)
	if heights == nil {
		return nil
	}
	c.Judged++
	for i, height := range heights {
		c.Offer(uint32(i), x, height)
	}
	return x
}

// Offer gives the height with a key a point, which must last, and returns how high the climber was that it replaces.
// That is infinite if it replaces none. An equal takes over, so that a climber wanders across a plateau.
func (c *Climb) Offer(key uint32, x []float64, height float64) (before float64) {
	if !(height > math.Inf(-1)) {
		return math.Inf(1)
	}
	i := slices.IndexFunc(c.slopes, func(s slope) bool { return s.key == key })
	if i < 0 && (c.MaxSlopes == 0 || len(c.slopes) < c.MaxSlopes) {
		i, c.slopes = len(c.slopes), append(c.slopes, slope{key, slices.Repeat([]climber{{nil, math.Inf(-1)}}, c.width)})
	} else if i < 0 {
		lowest := slices.MinFunc(c.slopes, compareSlopes).key
		i = slices.IndexFunc(c.slopes, func(s slope) bool { return s.key == lowest })
	}
	s, slot := &c.slopes[i], max(c.moving, 0)
	for n := 0; c.moving < 0 && n < c.width; n++ {
		if s.climbers[n].height < s.climbers[slot].height {
			slot = n
		}
	}
	if before = s.climbers[slot].height; height < before {
		return math.Inf(1)
	}
	s.key, s.climbers[slot] = key, climber{x, height}
	return before
}

// Keep drops all but the highest climbers of each height, and returns their points.
func (c *Climb) Keep(climbers int) (points [][]float64) {
	c.width = climbers
	for i, s := range c.slopes {
		slices.SortStableFunc(s.climbers, func(a, b climber) int { return cmp.Compare(b.height, a.height) })
		c.slopes[i].climbers = s.climbers[:climbers]
		for _, kept := range c.slopes[i].climbers {
			if kept.point != nil {
				points = append(points, kept.point)
			}
		}
	}
	return points
}
