package bind

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// setClass says that a record is of class t, and not of the base with which it shares its virtual table pointer.
func (s *shape) setClass(t *ir.SourceType) {
	for s.kind == record {
		first := slices.IndexFunc(s.fields, func(f field) bool { return f.offset == 0 && f.label == "" })
		if first < 0 {
			return
		}
		s = s.fields[first].shape
	}
	if s.what == virtualTable {
		s.class = strings.TrimPrefix(t.Scope+"::"+t.Name, "::")
	}
}

// pointAtVirtualTable gives an object the virtual functions of its declared class, and reports whether it could.
func (d *draft) pointAtVirtualTable(s *shape, at site, w walk) bool {
	const header = 2 // the offset to the whole object, and its type
	for _, global := range d.module.Globals {
		if !strings.HasPrefix(global.Symbol, "_ZTV") || naming.Symbol(global.Symbol) != "vtable for "+s.class {
			continue
		}
		tables := initialValue(global)
		if tables == nil || len(tables.Elems) != 1 { // several bases, which would each need their own
			continue
		}
		entries, _ := tables.Elems[0].(*ir.Const)
		if entries == nil || len(entries.Elems) <= header || slices.ContainsFunc(entries.Elems[header:], func(entry ir.Value) bool {
			fn, ok := entry.(*ir.Function)
			return !ok || fn.Symbol == "__cxa_pure_virtual"
		}) {
			continue
		}
		word := d.layout.PointerSize
		d.plan.Fixed = append(d.plan.Fixed, Fixed{Place: at.place(0), Size: word, Value: header * word, Global: global.Definition()})
		d.note("%s is given the virtual functions of %s", w.path, s.class)
		return true
	}
	return false
}
