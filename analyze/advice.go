package analyze

import (
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/advice"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/fpcore"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

func describeAdvice(given advice.Advice) *Advice {
	written := &Advice{Rule: given.Rule, Text: given.Text}
	if rewrite := given.Rewrite; rewrite != nil {
		old := rewrite.Replaces
		written.Rewrite = &Rewrite{
			Location: ownLocation(old.Stack), Operation: symbolic.Operation(old.Site.Instr), Replaces: old.Expression,
			Text: rewrite.Code, RelativeError: roughly(rewrite.Error), Draft: &Draft{Template: rewrite.Template},
		}
		for _, part := range rewrite.Parts {
			described := Part{Operands: part.Operands, Value: part.Value, Text: part.Text, Movable: part.Movable}
			if part.Site != nil {
				described.Operation, described.Location = symbolic.Operation(part.Site.Instr), ownLocation(part.Stack)
			}
			written.Rewrite.Draft.Parts = append(written.Rewrite.Draft.Parts, described)
		}
	}
	return written
}

// fpcore returns the computation at a witness as FPCore, if the options ask for it.
func (a *analysis) fpcore(judge *confirm.Judge, w *confirm.Witness) string {
	if !a.options.FPCore {
		return ""
	}
	s := judge.Subject
	trace, trap := s.Trace(w.Point)
	if w.Blamed.Record >= len(trace.Records()) {
		return ""
	}
	result := 0
	if trap == nil {
		result = s.Source(trace, w.Result)
	}
	return fpcore.Form(naming.Function(s.Function)+": "+w.Blamed.Expression, s, w.Point, a.namer, trace, w.Blamed.Record, result)
}
