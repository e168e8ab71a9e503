package ir

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/ir/internal/bitstream"
)

// How an attribute is encoded.
const (
	flagAttribute        = 0
	integerAttribute     = 1
	keyAttribute         = 3
	keyValueAttribute    = 4
	untypedAttribute     = 5
	typeAttribute        = 6
	rangeAttribute       = 7
	rangeListAttribute   = 8
	functionAttributeSet = 1<<32 - 1
)

// The attributes that the model keeps.
const (
	attributeByVal           = 3
	attributeNest            = 8
	attributeReadOnly        = 21
	attributeSignExt         = 24
	attributeStructRet       = 29
	attributeDereferenceable = 41
	attributeWriteOnly       = 52
)

// An attributeGroup holds the attributes of a function, its result or one parameter.
type attributeGroup struct {
	index            uint64 // functionAttributeSet, 0 for the result, or a parameter's position from 1
	param            Param
	byVal, structRet uint64 // type id + 1, since the types may come later in the file
	target           targetSet
}

// An attributeList holds those groups of a function or call that say something the model keeps.
type attributeList []*attributeGroup

func (m *bitcodeModule) readAttributeGroups(c bitstream.Cursor) {
	m.groups = map[uint64]*attributeGroup{}
	for c.NextRecord() {
		r := read(&c)
		id, group := r.next(), &attributeGroup{index: r.next()}
		for r.more() && group.readAttribute(&r) {
		}
		if *group != (attributeGroup{index: group.index}) {
			m.groups[id] = group
		}
	}
}

// readAttribute returns false for an unknown encoding, which hides the rest of the group.
func (g *attributeGroup) readAttribute(r *record) bool {
	switch r.next() {
	case flagAttribute, untypedAttribute:
		switch r.next() {
		case attributeReadOnly:
			g.param.ReadOnly = true
		case attributeWriteOnly:
			g.param.WriteOnly = true
		case attributeNest:
			g.param.Nest = true
		case attributeSignExt:
			g.param.SignExt = true
		}
	case integerAttribute:
		if key, value := r.next(), r.next(); key == attributeDereferenceable {
			g.param.Dereferenceable = value
		}
	case typeAttribute:
		switch key, id := r.next(), r.next(); key {
		case attributeByVal:
			g.byVal = id + 1
		case attributeStructRet:
			g.structRet = id + 1
		}
	case keyAttribute:
		r.terminated()
	case keyValueAttribute:
		key, value := r.terminated(), r.terminated()
		g.target.set(string(toBytes(key)), string(toBytes(value)))
	case rangeAttribute:
		r.next()
		r.skipRange(r.next())
	case rangeListAttribute:
		r.next()
		for count, width := r.next(), r.next(); count > 0; count-- {
			r.skipRange(width)
		}
	default:
		return false
	}
	return true
}

// terminated reads characters up to a zero.
func (r *record) terminated() []uint64 {
	text := r.take(uint64(slices.Index(r.operands, 0)))
	r.next()
	return text
}

func (m *bitcodeModule) readAttributeLists(c bitstream.Cursor) {
	for c.NextRecord() {
		var list attributeList
		for _, id := range c.Read() {
			if group := m.groups[id]; group != nil {
				list = append(list, group)
			}
		}
		m.attributes = append(m.attributes, list)
	}
}

// attributeList reads the id of a list.
func (m *bitcodeModule) attributeList(r *record) attributeList {
	if id := r.next(); id-1 < uint64(len(m.attributes)) {
		return m.attributes[id-1]
	}
	return nil
}

func (m *bitcodeModule) applyAttributes(r *record, f *Function) {
	for _, group := range m.attributeList(r) {
		if group.index == functionAttributeSet {
			group.target.applyTo(f)
		} else if group.index-1 < uint64(len(f.Params)) {
			p, stated := f.Params[group.index-1], group.param
			stated.Index, stated.Typ = p.Index, p.Typ
			stated.ByVal, stated.StructRet = m.pointee(r, group.byVal), m.pointee(r, group.structRet)
			*p = stated
		}
	}
}

// pointee returns the type in a byval or sret attribute, or nil if there is none.
func (m *bitcodeModule) pointee(r *record, idPlusOne uint64) *Type {
	if idPlusOne == 0 {
		return nil
	}
	t := m.typeByID(r, idPlusOne-1)
	if !t.holdsValues() {
		r.Fail("a parameter cannot point to a %s", t)
	}
	return t
}
