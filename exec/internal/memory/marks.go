package memory

import "unsafe"

// Split returns the number of the object that an address belongs to, and the offset in it. An address just before an
// object belongs to it too.
func (m *Memory) Split(address uint64) (object uint64, offset int64) {
	object = (address + m.mask>>4) >> (m.shift & 63)
	return object, int64(address - object<<(m.shift&63))
}

// FirstReserved returns the number of the first object that Reserve makes.
func (m *Memory) FirstReserved() uint64 { return m.stack.first }

// Shade sets every shadow byte of a stack object.
func (m *Memory) Shade(address uint64, tag byte) {
	o, _ := m.Find(address)
	tags := unsafe.Slice((*byte)(o.tags), o.Writable)
	for n := copy(tags, []byte{tag}); 0 < n && n < len(tags); n *= 2 {
		copy(tags[n:], tags[:n])
	}
}
