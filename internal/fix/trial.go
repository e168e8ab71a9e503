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
		} else if m.rejected[c.key()] = objection; objection == "" {
			if gain := m.measure(now, next, c); gain != nil || c.isSweeping {
				c.Gain = gain
			}
			if c.Gain == nil {
				m.rejected[c.key()] = "it would gain under ten bits"
			}
		}
	}
	if unclear != nil {
		if err := m.tryHalves(now, unclear); err != nil {
			return nil, err
		}
		batch = slices.DeleteFunc(slices.Clone(batch), func(c *candidate) bool { return slices.Contains(unclear, c) })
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
		// A comparison passes over the calls at which the new version stops.
		for _, f := range next.report.Functions {
			if slices.Contains(c.site.showing, f.Symbol) && f.Status != analyze.Analyzed && now.status(f.Symbol) == analyze.Analyzed {
				m.rejected[c.key()] = cmp.Or(m.rejected[c.key()], f.Name+" could no longer be analysed in full: "+f.Reason)
			}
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
		if isInstance && function.Status == analyze.Skipped && old.status(function.Symbol) != analyze.Skipped {
			return function.Name + " could not be compared: " + function.Reason, function.Symbol
		}
		for _, f := range function.Findings {
			switch {
			case f.Kind == analyze.Better:
				c.Gain = cmp.Or(c.Gain, &Contrast{Function: function.Name, Witness: f.Witnesses[0]})
			case f.IsWarning() || !slices.Contains(tolerated, f.LevelReason):
				return "it would do harm: " + report.WitnessSentence(&function, &f), function.Symbol
			case c.Loss == nil || c.Loss.isAbsurd:
				c.Loss = &Contrast{function.Name, f.Witnesses[0], f.LevelReason == analyze.Magnitude}
			}
		}
	}
	if c.Loss != nil && c.site.warnings == nil {
		return "it would trade one note for another", ""
	}
	return "", ""
}

// measure runs an edited version at the witnesses of a candidate's findings, which a comparison need not come upon. It
// returns the first that has gained ten bits, or nil.
func (m *mender) measure(old, new *version, c *candidate) *Contrast {
	const tenBits = 1024
	for _, e := range report.Entries(old.report) {
		if !slices.Contains(c.Findings, e.Finding) {
			continue
		}
		w, options, values := e.Finding.Witnesses[0], new.options, []string{}
		if options.Functions == nil { // it may lack an argument that others have
			options.Arguments = slices.DeleteFunc(slices.Clone(options.Arguments), func(text string) bool {
				return !slices.ContainsFunc(e.Function.Parameters, func(p analyze.Parameter) bool { return strings.HasPrefix(text, p.Name+"=") })
			})
		}
		options.Functions, options.Scenario, options.Shard = []string{e.Function.Symbol}, w.Scenario, nil
		for _, argument := range w.Arguments {
			values = append(values, argument.Value)
		}
		run, _ := analyze.Eval(m.ctx, new.Module, options, values) // a failure is no gain
		for _, output := range cmp.Or(run, &analyze.Evaluation{}).Outputs {
			at := &Contrast{Function: e.Function.Name, Witness: w}
			if at.Before, at.Computed = w.Computed, output.Computed; output.Name == w.Result && tenBits*at.errorOf(at.Computed) < min(at.errorOf(at.Before), 1) {
				return at
			}
		}
	}
	return nil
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
	if !slices.ContainsFunc(c.Findings, isGone) || left != nil && (c.site.warnings == nil || c.isSweeping) {
		return "the fault would remain"
	} else if c.stubborn > 0 && c.Loss != nil && !c.Loss.isAbsurd {
		return "it would mend only a part, and " + c.Loss.String()
	}
	return ""
}
