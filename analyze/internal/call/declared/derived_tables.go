package declared

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A DerivedType is what the tables that flang writes for its runtime say of one.
type DerivedType struct {
	Scope, Name string
	Table       *ir.Global
	Shape       *Shape   // nil if a component cannot be laid out
	Lineage     []string // its IR name, and those of the types that it extends
	Bound       []*ir.Function
	IsAbstract  bool
}

func (b *Signature) AllDerived() []*DerivedType {
	m := b.known
	m.readTypes.Do(func() {
		tables := map[[3]string]*ir.Global{}
		for _, global := range m.module.Globals {
			for _, table := range [...]string{"dt", "c", "v"} {
				if scope, name, found := cutTableName(global.Symbol, table); found && global.Definition() == global {
					if tables[[3]string{scope, name, table}] = global; table == "dt" {
						m.derivedTypes = append(m.derivedTypes, &DerivedType{Scope: scope, Name: name, Table: global})
					}
				}
			}
		}
		for _, t := range m.derivedTypes {
			t.readBindings(InitialValue(tables[[3]string{t.Scope, t.Name, "v"}]))
			if t.Shape = (typeReader{b, tables}).read(t.Table, &t.Lineage, 0); t.Shape != nil {
				t.Shape.Description = t
			}
		}
	})
	return m.derivedTypes
}

func (t *DerivedType) readBindings(table *ir.Const) {
	for i := 0; table != nil && i < len(table.Elems); i++ {
		var procedure *ir.Function
		if address, _ := constantAt(table, i, 0, 0).(*ir.Const); address != nil && address.Expr != nil {
			procedure, _ = address.Expr.Operands[0].(*ir.Function)
		}
		if procedure == nil || !procedure.Definition().Defined { // a deferred one
			t.IsAbstract = true
		} else {
			t.Bound = append(t.Bound, procedure.Definition())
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
	*Signature
	tables map[[3]string]*ir.Global
}

// read gives the shape of the type that a description, such as _QMshapesE.dt.point, stands for, or nil.
func (r typeReader) read(description ir.Value, lineage *[]string, depth int) *Shape {
	const deepest = 8
	global, ok := description.(*ir.Global)
	if !ok || depth > deepest {
		return nil
	}
	scope, typeName, _ := cutTableName(global.Symbol, "dt")
	*lineage = append(*lineage, scope+"T"+typeName)
	s, alignment := &Shape{Kind: Record}, uint64(1)
	entries := InitialValue(r.tables[[3]string{scope, typeName, "c"}])
	for i := 0; entries != nil && i < len(entries.Elems); i++ {
		entry := entries.Elems[i]
		name := InitialValue(constantAt(entry, componentName, 0))
		if name == nil {
			return nil
		}
		f, inner := Field{Label: "." + string(name.Data), Offset: uint64(integerAt(entry, componentOffset))}, []string{}
		var size uint64
		if f.Shape, size = r.component(entry, &inner, depth); f.Shape == nil {
			return nil
		}
		if i == 0 && len(inner) > 0 && strings.HasSuffix(inner[0], "T"+string(name.Data)) { // the type that it extends
			*lineage = append(*lineage, inner...)
		}
		s.Fields, s.Size, alignment = append(s.Fields, f), max(s.Size, f.Offset+f.Shape.Size), max(alignment, size)
	}
	s.Size = max(uint64(integerAt(InitialValue(global), descriptionSize)), (s.Size+alignment-1)/alignment*alignment)
	s.alignment = alignment
	return s
}

// component gives the shape and the alignment of an entry in a table of components.
func (r typeReader) component(entry ir.Value, lineage *[]string, depth int) (member *Shape, alignment uint64) {
	size, genre, rank := uint64(integerAt(entry, componentKind)), integerAt(entry, componentGenre), int(integerAt(entry, componentRank)&15)
	switch member = new(Shape); integerAt(entry, componentCategory) {
	case integerCategory:
		member = IntegerShape(size, SignedIntegers)
	case realCategory:
		member = r.sourceFloat("", size)
	case complexCategory:
		member = complexShape(r.sourceFloat("", size))
	case logicalCategory:
		member = IntegerShape(size, Booleans)
	case derivedCategory:
		if genre == dataGenre {
			if member = r.read(constantAt(entry, componentDerived, 0), lineage, depth+1); member == nil {
				return nil, 0
			}
			size = member.alignment
		}
	}
	switch {
	case genre != dataGenre && member.Size == 0:
		return &Shape{Size: DescriptorDimensions + uint64(rank)*DimensionSize, What: "a pointer or an allocatable that holds no plain numbers"}, 8
	case genre != dataGenre:
		return DescriptorShape(member, rank, genre == allocatableGenre), 8
	case rank == 0:
		return member, size
	}
	bounds := InitialValue(constantAt(entry, componentBounds, 0))
	if bounds == nil {
		return nil, 0
	}
	var counts []int64
	for i := range rank {
		const valueField = 2
		counts = append(counts, integerAt(bounds, i, 1, valueField)-integerAt(bounds, i, 0, valueField)+1)
	}
	slices.Reverse(counts)
	member = ArrayShape(member, counts...)
	member.ColumnMajor = true
	return member, size
}

func InitialValue(v ir.Value) *ir.Const {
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
