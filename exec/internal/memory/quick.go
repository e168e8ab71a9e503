package memory

import (
	"unsafe"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// HasWideAddresses reports whether number and offset each take half of an address. Only then may the methods below
// be used. They are small enough to be inlined, and report false if the access needs Load or Store.
func (m *Memory) HasWideAddresses() bool { return m.shift == 32 }

// LoadWord reads 8 bytes.
func (m *Memory) LoadWord(address uint64, v *code.Value) bool {
	if address>>32 < uint64(len(m.objects)) {
		if o, at := &m.objects[address>>32], uint64(uint32(address)); at+8 <= o.Readable {
			v.Bits, v.Tag = *(*uint64)(unsafe.Add(o.data, at)), *(*uint64)(unsafe.Add(o.tags, at))
			return true
		}
	}
	return false
}

// LoadHalf reads 4 bytes.
func (m *Memory) LoadHalf(address uint64, v *code.Value) bool {
	if address>>32 < uint64(len(m.objects)) {
		if o, at := &m.objects[address>>32], uint64(uint32(address)); at+4 <= o.Readable {
			v.Bits, v.Tag = uint64(*(*uint32)(unsafe.Add(o.data, at))), uint64(*(*uint32)(unsafe.Add(o.tags, at)))
			return true
		}
	}
	return false
}

// StoreWord writes 8 bytes.
func (m *Memory) StoreWord(address uint64, v *code.Value) bool {
	if address>>32 < uint64(len(m.objects)) {
		if o, at := &m.objects[address>>32], uint64(uint32(address)); at+8 <= o.Writable {
			*(*uint64)(unsafe.Add(o.data, at)), *(*uint64)(unsafe.Add(o.tags, at)) = v.Bits, v.Tag
			return true
		}
	}
	return false
}
