package memory

import (
	"encoding/binary"
	"unsafe"
)

// AppendState appends all that a run can have changed, tags aside. Two memories of one run that give the same bytes
// behave alike from then on. It reports false if there would be more than limit bytes.
func (m *Memory) AppendState(state []byte, limit int) ([]byte, bool) {
	s, h := &m.stack, &m.heap
	add := func(words ...uint64) {
		for _, word := range words {
			state = binary.LittleEndian.AppendUint64(state, word)
		}
	}
	addObject := func(id uint64) bool {
		o := &m.objects[id]
		if len(state)+int(o.Writable) > limit {
			return false
		}
		if o.data == nil { // freed, and so unlike an object of no bytes
			add(^uint64(0))
		} else {
			add(o.Writable)
		}
		state = append(state, unsafe.Slice((*byte)(o.data), o.Writable)...)
		return true
	}
	add(s.next, s.used, uint64(len(m.objects)), h.used, uint64(len(h.planned)), uint64(len(m.kept.changed)))
	add(h.statics[:]...)
	for _, span := range [...][2]uint64{{s.first, s.next}, {h.first, uint64(len(m.objects))}} {
		for id := span[0]; id < span[1]; id++ {
			if !addObject(id) {
				return state, false
			}
		}
	}
	for _, change := range m.kept.changed {
		if !addObject(change.id) {
			return state, false
		}
	}
	for _, freed := range h.freed { // their order decides the next addresses
		add(freed...)
	}
	return state, true
}
