package exec

// Chain returns a record and then, one user after another, the records that carry its value to a later one. If
// it does not get there, the chain is that record alone.
func (t *Trace) Chain(from, to int) []int {
	chain := []int{from}
	if to <= from {
		return chain
	}
	firstUser := make([]int32, to+1-from) // among the records that feed to
	firstUser[to-from] = -1
	for i := to; i > from; i-- {
		if firstUser[i-from] == 0 {
			continue
		}
		a, b := t.Operands(i)
		for _, operand := range [...]int{a, b} {
			if operand >= from {
				firstUser[operand-from] = int32(i)
			}
		}
	}
	for at := firstUser[0]; at > 0; at = firstUser[int(at)-from] {
		chain = append(chain, int(at))
	}
	return chain
}
