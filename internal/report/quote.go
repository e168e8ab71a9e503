package report

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// Quote puts the source's own text in place of each expression that the compiled code could not tell in full, and
// writes each rewrite in the source's words.
func Quote(report *analyze.Report, files *source.Files) {
	for i := range report.Functions {
		for j := range report.Functions[i].Findings {
			f := &report.Functions[i].Findings[j]
			for k := range f.Related {
				r := &f.Related[k]
				r.Expression = files.Quote(r.Location, r.Operation, r.Expression)
			}
			rebuilt := f.Expression
			f.Expression = files.Quote(f.Location, f.Operation, rebuilt)
			f.Detail = strings.Replace(f.Detail, rebuilt, f.Expression, 1)
			if f.Advice == nil {
				continue
			}
			f.Advice.Text = strings.Replace(f.Advice.Text, rebuilt, f.Expression, 1)
			files.Respell(f.Advice)
		}
	}
}
