package fix

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/ir"
)

// try compiles a version with some candidates and judges each. If it cannot tell which is at fault, it tries the halves and
// returns no version.
func (m *mender) try(now *version, batch []*candidate) (*version, error) {
	texts := m.apply(now, batch)
	loaded, err := m.Copies.With(m.ctx, texts)
	if m.ctx.Err() != nil {
		return nil, m.ctx.Err()
	} else if err != nil && len(batch) == 1 {
		m.rejected[batch[0].key()] = "it does not compile: " + firstError(err.Error())
		return nil, nil
	} else if err != nil {
		return nil, m.tryHalves(now, batch)
	}
	next, err := m.open(loaded, texts)
	if err != nil {
		return nil, err
	}
	compared, err := m.compare(now, next, batch)
	if err != nil {
		return nil, err
	}
	var unclear []*candidate
	for _, c := range batch {
		objection, symbol := c.judge(now, compared)
		if slices.ContainsFunc(batch, func(other *candidate) bool { return other != c && other.site.reachers[symbol] }) {
			unclear = append(unclear, c)
		} else {
			m.rejected[c.key()] = objection
		}
	}
	if unclear != nil {
		if err := m.tryHalves(now, unclear); err != nil || len(unclear) == len(batch) {
			return nil, err
		}
	}
	if !slices.ContainsFunc(batch, func(c *candidate) bool { return m.rejected[c.key()] == "" }) {
		return nil, nil
	} else if err := m.analyse(next); err != nil {
		return nil, err
	}
	after := m.survey(next)
	for _, c := range batch {
		if i := slices.IndexFunc(after, func(s *site) bool { return s.key == c.site.key }); i >= 0 && m.rejected[c.key()] == "" {
			m.rejected[c.key()] = c.weigh(after[i].warnings)
		}
	}
	if unclear != nil {
		return nil, nil
	}
	return next, nil
}

func (m *mender) tryHalves(now *version, batch []*candidate) error {
	for half := range slices.Chunk(batch, (len(batch)+1)/2) {
		if _, err := m.try(now, half); err != nil {
			return err
		}
	}
	return nil
}

func firstError(messages string) string {
	lines := strings.Split(messages, "\n")
	return strings.TrimSpace(lines[max(0, slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, "error") }))])
}

// compare returns the compared functions. Where the user chose some, the others that reach an edit are compared too.
func (m *mender) compare(old, new *version, batch []*candidate) ([]analyze.Function, error) {
	options := new.options
	options.Shard, options.Plots, options.FPCore, options.Threshold = nil, false, false, 0
	compared, err := analyze.Compare(m.ctx, old.Module, new.Module, options)
	if err != nil || options.Functions == nil {
		return cmp.Or(compared, &analyze.Report{}).Functions, cmp.Or(err, m.ctx.Err())
	}
	others := map[string]bool{}
	for _, c := range batch {
		maps.Copy(others, c.site.reachers)
	}
	for _, f := range compared.Functions {
		delete(others, f.Symbol)
	}
	maps.DeleteFunc(others, func(symbol string, _ bool) bool {
		fn := new.Module.Function(symbol)
		return fn == nil || naming.IsLibraryFunction(fn)
	})
	if len(others) > 0 {
		options.Functions = slices.Sorted(maps.Keys(others))
		options.Arguments, options.Results, options.Where, options.Spec, options.Ensure = nil, nil, "", "", nil
		more, err := analyze.Compare(m.ctx, old.Module, new.Module, options)
		if err != nil {
			return nil, err
		}
		compared.Functions = append(compared.Functions, more.Functions...)
	}
	return compared.Functions, m.ctx.Err()
}

// tolerated are the reasons for which a loss is no objection: no one would make the call, or could rely on its result.
var tolerated = []analyze.LevelReason{"", analyze.Magnitude, analyze.Coincidence, analyze.Negligible, analyze.BackwardStable}

// judge returns the objection that a comparison has to a candidate, if any, and the function that gave cause.
func (c *candidate) judge(old *version, compared []analyze.Function) (objection, symbol string) {
	c.Gain, c.Loss, c.stubborn = nil, nil, 0
	for _, function := range compared {
		if !c.site.reachers[function.Symbol] || function.Change == analyze.Added {
			continue
		}
		isInstance := slices.ContainsFunc(c.site.instances, func(fn *ir.Function) bool { return fn.Symbol == function.Symbol })
		if isInstance && function.Status == analyze.Skipped && slices.ContainsFunc(old.report.Functions, func(f analyze.Function) bool {
			return f.Symbol == function.Symbol && f.Status != analyze.Skipped
		}) {
			return function.Name + " could not be compared: " + function.Reason, function.Symbol
		}
		for i, f := range function.Findings {
			switch {
			case f.Kind == analyze.Better:
				if c.Gain == nil || isInstance && c.Gainer != function.Name && c.Gain.Location.Function != c.Gainer {
					c.Gain, c.Gainer = &function.Findings[i], function.Name
				}
			case f.IsWarning() || !slices.Contains(tolerated, f.LevelReason):
				return "it would do harm: " + report.WitnessSentence(&function, &f), function.Symbol
			default:
				c.Loss, c.Loser = &function.Findings[i], function.Name
			}
		}
	}
	if c.Gain == nil {
		return "no call was seen to gain ten bits", ""
	} else if c.Loss != nil && c.site.warnings == nil {
		return "it would trade one note for another", ""
	}
	return "", ""
}

// weigh looks at the warnings that a candidate leaves at its site, and returns an objection if it has mended none.
func (c *candidate) weigh(left []*analyze.Finding) (objection string) {
	isGone := func(f *analyze.Finding) bool {
		return !slices.ContainsFunc(left, func(other *analyze.Finding) bool {
			return other.Expression == f.Expression && other.Mechanism == f.Mechanism && rewriteOf(other) == nil
		})
	}
	for _, f := range left {
		if rewriteOf(f) == nil {
			c.stubborn++
		}
	}
	if !slices.ContainsFunc(c.Findings, isGone) || c.site.warnings == nil && left != nil {
		return "the fault would remain"
	}
	return ""
}
