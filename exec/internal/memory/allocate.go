package memory

import (
	"unsafe"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

const (
	maxStackObjects = 1 << 12
	maxStackSize    = 16 << 20
	maxHeapSize     = 64 << 20
	maxHeapObjects  = 1 << 20
)

// An arena hands out zeroed storage without allocating once it has grown to a run's needs.
type arena struct{ bytes []byte }

// take returns the bytes from offset on. Storage taken before a growth stays valid, in the old array, so
// growths are few.
func (m *Memory) take(a *arena, offset, size uint64) []byte {
	if end := offset + size; end > uint64(len(a.bytes)) {
		length := max(end, min(4*end, 3*end/2+4<<20, 2*maxHeapSize), 16<<10)
		m.Growing(int(length))
		a.bytes = make([]byte, length)
		return a.bytes[offset:end]
	}
	storage := a.bytes[offset : offset+size]
	clear(storage)
	return storage
}

type stack struct {
	first, next uint64 // object numbers
	used        uint64
	base        Mark     // the top of the reserved objects
	reserved    []byte   // their storage
	overruns    []string // by reserved object, the cause to give for leaving it
	arena       arena
}

// A Mark is a height of the stack.
type Mark struct{ next, used uint64 }

// Mark returns the present height of the stack.
func (m *Memory) Mark() Mark { return Mark{m.stack.next, m.stack.used} }

// Push returns the address of a new, zeroed stack object.
func (m *Memory) Push(size uint64) uint64 {
	s := &m.stack
	if size > m.mask || s.used+storageFor(size) > 2*maxStackSize || s.next == s.first+maxStackObjects {
		code.Raise(code.Exhausted, "the stack overflows")
	}
	m.Fuel -= int64(size / 64)
	m.objects[s.next] = over(m.take(&s.arena, s.used, storageFor(size)), size)
	s.used += storageFor(size)
	s.next++
	return (s.next - 1) << (m.shift & 63)
}

// Reserve empties the stack and pushes objects of the given sizes, which Reset clears but keeps in place.
func (m *Memory) Reserve(sizes, addresses []uint64) {
	s, h, fuel := &m.stack, &m.heap, m.Fuel
	m.Reset()
	h.first, h.aside = h.first-h.aside, 0
	m.objects = m.objects[:h.first]
	s.base, s.reserved = Mark{s.first, 0}, nil
	m.Release(s.base)
	room := len(s.arena.bytes)
	for i, size := range sizes {
		addresses[i] = m.Push(size)
	}
	if len(s.arena.bytes) > room { // some lie in the arena's old array
		m.Fuel = fuel
		m.Reserve(sizes, addresses)
	}
	s.base, s.reserved = m.Mark(), s.arena.bytes[:s.used]
}

// ExplainOverruns sets, by reserved object, the cause of the trap for an access outside it; "" keeps the usual one.
func (m *Memory) ExplainOverruns(causes []string) { m.stack.overruns = causes }

// Release frees the stack objects above a mark.
func (m *Memory) Release(mark Mark) {
	s := &m.stack
	for s.next > mark.next {
		s.next--
		m.objects[s.next] = Object{}
	}
	s.used = mark.used
}

// ReleaseFrom frees the stack object at address and those above it.
func (m *Memory) ReleaseFrom(address uint64) {
	mark := m.Mark()
	for mark.next > max(address>>m.shift, m.stack.base.next) {
		mark.next--
		mark.used -= storageFor(m.objects[mark.next].Readable)
	}
	m.Release(mark)
}

type heap struct {
	first  uint64 // the number of the first object of this run
	kept   uint64 // the storage that static initialisers took
	used   uint64
	arena  arena
	blocks [][]byte     // the storage of each object
	freed  [64][]uint64 // object numbers by the binary logarithm of their storage

	aside   uint64   // how many numbers below first are set aside
	planned []uint64 // the addresses of the next allocations

	statics [maxStatics]uint64
}

// Allocate returns the address of a new, zeroed heap object.
func (m *Memory) Allocate(size uint64) uint64 {
	address := m.allocateAsPlanned(size)
	if address == 0 {
		address = m.allocate(size)
	}
	if m.Observer != nil {
		m.Observer.Allocate(address, nil)
	}
	return address
}

func (m *Memory) allocate(size uint64) uint64 {
	h := &m.heap
	if size > min(maxHeapSize, m.mask) {
		code.Raise(code.Exhausted, "it asks for more heap than the limit of 64 MiB")
	}
	m.Spend(size / 64)
	class := sizeClass(storageFor(size))
	if freed := h.freed[class]; len(freed) > 0 {
		id := freed[len(freed)-1]
		h.freed[class] = freed[:len(freed)-1]
		clear(h.blocks[id-h.first])
		m.objects[id] = over(h.blocks[id-h.first], size)
		return id << m.shift
	}
	id := uint64(len(m.objects))
	if h.kept+h.used+1<<class > 2*maxHeapSize || len(h.blocks) == maxHeapObjects || m.shift < 32 && id>>(32-m.shift) != 0 {
		code.Raise(code.Exhausted, "it asks for more heap than the limit of 64 MiB")
	}
	storage := m.take(&h.arena, h.used, 1<<class)
	h.used += 1 << class
	if len(h.blocks) == cap(h.blocks) {
		m.Growing(len(h.blocks) * int(unsafe.Sizeof(storage)+unsafe.Sizeof(Object{})) / 4)
	}
	h.blocks = append(h.blocks, storage)
	m.objects = append(m.objects, over(storage, size))
	return id << m.shift
}

func sizeClass(bytes uint64) (class int) {
	for 1<<class < bytes {
		class++
	}
	return class
}

// Free releases a heap object. Freeing null, a reserved object, or what a static initialiser allocated, does nothing.
func (m *Memory) Free(address uint64) {
	h, id := &m.heap, address>>m.shift
	if m.isAside(id) {
		m.objects[id] = Object{}
	}
	if address == 0 || m.stack.first <= id && id < m.stack.base.next || id >= m.stack.first+maxStackObjects && id < h.first {
		return
	}
	if id < h.first || id >= uint64(len(m.objects)) || address&m.mask != 0 || m.objects[id].data == nil {
		code.Raise(code.Fault, "free of a pointer that is not allocated")
	}
	m.objects[id] = Object{}
	class := sizeClass(uint64(len(h.blocks[id-h.first])))
	h.freed[class] = append(h.freed[class], id)
}

// Reallocate resizes a heap object, or allocates one if address is null.
func (m *Memory) Reallocate(address, size uint64) uint64 {
	resized := m.Allocate(size)
	if address != 0 {
		m.Copy(resized, address, min(size, uint64(len(m.Rest(address)))))
		m.Free(address)
	}
	return resized
}

func (m *Memory) resetHeap() {
	h := &m.heap
	m.objects = m.objects[:h.first]
	h.used, h.blocks, h.statics = 0, h.blocks[:0], [maxStatics]uint64{}
	for class := range h.freed {
		h.freed[class] = h.freed[class][:0]
	}
}
