package ir

import (
	"iter"
	"strings"
	"sync"
)

// A Module is one LLVM module, or several linked ones. It is safe for concurrent use and must not be modified.
type Module struct {
	Name      string // the file it was read from
	Producer  string // such as "LLVM19.1.7"; empty if the file does not say
	Triple    string
	Layout    DataLayout
	Globals   []*Global
	Functions []*Function // definitions and declarations, in file order

	aliases   []*alias
	indexOnce sync.Once
	bySymbol  map[string]*Function
}

// Linkage says which definition of a symbol wins when modules are linked.
type Linkage uint8

const (
	External            Linkage = iota
	Internal                    // also private
	Weak                        // also linkonce, common and extern_weak
	AvailableExternally         // a copy of a definition that lives elsewhere
	Appending
)

// A Global is a global variable. As a Value it is the variable's address.
type Global struct {
	Symbol    string
	Linkage   Linkage
	ValueType *Type
	Align     uint64 // in bytes; 0 if not stated
	Constant  bool

	defined bool
	source  source
	id      int // how the source finds it
	winner  *Global
	once    sync.Once
	init    Value
	err     error
}

// A Function is a definition or a declaration. As a Value it is the function's address.
type Function struct {
	Symbol    string
	Linkage   Linkage
	Signature *Type
	Params    []*Param
	Defined   bool // whether it has a body
	// Hidden says that its library's users cannot call it, although the linker may see it.
	Hidden   bool
	CPU      string // the "target-cpu" attribute
	Features string // the "target-features" attribute
	// Subnormals is the "denormal-fp-math" attribute, and FloatSubnormals the one that overrides it for floats.
	Subnormals, FloatSubnormals string
	// Aliases are its other symbols, such as those of identical functions that the optimiser merged into it.
	Aliases []string

	attributes string // see Attributes
	hiddenCopy bool   // it has hidden visibility but weaker linkage, so it is not Hidden, and hides what it loses to

	source source
	id     int // how the source finds it
	winner *Function
	once   sync.Once
	body   *Body
	err    error
}

// A targetSet holds the attributes of a function that say how it is compiled.
type targetSet struct{ cpu, features, subnormals, floatSubnormals, others string }

func (t *targetSet) set(key, value string) {
	switch key {
	case "target-cpu":
		t.cpu = value
	case "target-features":
		t.features = value
	case "denormal-fp-math":
		t.subnormals = value
	case "denormal-fp-math-f32":
		t.floatSubnormals = value
	default:
		t.others += key + "=" + value + "\n"
	}
}

func (t targetSet) applyTo(f *Function) {
	f.CPU, f.Features, f.Subnormals, f.FloatSubnormals = t.cpu, t.features, t.subnormals, t.floatSubnormals
	f.attributes = t.others
}

// Attributes yields the keys and values of the function's string attributes that have no field of their own.
func (f *Function) Attributes() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for line := range strings.Lines(f.attributes) {
			if key, value, _ := strings.Cut(line[:len(line)-1], "="); !yield(key, value) {
				return
			}
		}
	}
}

// An alias is a second name for a function or variable.
type alias struct {
	symbol  string
	linkage Linkage
	hidden  bool
	source  source
	target  Value
}

func (a *alias) resolve(target Value) {
	a.target = target
	if f, ok := target.(*Function); ok {
		f.Aliases = append(f.Aliases, a.symbol)
	}
}

// A source is one module as its file stores it, from which the lazy parts are decoded. Its methods report damage
// by panicking: see catch.
type source interface {
	fileName() string
	decodeBody(f *Function) *Body
	decodeInit(g *Global) Value

	debug() *debugInfo
	// These return the debug node attached to a symbol, or nil. The caller holds the lock of debug().
	functionNode(f *Function) *debugNode
	globalNode(g *Global) *debugNode
}

// A Param is a parameter of a function.
type Param struct {
	Name      string // in the source, if whoever loaded the module found one that the debug information lacks
	Index     int
	Typ       *Type
	ByVal     *Type // if set, the callee gets its own copy of a pointee of this type
	StructRet *Type // if set, the pointee of this type receives the result
	ReadOnly  bool
	WriteOnly bool
	SignExt   bool
	Nest      bool // it points to the variables of an enclosing function, and a trampoline may supply it
	// Dereferenceable is how many bytes the pointer is known to reach; 0 if not stated.
	Dereferenceable uint64
}

// A Body is the code of a function.
type Body struct {
	Blocks []*Block // the entry block is first
	Instrs int      // how many instructions it holds; each Instr.Index is below this

	byVal        map[callArgument]*Type
	info         *debugInfo
	debug        bodyDebug
	bindingSites []bindingSite
	bindings     []Binding // nil until asked for
}

// A Block is a basic block.
type Block struct {
	Index  int
	Instrs []*Instr // the last is the terminator
}

// Function returns the function with this symbol, preferring a definition, or nil.
func (m *Module) Function(symbol string) *Function {
	m.indexOnce.Do(func() {
		m.bySymbol = make(map[string]*Function, len(m.Functions))
		for _, f := range m.Functions {
			old := m.bySymbol[f.Symbol]
			if old == nil || f.Defined && (!old.Defined || old.Linkage == Internal && f.Linkage != Internal) {
				m.bySymbol[f.Symbol] = f
			}
		}
		for _, a := range m.aliases {
			if f, ok := a.target.(*Function); ok && m.bySymbol[a.symbol] == nil {
				m.bySymbol[a.symbol] = f.Definition()
			}
		}
	})
	return m.bySymbol[symbol]
}

// Init decodes the variable's initial value. It is nil for a declaration.
func (g *Global) Init() (Value, error) {
	if !g.defined {
		return nil, nil
	}
	g.once.Do(func() {
		defer catch(g.source.fileName(), &g.err)
		g.init = g.source.decodeInit(g)
	})
	return g.init, g.err
}

// Definition returns the variable that this one stands for after linking: itself, unless another one won.
func (g *Global) Definition() *Global {
	for g.winner != nil {
		g = g.winner
	}
	return g
}

// Definition returns the function that this one stands for after linking: itself, unless another one won.
func (f *Function) Definition() *Function {
	for f.winner != nil {
		f = f.winner
	}
	return f
}

// Body decodes the function's code on first use. An error concerns this function alone: it is an
// *UnsupportedError for an instruction that the reader does not know, and a *FormatError for damage. A declaration
// has no body and no error.
func (f *Function) Body() (*Body, error) {
	if !f.Defined || f.source == nil {
		return nil, nil
	}
	f.once.Do(func() {
		defer catch(f.source.fileName(), &f.err)
		f.body = f.source.decodeBody(f)
	})
	return f.body, f.err
}

// Instrs yields the function's instructions in order: none if it has no body, or one that cannot be read.
func (f *Function) Instrs() iter.Seq[*Instr] {
	return func(yield func(*Instr) bool) {
		body, _ := f.Body()
		for i := 0; body != nil && i < len(body.Blocks); i++ {
			for _, instr := range body.Blocks[i].Instrs {
				if !yield(instr) {
					return
				}
			}
		}
	}
}

// FileName returns the name of the file that the function was read from, or FILE(MEMBER) for an archive.
func (f *Function) FileName() string {
	if f.source == nil {
		return ""
	}
	return f.source.fileName()
}

// FileName is as for a Function.
func (g *Global) FileName() string { return g.source.fileName() }
