package text

import (
	"cmp"
	"io"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// WriteListings writes how each function is called, and its operations with their equations.
func WriteListings(w io.Writer, listings []analyze.Listing, uncompiled []analyze.Uncompiled, options Options) error {
	p := newPrinter(w, options)
	for _, listing := range listings {
		p.listing(&listing)
		p.endLine()
	}
	p.uncompiled(uncompiled)
	if len(listings) == 0 {
		p.prefix(nil, "note")
		p.line(plain, "%s", report.NothingChosen)
	}
	p.line(bold, "%s", report.Count(len(listings), "function"))
	return p.out.Flush()
}

func (p *printer) listing(listing *analyze.Listing) {
	p.put(bold, listing.Name)
	if report.Selector(listing.Symbol, listing.Name) != listing.Name {
		p.put(plain, " ("+listing.Symbol+")")
	}
	if listing.Location != nil && listing.Location.File != "" {
		p.put(plain, " at "+p.place(*listing.Location))
	}
	p.endLine()
	if listing.Reason != "" {
		p.line(plain, "  cannot be analysed: %s", listing.Reason)
	}
	var rows [][]string
	for _, parameter := range listing.Parameters {
		rows = append(rows, []string{"argument", parameter.Name, parameter.Type, report.RangePhrase(parameter)})
	}
	for _, result := range listing.Results {
		rows = append(rows, []string{"result", result})
	}
	unstyled := func(int) style { return plain }
	p.table("  ", rows, unstyled)

	rows = nil
	for _, operation := range listing.Operations {
		remark := "solves " + strings.Join(operation.Equations, "; ")
		if len(operation.Equations) == 0 {
			remark = cmp.Or(operation.Harmless, "no equation")
		}
		rows = append(rows, []string{p.place(operation.Location), operation.Operation, operation.Expression, remark})
	}
	p.table("  ", rows, unstyled)
}
