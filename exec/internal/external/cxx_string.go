package external

import (
	"bytes"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// A cxxString is libstdc++'s std::string, whose members have no bodies in a module built before C++20.
type cxxString struct {
	*Call
	this uint64
}

const (
	dataField, lengthField, capacityField = 0, 1, 2
	localCapacity                         = 15 // characters that lie in the object, in place of the capacity
)

func (s cxxString) data() uint64  { return s.field(s.this, dataField) }
func (s cxxString) size() uint64  { return s.field(s.this, lengthField) }
func (s cxxString) local() uint64 { return s.this + capacityField*s.Layout.PointerSize }

func (s cxxString) capacity() uint64 {
	if s.data() == s.local() {
		return localCapacity
	}
	return s.field(s.this, capacityField)
}

func (c *Call) newString(this uint64) cxxString {
	s := cxxString{c, this}
	c.setFields(this, dataField, s.local(), 0, 0)
	return s
}

func (s cxxString) setSize(n uint64) {
	s.setFields(s.this, lengthField, n)
	s.store(s.data()+n, 1, 0)
}

func (s cxxString) dispose() {
	if s.data() != s.local() {
		s.Memory.Free(s.data())
	}
}

// clamp returns how many of count characters there are from a position on.
func (s cxxString) clamp(position, count uint64) uint64 {
	if position > s.size() {
		code.Raise(code.Rejected, throws)
	}
	return min(count, s.size()-position)
}

func (s cxxString) reserve(capacity uint64) {
	if capacity > s.capacity() {
		capacity = max(min(capacity, 1<<40), 2*s.capacity())
		grown := s.Memory.Allocate(capacity + 1)
		s.Memory.Copy(grown, s.data(), s.size()+1)
		s.dispose()
		s.setFields(s.this, dataField, grown, s.size(), capacity)
	}
}

// fill replaces some characters by count copies of one.
func (s cxxString) fill(position, removed, count uint64, char byte) {
	removed = s.clamp(position, removed)
	size := s.size() - removed + min(count, 1<<40)
	s.reserve(size)
	at := s.data() + position
	s.Memory.Copy(at+count, at+removed, s.size()-position-removed)
	s.Memory.Fill(at, char, count)
	s.setSize(size)
}

// replace replaces some characters by the text in the arguments from the given one on, which has these mangled types.
func (s cxxString) replace(position, removed uint64, arg int, types string) {
	if types == "mc" || types == "jc" {
		s.fill(position, removed, s.arg(arg), byte(s.arg(arg+1)))
		return
	}
	source, count := s.textArgument(arg, types)
	private := s.Memory.Allocate(count) // the source may lie in this string
	s.Memory.Copy(private, source, count)
	s.fill(position, removed, count, 0)
	s.Memory.Copy(s.data()+position, private, count)
	s.Memory.Free(private)
}

func (c *Call) textArgument(arg int, types string) (address, count uint64) {
	switch other := (cxxString{c, c.arg(arg)}); types {
	case "RKS4_", "OS4_":
		return other.data(), other.size()
	case "RKS4_mm":
		return other.data() + c.arg(arg+1), other.clamp(c.arg(arg+1), c.arg(arg+2))
	case "PKc":
		return c.arg(arg), c.length(c.arg(arg))
	case "PKcm", "PKcj":
		return c.arg(arg), c.arg(arg + 1)
	case "c":
		address, _ = c.Memory.Static(staticCharacter, 1)
		c.store(address, 1, c.arg(arg))
		return address, 1
	}
	unsupported("this overload of a member of std::string")
	return 0, 0
}

// lookupString splits a member's symbol into its name and the types of its parameters.
func lookupString(symbol string) Func {
	const class = "St7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE"
	prefix, member, _ := strings.Cut(symbol, class)
	if prefix != "_ZN" && prefix != "_ZNK" {
		return nil
	}
	name, types, _ := strings.Cut(strings.TrimLeft(member, "0123456789"), "E")
	method := stringAccessor(name)
	if method == nil {
		method = stringEditor(name, types)
	}
	if method == nil {
		return nil
	}
	return func(c *Call) { c.returnsInt(method(cxxString{c, c.arg(0)})) }
}

// stringAccessor returns the members whose overloads need not be told apart.
func stringAccessor(name string) func(s cxxString) uint64 {
	switch name {
	case "size", "length":
		return cxxString.size
	case "c_str", "data", "begin", "front":
		return cxxString.data
	case "capacity":
		return cxxString.capacity
	case "_M_local_data":
		return cxxString.local
	case "empty":
		return func(s cxxString) uint64 { return code.Bool(s.size() == 0) }
	case "_M_is_local":
		return func(s cxxString) uint64 { return code.Bool(s.data() == s.local()) }
	case "end":
		return func(s cxxString) uint64 { return s.data() + s.size() }
	case "back":
		return func(s cxxString) uint64 { return s.data() + s.size() - 1 }
	case "ix":
		return func(s cxxString) uint64 { return s.data() + s.arg(1) }
	case "at":
		return func(s cxxString) uint64 { return s.data() + s.arg(1) + s.clamp(s.arg(1)+1, 0) }
	case "_M_create":
		return func(s cxxString) uint64 { return s.Memory.Allocate(s.field(s.arg(1), 0) + 1) }
	}
	return nil
}

func stringEditor(name, types string) func(s cxxString) uint64 {
	types = strings.TrimSuffix(types, "RKS3_") // the allocator
	var edit func(s cxxString)
	switch name {
	case "C1", "C2":
		edit = func(s cxxString) {
			if s.newString(s.this); types != "" && types != "v" {
				s.replace(0, 0, 1, types)
			}
		}
	case "_M_construct":
		edit = func(s cxxString) { s.newString(s.this).replace(0, 0, 1, types) }
	case "D1", "D2", "_M_dispose":
		edit = cxxString.dispose
	case "_M_destroy":
		edit = func(s cxxString) { s.Memory.Free(s.data()) }
	case "_M_data", "_Alloc_hiderC1", "_Alloc_hiderC2":
		if types == "v" {
			return cxxString.data
		}
		edit = func(s cxxString) { s.setFields(s.this, dataField, s.arg(1)) }
	case "_M_length":
		edit = func(s cxxString) { s.setFields(s.this, lengthField, s.arg(1)) }
	case "_M_capacity":
		edit = func(s cxxString) { s.setFields(s.this, capacityField, s.arg(1)) }
	case "_M_set_length":
		edit = func(s cxxString) { s.setSize(s.arg(1)) }
	case "_S_copy_chars":
		edit = func(s cxxString) { s.Memory.Copy(s.arg(0), s.arg(1), s.arg(2)-s.arg(1)) }
	case "_S_copy", "_S_move":
		edit = func(s cxxString) { s.Memory.Copy(s.arg(0), s.arg(1), s.arg(2)) }
	case "reserve":
		edit = func(s cxxString) { s.reserve(s.arg(1)) }
	case "resize":
		edit = func(s cxxString) {
			kept := min(s.size(), s.arg(1))
			s.fill(kept, unlimited, s.arg(1)-kept, byte(s.arg(len(s.Args)-1)*code.Bool(len(s.Args) > 2)))
		}
	case "pop_back":
		edit = func(s cxxString) { s.setSize(s.size() - 1) }
	case "clear":
		edit = func(s cxxString) { s.setSize(0) }
	case "erase", "_M_erase":
		edit = func(s cxxString) { s.fill(s.arg(1), s.arg(2), 0, 0) }
	case "aS", "assign", "_M_assign":
		edit = func(s cxxString) { s.replace(0, unlimited, 1, types) }
	case "pL", "append", "_M_append", "push_back":
		edit = func(s cxxString) { s.replace(s.size(), 0, 1, types) }
	case "insert":
		edit = func(s cxxString) { s.replace(s.arg(1), 0, 2, types[1:]) }
	case "replace", "_M_replace", "_M_replace_aux":
		edit = func(s cxxString) { s.replace(s.arg(1), s.arg(2), 3, types[2:]) }
	case "_M_mutate":
		edit = func(s cxxString) {
			if s.arg(3) == 0 {
				s.fill(s.arg(1), s.arg(2), s.arg(4), 0)
			} else {
				s.replace(s.arg(1), s.arg(2), 3, "PKcm")
			}
		}
	case "substr": // the first argument is the result
		edit = func(s cxxString) { s.newString(s.this).replace(0, 0, 1, "RKS4_mm") }
	case "compare":
		return func(s cxxString) uint64 {
			return uint64(bytes.Compare(s.bytes(s.data(), s.size()), s.bytes(s.textArgument(1, types))))
		}
	case "find":
		return func(s cxxString) uint64 { return s.find(types) }
	default:
		return nil
	}
	return func(s cxxString) uint64 {
		edit(s)
		return s.this
	}
}

func (s cxxString) find(types string) uint64 {
	from, address, count := s.arg(2), s.arg(1), s.arg(len(s.Args)-1)
	if len(s.Args) == 3 {
		address, count = s.textArgument(1, types[:len(types)-1])
	}
	if from <= s.size() {
		if i := bytes.Index(s.bytes(s.data(), s.size())[from:], s.bytes(address, count)); i >= 0 {
			return from + uint64(i)
		}
	}
	return unlimited
}
