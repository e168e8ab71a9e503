package ir

import (
	"crypto/sha256"
	"fmt"
	"io"
	"strings"
)

// Digest is equal for modules that were read from the same bytes and linked and marked alike. It decodes no body.
func (m *Module) Digest() [sha256.Size]byte {
	hash := sha256.New()
	numbers := map[source]int{}
	symbol := func(from source, id int, name string, linkage Linkage) {
		if _, known := numbers[from]; !known {
			numbers[from] = len(numbers)
			switch from := from.(type) {
			case *bitcodeModule:
				fmt.Fprintln(hash, "bitcode", len(from.stream.Data), len(from.names))
				hash.Write(from.stream.Data)
				io.WriteString(hash, from.names)
			case *textModule:
				fmt.Fprintln(hash, "text", len(from.text))
				io.WriteString(hash, from.text)
			}
		}
		fmt.Fprintln(hash, numbers[from], id, linkage, len(name), name)
	}
	for _, f := range m.Functions {
		symbol(f.source, f.id, f.Symbol, f.Linkage)
		if f.Hidden {
			fmt.Fprintln(hash, "hidden")
		}
		if strings.HasPrefix(f.Symbol, "_QQmain") && f.Subprogram() != nil { // whose loader may have named it
			fmt.Fprintln(hash, f.Subprogram().Name)
		}
		if f.source != nil && f.source.debug().renames != nil && f.Subprogram() != nil {
			fmt.Fprintf(hash, "%q %q\n", f.Subprogram().File, f.Subprogram().Unit)
		}
		for _, param := range f.Params {
			if param.Name != "" {
				fmt.Fprintln(hash, param.Index, param.Name)
			}
		}
		if f.source != nil && f.source.debug().foreign != nil && f.Subprogram().Foreign() {
			fmt.Fprintln(hash, "foreign")
		}
	}
	for _, g := range m.Globals {
		symbol(g.source, g.id, g.Symbol, g.Linkage)
	}
	for _, a := range m.aliases {
		symbol(a.source, 0, a.symbol, a.linkage)
	}
	return [sha256.Size]byte(hash.Sum(nil))
}
