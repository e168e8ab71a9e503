package ir

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/mgde-ir/mgde-ir/ir/internal/bitstream"
)

// Record codes in a constants block.
const (
	constSetType         = 1
	constNull            = 2
	constUndef           = 3
	constInteger         = 4
	constWideInteger     = 5
	constFloat           = 6
	constAggregate       = 7
	constString          = 8
	constCString         = 9
	constBinary          = 10
	constCast            = 11
	constGEPOld          = 12 // until LLVM 18, like the other old GEPs
	constSelect          = 13
	constExtractElement  = 14
	constInsertElement   = 15
	constShuffle         = 16
	constCompare         = 17
	constShuffleOther    = 19
	constInboundsGEPOld  = 20
	constData            = 22
	constInrangeGEPOld   = 24
	constUnary           = 25
	constPoison          = 26
	constLocalEquivalent = 27
	constAsmOld          = 28 // LLVM 13
	constNoCFI           = 29
	constAsm             = 30
	constInrangeGEP      = 31
	constGEP             = 32
)

// A constantTable holds the constants of a module or of a function, and decodes each on first use.
type constantTable struct {
	module  *bitcodeModule
	parent  *constantTable // the module's, for a function's
	first   uint64         // the value id of entries[0]
	entries []constantEntry

	lock   sync.Mutex // guards the cursor and the entries that are not done
	cursor bitstream.Cursor
	start  uint64
}

type constantEntry struct {
	position uint64
	typeID   uint32
	done     atomic.Bool
	value    Value
}

func (m *bitcodeModule) moduleConstants() *constantTable {
	m.constantsOnce.Do(func() {
		defer catch(m.name, &m.constantsErr)
		m.constants = m.indexConstants(m.constantsSpan, nil, uint64(len(m.symbols)))
	})
	if m.constantsErr != nil {
		panic(m.constantsErr)
	}
	return m.constants
}

func (m *bitcodeModule) indexConstants(span bitstream.Span, parent *constantTable, first uint64) *constantTable {
	t := &constantTable{module: m, parent: parent, first: first}
	if !span.Exists() {
		return t
	}
	t.cursor = m.stream.Enter(span)
	c := &t.cursor
	t.start = c.Position()
	t.entries = make([]constantEntry, 0, min(c.Remaining()/64+1, 1<<12))
	typeID := uint64(len(m.types))
	for c.NextRecord() {
		if c.Code == constSetType {
			r := read(c)
			typeID = r.next()
			continue
		}
		if typeID >= uint64(len(m.types)) || !m.types[typeID].holdsValues() {
			c.Fail("a constant has no type")
		} else if len(t.entries) >= maxEntries {
			c.Fail("there are more than %d constants", maxEntries)
		}
		t.entries = append(t.entries, constantEntry{position: c.Mark(), typeID: uint32(typeID)})
	}
	return t
}

// end returns the first value id after the table.
func (t *constantTable) end() uint64 { return t.first + uint64(len(t.entries)) }

// Fail reports damage at the start of the table. It does not need the lock.
func (t *constantTable) Fail(format string, args ...any) {
	panic(&bitstream.Error{Offset: t.start / 8, Cause: fmt.Sprintf(format, args...)})
}

