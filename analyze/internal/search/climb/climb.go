// Package climb looks for the points that score highest on an objective: a spec's error, a condition's margin, the worst
// rounding error. It keeps a few climbers for each of the objective's heights, and solves for the edges between them.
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

// A Climb is the state of one search. Its budget is its Runner's, and MaxVisits.
type Climb struct {
	*Runner
	Sampler *point.Sampler
	// Equations, one for each of the first heights, have roots that border on what is sought.
	Equations         []solve.Func
	Visits, MaxVisits int
	Judged            int         // the points that said something
	Pool              [][]float64 // a sample of those that were drawn

	objective Objective
	solver    *solve.Solver
	tracker   symbolic.Tracker
	inputs    []int       // the record of each variable
	climbers  [][]climber // by height; they know nothing of each other
	width     int         // of each height's climbers
	moving    int         // the one that the points being visited belong to; -1 for the lowest
}

// New returns a search with so many climbers for each height.
func New(r *Runner, objective Objective, climbers int) *Climb {
	c := &Climb{Runner: r, Sampler: point.NewSampler(r.Subject, r.Random()), MaxVisits: math.MaxInt, objective: objective, width: climbers, moving: -1}
	var axes []solve.Axis
	for _, v := range r.Subject.Variables {
		axes, c.inputs = append(axes, solve.Axis{Low: v.Low, High: v.High, Grid: v.Format}), append(c.inputs, v.Input+1)
	}
	c.solver = solve.NewSolver(axes)
	return c
}

// Done reports whether the budget is spent.
func (c *Climb) Done() bool { return c.Visits >= c.MaxVisits || c.Spent() }

// Ascend makes the moves in turn until the budget is spent. The subject must have a variable.
func (c *Climb) Ascend(moves ...Move) {
	x := make([]float64, len(c.inputs))
	for turn := 0; !c.Done(); turn++ {
		from, height := c.start()
		move := moves[turn%len(moves)]
		if from == nil && turn%2 == 0 && len(c.Pool) > 0 {
			move = SolveAnywhere
		} else if from == nil && (move != SolveAnywhere || len(c.Pool) == 0) {
			move = Draw
		}
		switch copy(x, from); move {
		case Draw:
			c.draw(x, from == nil)
		case SolveAnywhere:
			if len(c.Pool) > 0 {
				c.moving = -1
				c.solveProgram(c.Pool[c.Random().IntN(len(c.Pool))])
			}
		case SolveNear:
			c.solveProgram(from)
		case SolveOwn:
			if height < len(c.Equations) {
				c.solveFrom(from, c.Equations[height])
			}
		default:
			[...]func(*point.Sampler, []float64){
				Tie: (*point.Sampler).Tie, Mutate: (*point.Sampler).Mutate, Creep: (*point.Sampler).Creep, Nudge: (*point.Sampler).Nudge,
			}[move](c.Sampler, x)
			c.Visit(x)
		}
	}
}

// draw samples a point and a round one. Where there is nothing to climb, coincidences must be tried blindly too.
func (c *Climb) draw(x []float64, blindly bool) {
	if c.Sampler.Draw(x); c.Random().IntN(2) == 0 {
		c.Sampler.DrawOrdinary(x)
	}
	if c.Sample(x); blindly {
		tied := slices.Clone(x)
		c.Sampler.Tie(tied)
		c.Visit(tied)
	}
	c.Sampler.Round(x)
	c.Sample(x)
}

// start chooses a climber, and returns its point.
func (c *Climb) start() (point []float64, height int) {
	if len(c.climbers) == 0 {
		return nil, 0
	}
	height, c.moving = c.Random().IntN(len(c.climbers)), c.Random().IntN(c.width)
	return c.climbers[height][c.moving].point, height
}

// Sample visits a point that belongs to no climber.
func (c *Climb) Sample(x []float64) {
	const poolSize = 64
	c.moving = -1
	if x = c.Visit(x); x == nil {
		return
	} else if len(c.Pool) < poolSize {
		c.Pool = append(c.Pool, x)
	} else if c.Random().IntN(8) == 0 {
		c.Pool[c.Random().IntN(poolSize)] = x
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
		c.offer(i, climber{x, height})
	}
	return x
}

func (c *Climb) offer(height int, offered climber) {
	if height == len(c.climbers) {
		c.climbers = append(c.climbers, make([]climber, c.width))
	}
	all, slot := c.climbers[height], c.moving
	if slot < 0 {
		slot = 0
		for i, other := range all {
			if other.point == nil || all[slot].point != nil && other.height < all[slot].height {
				slot = i
			}
		}
	}
	// An equal takes over, so that a climber wanders across a plateau.
	if offered.height > math.Inf(-1) && (all[slot].point == nil || offered.height >= all[slot].height) {
		all[slot] = offered
	}
}

// Keep drops all but the highest climbers of each height, and returns their points.
func (c *Climb) Keep(climbers int) (points [][]float64) {
	c.width = climbers
	for i, all := range c.climbers {
		slices.SortStableFunc(all, func(a, b climber) int {
			return cmp.Or(cmp.Compare(len(b.point), len(a.point)), cmp.Compare(b.height, a.height))
		})
		c.climbers[i] = all[:climbers]
		for _, kept := range c.climbers[i] {
			if kept.point != nil {
				points = append(points, kept.point)
			}
		}
	}
	return points
}
