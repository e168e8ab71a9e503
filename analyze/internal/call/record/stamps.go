package record

import (
	"cmp"
	"encoding/binary"
	"hash/fnv"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec"
)

// read notes that the call under way depends on the one that made a stamp.
func (r *recorder) read(tag uint32) {
	c := r.call
	if tag == 0 || tag == inlined || c.blind || makerOf(c.earlier, tag) != nil {
		return
	}
	if maker := makerOf(r.recent, tag); maker != nil && !maker.blind {
		c.earlier = slices.Concat(c.earlier, maker.earlier, []*call{maker})
		slices.SortFunc(c.earlier, func(a, b *call) int { return cmp.Compare(a.first, b.first) })
		if c.earlier = slices.Compact(c.earlier); len(c.earlier) <= maxEarlierCalls {
			return
		}
	}
	c.blind, c.earlier = true, nil
}

// makerOf returns the call, among some in order, that gave a stamp; or nil.
func makerOf(calls []*call, tag uint32) *call {
	i, _ := slices.BinarySearchFunc(calls, tag, func(c *call, tag uint32) int { return cmp.Compare(c.end-1, tag) })
	if i < len(calls) && calls[i].first <= tag {
		return calls[i]
	}
	return nil
}

// stamp marks the results of the outermost call, and what it wrote.
func (r *recorder) stamp(results []exec.Value) {
	c := r.call
	r.written.compact()
	kept := c != nil && r.nextStamp < 1<<31
	next := func() uint32 {
		if !kept {
			return forgotten
		}
		r.nextStamp++
		return r.nextStamp - 1
	}
	first := r.nextStamp
	for i := range results {
		results[i].Tag = uint64(next()) | uint64(next())<<32
	}
	for _, e := range r.written {
		base, _, tags := r.machine.Object(e.start)
		for at := e.start - base; at < e.end-base; at += word {
			if tag := next(); at+word <= uint64(len(tags)) {
				binary.LittleEndian.PutUint32(tags[at:], tag)
			}
		}
	}
	if c == nil {
		return
	}
	c.first, c.end, c.results, c.written = first, r.nextStamp, len(results), slices.Clone(r.written)
	if c.digest = digest(r.machine, results, c.written); c.end == c.first {
		return
	}
	r.recent, r.recentBytes = append(r.recent, c), r.recentBytes+c.size
	for len(r.recent) > maxRecentCalls || r.recentBytes > maxRecentBytes {
		r.recentBytes -= r.recent[0].size
		r.recent[0], r.recent = nil, r.recent[1:]
	}
}

// digest sums up what a call left behind.
func digest(machine *exec.Machine, results []exec.Value, written extents) uint64 {
	hash := fnv.New64a()
	for _, result := range results {
		hash.Write(binary.LittleEndian.AppendUint64(nil, result.Bits))
	}
	for _, e := range written {
		if base, data, _ := machine.Object(e.start); e.end-base <= uint64(len(data)) {
			hash.Write(data[e.start-base : e.end-base])
		}
	}
	return hash.Sum64()
}

func tagAt(tags []byte, offset uint64) uint32 {
	if offset+word > uint64(len(tags)) {
		return 0
	}
	return binary.LittleEndian.Uint32(tags[offset:])
}
