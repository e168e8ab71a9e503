package record

import (
	"cmp"
	"slices"
)

// extents are ranges of addresses, in whole words.
type extents []extent

type extent struct{ start, end uint64 }

func (list *extents) add(address, size uint64) {
	const largest = 1 << 28 // a larger access is about to fail
	start, end := address&^(word-1), (address+min(size, largest)+word-1)&^(word-1)
	if last := len(*list) - 1; last >= 0 && (*list)[last].start <= start && start <= (*list)[last].end {
		(*list)[last].end = max((*list)[last].end, end)
		return
	}
	*list = append(*list, extent{start, end})
}

// compact sorts the extents, and joins those that touch.
func (list *extents) compact() {
	all := *list
	slices.SortFunc(all, func(a, b extent) int { return cmp.Compare(a.start, b.start) })
	*list = all[:0]
	for _, e := range all {
		list.add(e.start, e.end-e.start)
	}
}

// address returns that of the n-th word.
func (list extents) address(n uint64) uint64 {
	for _, e := range list {
		if n*word < e.end-e.start {
			return e.start + n*word
		}
		n -= (e.end - e.start) / word
	}
	return 0
}
