package ir

import (
	"slices"
	"strings"
	"sync"
)

// debugInfo guards all the debug nodes of one source, and what is made from them.
type debugInfo struct {
	sync.Mutex
	foreign func(*Subprogram) bool
	renames []func(File) File
}

// askDebug runs a query under the lock. If it meets damage, the answer is the zero value.
func askDebug[T any](info *debugInfo, query func() T) T {
	info.Lock()
	defer info.Unlock()
	return orZero(query)
}

func orZero[T any](query func() T) T {
	var ignored error
	defer catch("", &ignored)
	return query()
}

func askNode[T any](n *debugNode, query func(*debugNode) T) (answer T) {
	if n == nil {
		return answer
	}
	return askDebug(n.table.debug(), func() T { return query(n) })
}

// A nodeRef names a node in a nodeTable; 0 is null.
type nodeRef uint32

// A nodeTable decodes metadata nodes, each once. The caller holds the lock of debug().
type nodeTable interface {
	debug() *debugInfo
	node(ref nodeRef) *debugNode
}

type nodeKind uint8

const (
	otherNode nodeKind = iota
	tupleNode
	valueNode
	locationNode
	fileNode
	unitNode
	subprogramNode
	blockNode
	namespaceNode // also a Fortran module
	typeNode
	subrangeNode
	localNode
	globalNode
	globalExprNode
	expressionNode
	enumeratorNode
	templateTypeNode
)

// A debugNode holds the fields that we use of any metadata node, whichever format it came in. Its methods accept
// a nil node and a node of the wrong kind, and then find nothing.
type debugNode struct {
	table    nodeTable
	kind     nodeKind
	language Language
	busy     bool // being decoded; meeting it again means a cycle

	ownFlags    uint32 // of a subprogram
	hasConstant bool
	constant    int64 // the value of an enumerator, or the discriminant of a variant

	name, linkageName, directory string
	tag, encoding, flags         uint32
	line, column, arg            uint32
	size, offset                 uint64
	count                        int64 // of a subrange; -1 if it is not a constant

	// base is the type that a type is built on or that a subprogram or variable has, and the variable of a
	// globalExprNode. elements is a tuple of members, subranges, a signature's types, or retained nodes.
	scope, file, base, elements, unit, declaration, inlinedAt, discriminator, arguments nodeRef

	items []uint64 // a tuple's nodeRefs, or an expression's operations
	value uint32   // how the reader finds the value of a valueNode

	extent  extent // of a type, through what it holds by value; of a location, through inlinedAt
	decoded any    // the *Subprogram, *Location, *Variable or *SourceType
}

// LLVM's flags on debug nodes.
const (
	flagPrivate      = 1
	flagProtected    = 2
	flagPublic       = flagPrivate | flagProtected
	flagVirtual      = 1 << 5
	flagArtificial   = 1 << 6
	flagStaticMember = 1 << 12
	flagBitField     = 1 << 19

	// Among a subprogram's own flags.
	flagVirtuality  = 3
	flagLocalToUnit = 1 << 2
)

// DWARF's operations in expressions.
const (
	opDeref      = 0x06
	opStackValue = 0x9f
	opFragment   = 0x1000
)

func (n *debugNode) is(kind nodeKind) bool { return n != nil && n.kind == kind }

func (n *debugNode) follow(ref nodeRef) *debugNode {
	if ref == 0 {
		return nil
	}
	return n.table.node(ref)
}

// list returns the nodes in the elements tuple.
func (n *debugNode) list() []*debugNode {
	tuple := n.follow(n.elements)
	if !tuple.is(tupleNode) {
		return nil
	}
	nodes := make([]*debugNode, len(tuple.items))
	for i, item := range tuple.items {
		nodes[i] = tuple.follow(nodeRef(item))
	}
	return nodes
}

func (n *debugNode) sourceFile() File {
	if n != nil {
		if file := n.follow(n.file); file.is(fileNode) {
			named := File{file.name, file.directory}
			for _, rename := range n.table.debug().renames {
				named = rename(named)
			}
			return named
		}
	}
	return File{}
}

// scopeName joins the names of the namespaces and types around n, as far as the nearest function.
func (n *debugNode) scopeName() string {
	var names []string
	for range maxNesting {
		if n = n.follow(n.scope); !n.is(namespaceNode) && !n.is(typeNode) {
			slices.Reverse(names)
			return strings.Join(names, "::")
		}
		if n.name != "" {
			names = append(names, n.name)
		}
	}
	return ""
}

func (n *debugNode) subprogram() *Subprogram {
	if !n.is(subprogramNode) {
		return nil
	}
	if n.decoded == nil {
		s := &Subprogram{
			Name: n.name, LinkageName: n.linkageName, Scope: n.scopeName(), File: n.sourceFile(), Line: int(n.line),
			Artificial: n.flags&flagArtificial != 0, Local: n.ownFlags&flagLocalToUnit != 0, node: n,
		}
		if unit := n.follow(n.unit); unit.is(unitNode) {
			s.Language, s.Unit = unit.language, unit.sourceFile()
		}
		if declaration := n.follow(n.declaration); declaration.is(subprogramNode) {
			if s.Name == "" {
				s.Name = declaration.name
			}
			if scope := declaration.scopeName(); scope != "" {
				s.Scope = scope
			}
			s.Private = s.Language == CPlusPlus && declaration.isPrivate()
		}
		n.decoded = s
	}
	return n.decoded.(*Subprogram)
}

