package bind

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A derivedType is what the tables that flang writes for its runtime say of one.
type derivedType struct {
	scope, name string
	table       *ir.Global
	shape       *shape   // nil if a component cannot be laid out
	lineage     []string // its IR name, and those of the types that it extends
	bound       []*ir.Function
	isAbstract  bool
}

func (b *binder) allDerived() []*derivedType {
	m := b.owner
	m.readTypes.Do(func() {
		tables := map[[3]string]*ir.Global{}
		for _, global := range m.Module.Globals {
			for _, table := range [...]string{"dt", "c", "v"} {
				if scope, name, found := cutTableName(global.Symbol, table); found && global.Definition() == global {
					if tables[[3]string{scope, name, table}] = global; table == "dt" {
						m.derivedTypes = append(m.derivedTypes, &derivedType{scope: scope, name: name, table: global})
					}
				}
			}
		}
		for _, t := range m.derivedTypes {
			t.readBindings(initialValue(tables[[3]string{t.scope, t.name, "v"}]))
			if t.shape = (typeReader{b, tables}).read(t.table, &t.lineage, 0); t.shape != nil {
				t.shape.description = t
			}
		}
	})
	return m.derivedTypes
}

func (t *derivedType) readBindings(table *ir.Const) {
	for i := 0; table != nil && i < len(table.Elems); i++ {
		var procedure *ir.Function
		if address, _ := constantAt(table, i, 0, 0).(*ir.Const); address != nil && address.Expr != nil {
			procedure, _ = address.Expr.Operands[0].(*ir.Function)
		}
		if procedure == nil || !procedure.Definition().Defined { // a deferred one
			t.isAbstract = true
		} else {
			t.bound = append(t.bound, procedure.Definition())
		}
	}
}

// cutTableName splits a symbol such as _QMshapesE.c.point, in which flang may write X for the dots.
func cutTableName(symbol, table string) (scope, name string, found bool) {
	if !strings.HasPrefix(symbol, "_Q") || strings.HasPrefix(symbol, "_QM__") {
		return "", "", false
	}
	if scope, name, found = strings.Cut(symbol, "E."+table+"."); !found {
		scope, name, found = strings.Cut(symbol, "EX"+table+"X")
	}
	return scope, name, found
}

// Fields of an entry in a table of components, and the values that matter here.
const (
	componentName     = 0
	componentGenre    = 1
	componentCategory = 2
	componentKind     = 3
	componentRank     = 4
	componentOffset   = 6
	componentDerived  = 8
	componentBounds   = 10
	descriptionSize   = 2 // in the description of a type

	dataGenre        = 1
	allocatableGenre = 3

	integerCategory = 0
	realCategory    = 1
	complexCategory = 2
	logicalCategory = 4
	derivedCategory = 5
)

// A typeReader reads tables, which it finds by their type's scope and name and their own.
type typeReader struct {
	*binder
	tables map[[3]string]*ir.Global
}

// read gives the shape of the type that a description, such as _QMshapesE.dt.point, stands for, or nil.
func (r typeReader) read(description ir.Value, lineage *[]string, depth int) *shape {
	const deepest = 8
	global, ok := description.(*ir.Global)
	if !ok || depth > deepest {
		return nil
	}
	scope, typeName, _ := cutTableName(global.Symbol, "dt")
	*lineage = append(*lineage, scope+"T"+typeName)
	s, alignment := &shape{kind: record}, uint64(1)
	entries := initialValue(r.tables[[3]string{scope, typeName, "c"}])
	for i := 0; entries != nil && i < len(entries.Elems); i++ {
		entry := entries.Elems[i]
		name := initialValue(constantAt(entry, componentName, 0))
		if name == nil {
			return nil
		}
		f, inner := field{label: "." + string(name.Data), offset: uint64(integerAt(entry, componentOffset))}, []string{}
		var size uint64
		if f.shape, size = r.component(entry, &inner, depth); f.shape == nil {
			return nil
		}
		if i == 0 && len(inner) > 0 && strings.HasSuffix(inner[0], "T"+string(name.Data)) { // the type that it extends
			*lineage = append(*lineage, inner...)
		}
		s.fields, s.size, alignment = append(s.fields, f), max(s.size, f.offset+f.shape.size), max(alignment, size)
	}
	s.size = max(uint64(integerAt(initialValue(global), descriptionSize)), (s.size+alignment-1)/alignment*alignment)
	s.alignment = alignment
	return s
}

// component gives the shape and the alignment of an entry in a table of components.
func (r typeReader) component(entry ir.Value, lineage *[]string, depth int) (member *shape, alignment uint64) {
	size, genre, rank := uint64(integerAt(entry, componentKind)), integerAt(entry, componentGenre), int(integerAt(entry, componentRank)&15)
	switch member = new(shape); integerAt(entry, componentCategory) {
	case integerCategory:
		member = integerShape(size, signedIntegers)
	case realCategory:
		member = r.sourceFloat("", size)
	case complexCategory:
		member = complexShape(r.sourceFloat("", size))
	case logicalCategory:
		member = integerShape(size, booleans)
	case derivedCategory:
		if genre == dataGenre {
			if member = r.read(constantAt(entry, componentDerived, 0), lineage, depth+1); member == nil {
				return nil, 0
			}
			size = member.alignment
		}
	}
	switch {
	case genre != dataGenre && member.size == 0:
		return &shape{size: descriptorDimensions + uint64(rank)*dimensionSize, what: "a pointer or an allocatable that holds no plain numbers"}, 8
	case genre != dataGenre:
		return descriptorShape(member, rank, genre == allocatableGenre), 8
	case rank == 0:
		return member, size
	}
	bounds := initialValue(constantAt(entry, componentBounds, 0))
	if bounds == nil {
		return nil, 0
	}
	var counts []int64
	for i := range rank {
		const valueField = 2
		counts = append(counts, integerAt(bounds, i, 1, valueField)-integerAt(bounds, i, 0, valueField)+1)
	}
	slices.Reverse(counts)
	member = arrayShape(member, counts...)
	member.columnMajor = true
	return member, size
}

func initialValue(v ir.Value) *ir.Const {
	global, _ := v.(*ir.Global)
	if global == nil {
		return nil
	}
	initial, _ := global.Definition().Init() // a damaged table reads as absent
	c, _ := initial.(*ir.Const)
	return c
}

// constantAt returns an element of nested aggregates, or nil.
func constantAt(v ir.Value, indices ...int) ir.Value {
	for _, i := range indices {
		c, ok := v.(*ir.Const)
		if !ok || c == nil || i >= len(c.Elems) {
			return nil
		}
		v = c.Elems[i]
	}
	return v
}

func integerAt(v ir.Value, indices ...int) int64 {
	if c, ok := constantAt(v, indices...).(*ir.Const); ok {
		return int64(c.Lo)
	}
	return 0
}
