package memory

import (
	"unsafe"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// HasWideAddresses reports whether number and offset each take half of an address. Only then may the loads and
// stores below be used. They are small enough to inline, and report false if the access needs Load or Store.
func (m *Memory) HasWideAddresses() bool { return m.shift == 32 }

// LoadWord reads 8 bytes, and their tag if the run has tags.
func (m *Memory) LoadWord(address uint64, v *code.Value, tagged bool) bool {
	if address>>32 < uint64(len(m.objects)) {
		if o, at := &m.objects[address>>32], uint64(uint32(address)); at+8 <= o.Readable {
			if v.Bits = *(*uint64)(unsafe.Add(o.data, at)); tagged {
				v.Tag = *(*uint64)(unsafe.Add(o.tags, at))
			}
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

// StoreWord writes 8 bytes likewise.
func (m *Memory) StoreWord(address uint64, v *code.Value, tagged bool) bool {
	if address>>32 < uint64(len(m.objects)) {
		if o, at := &m.objects[address>>32], uint64(uint32(address)); at+8 <= o.Writable {
			if *(*uint64)(unsafe.Add(o.data, at)) = v.Bits; tagged {
				*(*uint64)(unsafe.Add(o.tags, at)) = v.Tag
			}
			return true
		}
	}
	return false
}

// PushSmall is Push for an object of less than 40 bytes, with addresses of any width. It reports false if it cannot.
func (m *Memory) PushSmall(size uint64, address *uint64) bool {
	const mostStorage = 80
	s, id, used := &m.stack, m.stack.next, m.stack.used
	if size >= mostStorage/2 || used+mostStorage > min(uint64(len(s.arena.bytes)), 2*maxStackSize) || id == s.first+maxStackObjects {
		return false
	}
	storage := (*[mostStorage]byte)(s.arena.bytes[used:])
	*storage = [mostStorage]byte{} // what lies beyond the object is free
	m.objects[id] = Object{unsafe.Pointer(storage), unsafe.Add(unsafe.Pointer(storage), storageFor(size)/2), size, size}
	s.next, s.used, *address = id+1, used+storageFor(size), id<<(m.shift&63)
	return true
}