// value returns a symbol or constant by its value id.
func (t *constantTable) value(id uint64) Value {
	if i := id - t.first; i < uint64(len(t.entries)) && t.entries[i].done.Load() {
		return t.entries[i].value
	}
	if symbols := t.module.symbols; id < uint64(len(symbols)) && symbols[id] != nil {
		return symbols[id]
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	return t.lockedValue(id, 0)
}

func (t *constantTable) lockedValue(id uint64, depth int) Value {
	if id = t.module.skipAliases(t, id); id < uint64(len(t.module.symbols)) {
		return t.module.symbols[id]
	}
	if id < t.first && t.parent != nil {
		return t.parent.value(id)
	}
	if id < t.first || id >= t.end() {
		t.Fail("constant %d is not defined", id)
	}
	entry := &t.entries[id-t.first]
	if !entry.done.Load() {
		t.cursor.Seek(entry.position)
		if depth > maxNesting {
			t.cursor.Fail("a constant contains itself, or is nested more than %d deep", maxNesting)
		}
		t.cursor.Next()
		typ := t.module.types[entry.typeID]
		r := read(&t.cursor)
		value := t.decode(&r, typ, depth)
		if !sameType(value.Type(), typ) {
			t.cursor.Fail("a constant of type %s is made of a %s", typ, value.Type())
		}
		entry.value = value
		entry.done.Store(true)
	}
	return entry.value
}

// values decodes other constants. That moves the cursor, so the current record cannot be read further.
func (t *constantTable) values(depth int, ids ...uint64) []Value {
	mark := t.cursor.Mark()
	values := make([]Value, len(ids))
	for i, id := range append([]uint64(nil), ids...) {
		values[i] = t.lockedValue(id, depth+1)
	}
	t.cursor.Seek(mark)
	return values
}

func (t *constantTable) decode(r *record, typ *Type, depth int) Value {
	at := r.Cursor
	switch r.Code {
	case constNull:
		return zeroConst(typ)
	case constUndef, constPoison:
		return &Const{Kind: ConstUndef, Typ: typ}
	case constInteger:
		return numberConst(at, typ, unrotate(r.next()))
	case constWideInteger:
		for i, word := range r.operands {
			r.operands[i] = unrotate(word)
		}
		return numberConst(at, typ, append(r.operands, 0)...)
	case constFloat:
		if typ.scalar().Kind == X86FP80 {
			top, low := r.next(), r.next()
			return numberConst(at, typ, top<<16|low&0xffff, top>>48)
		}
		return numberConst(at, typ, r.next(), r.optional(0))
	case constString:
		return dataConst(at, typ, toBytes(r.operands))
	case constCString:
		return dataConst(at, typ, toBytes(append(r.operands, 0)))
	case constData:
		width := dataWidth(typ)
		data := make([]byte, 0, len(r.operands)*width+8)
		for _, element := range r.operands {
			data = appendElement(data, element, width)
		}
		return dataConst(at, typ, data)
	case constAggregate:
		return aggregateConst(at, typ, t.values(depth, r.operands...))
	case constLocalEquivalent, constNoCFI:
		return t.values(depth, r.take(2)[1])[0]
	case constAsm, constAsmOld:
		if r.Code == constAsm {
			r.next() // function type
		}
		r.next() // flags
		return &Const{Kind: ConstAsm, Typ: typ, Data: toBytes(r.take(r.next()))}
	}
	if expr := t.decodeExpr(r, typ, depth); expr != nil {
		return exprConst(at, expr)
	}
	return &Const{Kind: ConstOther, Typ: typ}
}

// decodeExpr returns nil if the record is not an expression that we know.
func (t *constantTable) decodeExpr(r *record, typ *Type, depth int) *Instr {
	expr := &Instr{Typ: typ}
	var ids []uint64
	switch r.Code {
	case constUnary:
		expr.Op, ids = FNeg, r.take(2)[1:]
	case constBinary:
		expr.Op, ids = binaryOpcode(r.next(), typ), r.take(2)
	case constCast:
		expr.Op, ids = castOpcode(r.next()), r.take(2)[1:]
	case constSelect:
		expr.Op, ids = Select, r.take(3)
	case constExtractElement:
		all := r.take(4)
		expr.Op, ids = ExtractElement, []uint64{all[1], all[3]}
	case constInsertElement:
		all := r.take(4)
		expr.Op, ids = InsertElement, []uint64{all[0], all[1], all[3]}
	case constShuffle:
		expr.Op, ids = ShuffleVector, r.take(3)
	case constShuffleOther:
		expr.Op, ids = ShuffleVector, r.take(4)[1:]
	case constCompare:
		ids = r.take(3)[1:]
		expr.Op, expr.Pred = compareOpcode(r.next())
	case constGEPOld, constInboundsGEPOld, constInrangeGEPOld, constInrangeGEP, constGEP:
		expr.Op, expr.Elem = GetElementPtr, t.module.typ(r)
		if r.Code != constGEPOld && r.Code != constInboundsGEPOld {
			r.next() // flags
		}
		if r.Code == constInrangeGEP {
			r.skipRange(r.next())
		}
		for r.more() {
			ids = append(ids, r.take(2)[1])
		}
	default:
		return nil
	}
	expr.Operands = t.values(depth, ids...)
	// Where the operands decide the type, the caller holds it against the stated one.
	switch expr.Op {
	case GetElementPtr:
		expr.Typ = addressType(expr.Operands)
	case ICmp, FCmp:
		expr.Typ = expr.Operands[0].Type().withScalar(boolType)
	case InsertElement:
		expr.Typ = expr.Operands[0].Type()
	case ShuffleVector:
		expr.Typ = shuffleType(expr.Operands[0].Type(), expr.Operands[2].Type())
	}
	return expr
}
