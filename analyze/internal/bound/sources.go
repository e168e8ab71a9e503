package bound

import (
	"cmp"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A Source is a line's part in a ceiling.
type Source struct {
	Place   place.Stack
	Share   float64
	Parting bool // it is a branch that the two arithmetics may take differently
}

// sources shares a region's error out among the lines.
func (p *prover) sources(r *region) (sources []Source) {
	if p.evaluate(r.tape, r.box, quickly) != bounded {
		return nil
	}
	parts, total := make([]float64, len(r.tape.steps)), 0.0
	p.sweep(r.tape.result, parts)
	byLine := map[place.Key]int{}
	for i, part := range parts {
		s := &r.tape.steps[i]
		source := Source{Parting: r.tape.parting != nil && p.accounts[i].cut}
		if part == 0 {
			continue
		} else if source.Parting {
			source.Place = origin{site: r.tape.parting}.stack()
		} else if source.Place = p.origins[s.node].stack(); source.Place == nil {
			continue
		}
		key := source.Place[source.Place.Own()].Key()
		key.Column = 0
		if _, known := byLine[key]; !known {
			byLine[key], sources = len(sources), append(sources, source)
		}
		sources[byLine[key]].Share += part
		total += part
	}
	for i := range sources {
		sources[i].Share /= total
	}
	slices.SortStableFunc(sources, func(a, b Source) int { return cmp.Compare(b.Share, a.Share) })
	if !fp.Finite(total) {
		return nil
	}
	return sources
}
