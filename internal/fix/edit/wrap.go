package edit

import "strings"

// width returns the longest line that the file's style allows.
func (c code) width() int {
	if c.IsFixedForm() {
		return 72
	} else if c.IsRust() {
		return 100
	}
	longest := 0
	for line := range strings.Lines(c.Text) {
		longest = max(longest, columns(strings.TrimRight(line, "\r\n")))
	}
	return min(max(80, (longest+19)/20*20), 120)
}

func columns(line string) int { return len([]rune(line)) + 3*strings.Count(line, "\t") }

// wrapped breaks the long lines that an old text lacks, each at the loosest operator that leaves enough on the line.
func (c code) wrapped(old string, width int) code {
	for start := 0; start < len(c.Text); start = c.lineEnd(start) + 1 {
		first, last := c.From(start), c.From(c.lineEnd(start))-1
		if last <= first || columns(c.Text[start:c.at(last).End]) <= width || strings.Contains(old, c.Text[start:c.lineEnd(start)]) {
			continue
		}
		margin := c.indent(min(c.body(c.statement(first)).first, first)) + c.step()
		// Fortran ends a line with a mark, or in fixed form begins the next with one.
		ending := c.pick("\n", "\n", " &\n") + margin
		if c.IsFixedForm() {
			ending = "\n     &" + margin[6:]
		}
		best, least, depth := -1, 0, 0
		for i := first + 1; i <= last && columns(c.Text[start:c.at(i-1).End])+strings.IndexByte(ending, '\n') <= width; i++ {
			if partner := c.at(i - 1).Partner; partner != i-1 {
				depth += min(max(partner-i+1, -1), 1)
			}
			unused := width - columns(c.Text[start:c.at(i).Start])
			cost := 60*depth + unused*unused/12
			switch {
			case c.is(i-1, ";", "{"):
				cost -= 100
			case c.at(i).IsBinary && !c.is(i, "=", "**", "+=", "-=", "*=", "/="):
				if cost += 30 * (c.Precedence(i) - 6); c.is(i, "*") { // a term reads best in one piece
					cost += 150
				}
			case c.is(i-1, ","):
			case c.is(i-1, "(", "="):
				cost += 250
			default:
				continue
			}
			if columns(c.Text[start:c.at(i).Start]) > columns(margin)+8 && (best < 0 || cost <= least) {
				best, least = i, cost
			}
		}
		if best >= 0 {
			c = c.with(Splice{c.at(best - 1).End, c.at(best).Start, ending})
		}
	}
	return c
}
