package reference

import (
	"unsafe"

	"github.com/mgde-ir/mgde-ir/exec"
)

// A reservation is what an arithmetic has drawn from the memory that threads share.
type reservation struct {
	call  *exec.Call
	bytes int
}

// roomAfter returns the capacity that follows a full one. The last is four times the one before, so that little is
// left as garbage beside it.
func roomAfter(length int) int {
	room := 2 * keptSteps
	for room/4 > max(length, 128) {
		room /= 4
	}
	return room
}

// reserve covers so many steps at the present precision. It may wait.
func (a *arithmetic) reserve(steps int) {
	const mostOfArena, numberHeader = 64 << 20, 32
	needed := steps*int(unsafe.Sizeof(Step{})+unsafe.Sizeof(a.gauge.readings[0])) + min(mostOfArena, steps*(numberHeader+a.precision/8))
	if r := &a.reserved; needed > r.bytes && r.call != nil {
		r.call.Reserve(needed - r.bytes)
		r.bytes = needed
	}
}