// isPrivate reports whether only its class and that class's heirs and friends can call the member function that n
// declares. A virtual one may be called through a base.
func (n *debugNode) isPrivate() bool {
	class, access := n.follow(n.scope), n.flags&flagPublic
	if !class.is(typeNode) || n.ownFlags&flagVirtuality != 0 {
		return false
	}
	return access == flagPrivate || access == flagProtected || access == 0 && class.tag == tagClass // the default is left out
}

// enclosingSubprogram returns the function that the scope n lies in.
func (n *debugNode) enclosingSubprogram() *Subprogram {
	for depth := 0; n.is(blockNode) && depth < maxNesting; depth++ {
		n = n.follow(n.scope)
	}
	return n.subprogram()
}

func (n *debugNode) location() *Location { return n.locationAt(0) }

func (n *debugNode) locationAt(depth int) *Location {
	if !n.is(locationNode) || depth >= maxNesting {
		return nil
	}
	if n.decoded == nil {
		scope := n.follow(n.scope)
		l := &Location{
			File: scope.sourceFile(), Line: int(n.line), Column: int(n.column), Subprogram: scope.enclosingSubprogram(),
		}
		total := leaf
		if call := n.follow(n.inlinedAt); call != nil {
			if l.InlinedAt = call.locationAt(depth + 1); l.InlinedAt == nil {
				return nil
			}
			total.include(call.extent)
		}
		if l.Subprogram == nil || !total.within(maxNesting) {
			return nil
		}
		n.decoded, n.extent = l, total
	}
	return n.decoded.(*Location)
}

func (n *debugNode) variable() *Variable {
	if !n.is(localNode) {
		return nil
	}
	if n.decoded == nil {
		owner := n.follow(n.scope).enclosingSubprogram()
		if owner == nil {
			return nil
		}
		n.decoded = &Variable{
			Name: n.name, Arg: int(uint16(n.arg)), Line: int(n.line), Artificial: n.flags&flagArtificial != 0,
			Subprogram: owner, node: n,
		}
	}
	return n.decoded.(*Variable)
}

func (n *debugNode) parameters() []*Variable {
	var parameters []*Variable
	for _, retained := range n.list() {
		if v := retained.variable(); v != nil && v.Arg > 0 {
			parameters = append(parameters, v)
		}
	}
	slices.SortStableFunc(parameters, func(a, b *Variable) int { return a.Arg - b.Arg })
	return parameters
}

func (n *debugNode) globalName() string {
	if n.is(globalExprNode) {
		n = n.follow(n.base)
	}
	if !n.is(globalNode) {
		return ""
	}
	return n.name
}

// bodyDebug decodes the debug information in one body. The caller holds the lock of the body's debugInfo.
type bodyDebug interface {
	location(place uint32) *Location
	binding(site bindingSite) rawBinding
}

// A bindingSite is where a debug record or a call of a debug intrinsic stands.
type bindingSite struct {
	kind   bindingKind
	at     uint32 // how the reader finds it
	before uint32 // the Index of the instruction that follows
	values uint32 // in bitcode: how many values are defined at that point
	place  uint32 // in bitcode: the location of a call, as in Instr
}

type bindingKind uint8

const (
	notBinding bindingKind = iota // such as a label
	valueBinding
	declareBinding
	assignBinding
)

// bindingKindOf classifies what follows "llvm.dbg." or "#dbg_".
func bindingKindOf(name string) bindingKind {
	switch name {
	case "value", "declare_value":
		return valueBinding
	case "declare", "addr":
		return declareBinding
	case "assign":
		return assignBinding
	}
	return notBinding
}

const debugIntrinsicPrefix = "llvm.dbg."

type rawBinding struct {
	variable, expression *debugNode
	value, address       Value // the address is an assignment's
	addressExpression    *debugNode
	inlined              bool
	location             *Location // of an inlined binding
}

func (b *Body) decodeBindings() []Binding {
	if b.bindings == nil {
		b.bindings = make([]Binding, 0, len(b.bindingSites))
		for _, site := range b.bindingSites {
			binding := orZero(func() Binding { return b.debug.binding(site).interpret(site) })
			if binding.Variable != nil && binding.Before < b.Instrs {
				b.bindings = append(b.bindings, binding)
			}
		}
	}
	return b.bindings
}

func isNothing(v Value) bool {
	c, ok := v.(*Const)
	return v == nil || ok && c.Kind == ConstUndef
}

func (r rawBinding) interpret(site bindingSite) Binding {
	if !r.expression.is(expressionNode) {
		return Binding{}
	}
	b := Binding{Value: r.value, Address: site.kind == declareBinding, Inlined: r.inlined, Before: int(site.before)}
	if r.location != nil {
		b.InlinedAt = r.location.InlinedAt
	}
	operations := r.expression.items
	if n := len(operations); n >= 3 && operations[n-3] == opFragment {
		operations, b.OffsetBits, b.SizeBits = operations[:n-3], operations[n-2], operations[n-1]
	}
	// An assignment of nothing still says where the variable lives.
	if isNothing(b.Value) && r.addressExpression.is(expressionNode) {
		b.Value, b.Address, operations = r.address, true, r.addressExpression.items
	}
	if isNothing(b.Value) {
		return Binding{}
	}
	if !b.Address && len(operations) > 0 && operations[0] == opDeref {
		b.Address, operations = true, operations[1:]
	}
	b.Computed = len(operations) > 1 || len(operations) == 1 && operations[0] != opStackValue
	b.Variable = r.variable.variable()
	return b
}
