package ir

// A Value is a *Const, *Global, *Function, *Param or *Instr. An alias reads as what it points to.
type Value interface{ Type() *Type }

// ConstKind classifies a Const.
type ConstKind uint8

const (
	ConstZero      ConstKind = iota // zeroinitializer or null; a scalar 0 is ConstScalar
	ConstUndef                      // undef or poison
	ConstScalar                     // Lo and Hi
	ConstData                       // Data: an array or vector of integers or floats of 1, 2, 4 or 8 bytes; an integer wider than 128 bits
	ConstAggregate                  // Elems
	ConstExpr                       // Expr
	ConstAsm                        // Data: the text of inline assembly
	ConstOther                      // metadata (Data, if it is a string), a block address, a non-zero integer wider than 4,096 bits
)

// A Const is a constant.
type Const struct {
	Kind ConstKind
	Typ  *Type
	// Lo and Hi are the bits of an integer, zero-extended, or of a float as they lie in little-endian memory.
	Lo, Hi uint64
	Data   []byte // the elements, little-endian
	Elems  []Value
	Expr   *Instr // belongs to no block

	extent extent
}

func (c *Const) Type() *Type    { return c.Typ }
func (p *Param) Type() *Type    { return p.Typ }
func (i *Instr) Type() *Type    { return i.Typ }
func (g *Global) Type() *Type   { return pointerType }
func (f *Function) Type() *Type { return pointerType }
