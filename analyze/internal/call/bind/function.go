// Package bind plans how to call a function without a driver program: which scalars go in, where they lie, and
// where the results are found.
//
// Package declared gives each parameter a shape, and the shapes are laid out as a Plan. What types do not tell, such as
// how far a pointer is indexed and which integer is its length, comes from probes: runs of the interpreter's scout,
// in which floats are unknown. They also find the letters of flags and the integers that pass the function's checks.
package bind

import (
	"cmp"
	"fmt"
	"maps"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// defaultLength is that of an array whose length the code does not fix.
const defaultLength = 4

// A binder holds what probes add to a function's signature.
type binder struct {
	declared.Signature
	owner   *Binder
	request Request

	spent    int64 // the work of all probes, in steps
	probed   bool
	length   int               // for arrays whose length is ours to choose
	usage    map[string]*usage // what probes saw of the memory behind each pointer, by its path
	roles    map[string]role   // what probes made of each integer, by its path without indices
	ends     map[string]string // pointers that mark the end of an array, and those that mark its start
	followed map[string]bool   // the null pointers that probes followed
	needed   map[string]bool   // those that any probe did, and that are therefore given something to point to if they can be

	heard    map[string][]string // what each character or string is compared with, until it is settled which are flags
	words    map[string][]string // the values of each flag
	base     setting             // passes the function's checks at the default length
	checked  bool                // it has flags, or refuses the usual integers
	endless  bool                // a run on ordinary floats did not end
	accepted map[string]interval // the values that those checks leave to each integer
	tables   map[string]table    // by the integer that indexes it
	settings []setting           // what probes of the memory try

	scout    *exec.Scout
	prepared *draft // the one that the scout runs

	sparse  bool                          // memory that no probe has touched is left out
	touched map[string]map[byteRange]bool // by the path of a buffer, without indices
	most    int                           // scalars in a draft, if not maxScalars
	wide    map[string]bool               // the integers that only go into arithmetic
	relays  []*relay
	relayed map[*ir.Instr]*relay

	followsResult bool // what a returned pointer leads to is an output
}

// study finds out all that does not depend on the user's ranges and results.
func (b *binder) study() (err error) {
	if !b.Fn.Defined {
		return unbound("it is only declared here; pass the file that defines it as well")
	}
	if b.Signature, err = b.owner.types.Read(b.Fn, b.request.Whole); err != nil {
		return unbound("its code cannot be read: %v", err)
	}
	defer b.returnScout()
	if aliases := naming.Aliases(b.Fn); len(aliases) > 0 {
		b.Notes = append(b.Notes, "it also stands for "+strings.Join(aliases, " and ")+", whose code is the same")
	}

	unprobed := *b
	if relays := b.probeAll().findRelays(); relays != nil {
		unprobed.spent = b.spent
		unprobed.scout, unprobed.relays, unprobed.relayed = b.scout, relays, map[*ir.Instr]*relay{}
		for _, r := range relays {
			unprobed.relayed[r.call] = r
		}
		*b = unprobed
		b.probeAll()
	}
	return nil
}

// probeAll learns what types do not tell, and returns the last draft.
func (b *binder) probeAll() *draft {
	// Roles are found at the default length, so that they do not depend on the length asked for.
	b.length, b.heard, b.touched = defaultLength, make(map[string][]string), map[string]map[byteRange]bool{}
	d := b.firstDraft()
	if b.probed = d.needsProbe(); b.probed {
		d = b.findRoles(b.findFlags(b.refine(d)))
	}
	b.length, b.heard = cmp.Or(b.request.ArrayLength, b.length), nil
	if b.probed {
		d = b.fit()
	}
	d = b.findReads(d)
	d.findTables()
	d.findWide()
	return d
}

// fork returns a copy that can probe again for a request, and leave the study as it is.
func (b *binder) fork(request Request) *binder {
	c := *b
	c.request, c.endless = request, false
	c.usage, c.ends, c.followed, c.needed = maps.Clone(b.usage), maps.Clone(b.ends), maps.Clone(b.followed), maps.Clone(b.needed)
	c.touched, c.relays, c.relayed = map[string]map[byteRange]bool{}, nil, map[*ir.Instr]*relay{}
	for path, ranges := range b.touched {
		c.touched[path] = maps.Clone(ranges)
	}
	for _, r := range b.relays {
		copied := *r
		c.relays, c.relayed[r.call] = append(c.relays, &copied), &copied
	}
	return &c
}

// serve makes a plan from a study, which it leaves as it is.
func (studied *binder) serve(request Request, used []bool) (*Plan, error) {
	b := *studied
	b.request = request
	d := b.draft()
	if b.probed && len(request.Ranges) > 0 && b.draft().rangesChangeIntegers() {
		b = *b.fork(request)
		defer b.returnScout()
		d = b.fit()
	}
	// A pointer is often returned for convenience, as *this is, so it is followed only if nothing else comes out.
	if d.lostResult == resultPointer && !d.hasFloatOutput() {
		b.followsResult = true
		d = b.draft()
	}
	failure := d.check()
	if failure != nil && failure.Paths == nil {
		b.markNamed(used)
		return nil, failure
	}
	err := d.applyRanges(used)
	d.markUnread(used)
	for i := 0; i < len(d.plan.Inputs) && len(b.tables)+len(b.words) > 0; i++ {
		d.noteFitted(&d.plan.Inputs[i])
	}
	d.chooseResults()
	d.plan.Prototype = b.Prototype()
	switch {
	case failure != nil:
		if b.markNamed(used); err == nil {
			failure.Plan = &d.plan
		}
		return nil, failure
	case err != nil:
		return nil, err
	}
	return &d.plan, nil
}

func unbound(format string, args ...any) *UnboundError {
	return &UnboundError{Reason: fmt.Sprintf(format, args...)}
}
