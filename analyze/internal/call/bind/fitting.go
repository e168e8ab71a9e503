package bind

import (
	"fmt"
	"maps"
	"slices"
)

// An interval holds the integers from low to high.
type interval struct{ low, high int64 }

// fitIntegers gives the integers that the user left alone values that pass the function's checks under all its
// flags, and chooses the settings that probes then try.
func (d *draft) fitIntegers() {
	d.accepted, d.settings = make(map[string]interval), d.wordSettings()
	free := func(path string) bool { return !d.plan.Inputs[d.inputAt(path)].Stated }
	numbers, computes := setting{}, false
	var working []setting
	for _, words := range d.settings {
		if !d.hasFloatInput() || len(d.integers()) == 0 {
			break
		}
		// Sizes are changed only if nothing else will do.
		s, works := d.meetChecks(merged(numbers, words), func(path string) bool {
			return free(path) && (d.roles[path].kind == plain || d.roles[path].kind == index)
		})
		if !works {
			s, works = d.meetChecks(s, free)
		}
		if !works && !computes {
			break
		}
		changed, lowered := maps.Clone(numbers), false
		for _, path := range d.integers() {
			if n, before := d.numberIn(s, path), d.numberIn(numbers, path); n != before {
				changed[path], lowered = value{number: n}, lowered || n < before
			}
		}
		refuses := func(words setting) bool { return !d.try(merged(changed, words)).computes }
		if computes = true; works && !(lowered && slices.ContainsFunc(working, refuses)) {
			numbers, working = changed, append(working, words)
		}
	}
	if d.checked = computes && (len(numbers) > 0 || len(d.words) > 0); !d.checked {
		return
	}
	working = slices.DeleteFunc(working, func(words setting) bool { return !d.try(merged(numbers, words)).computes })
	var ends []change
	for _, path := range slices.DeleteFunc(d.integers(), func(path string) bool { return !free(path) }) {
		input, n := &d.plan.Inputs[d.inputAt(path)], d.numberIn(numbers, path)
		whole, accepted := interval{int64(input.Low), int64(input.High)}, interval{n, n}
		if n < whole.low { // a size that is too large may be no size at all
			accepted = d.acceptedAround(path, n, interval{1, n}, numbers, working)
		} else if input.Low != input.High {
			accepted = d.acceptedAround(path, n, whole, numbers, working)
		}
		if accepted == whole {
			continue
		}
		if d.accepted[path] = accepted; accepted.low < accepted.high {
			const few = 8 // more values than these are left for the probe to choose among
			numbers[path] = value{number: n, unknown: accepted.high-accepted.low >= few}
			ends = append(ends, change{path: path, value: value{number: accepted.low}}, change{path: path, value: value{number: accepted.high}})
		}
	}
	for i, words := range d.settings {
		d.settings[i] = merged(numbers, words)
	}
	for _, end := range ends {
		if d.settings[0][end.path] != end.value {
			d.settings = append(d.settings, d.settings[0].with(end.path, end.value))
		}
	}
}

func merged(a, b setting) setting {
	both := make(setting, len(a)+len(b))
	maps.Copy(both, a)
	maps.Copy(both, b)
	return both
}

// acceptedAround returns the values next to n, within an interval, with which the function computes under all flags.
func (d *draft) acceptedAround(path string, n int64, within interval, numbers setting, flags []setting) interval {
	within = interval{min(within.low, n), max(within.high, n)}
	for _, words := range flags {
		s := merged(numbers, words)
		for other, v := range s {
			s[other] = value{number: v.number, word: v.word}
		}
		s[path] = value{number: n}
		within = interval{d.furthest(s, path, within.low), d.furthest(s, path, within.high)}
	}
	return within
}

// noteFitted tells the user of the values that were taken from the code.
func (d *draft) noteFitted(input *Input) {
	path := withoutIndices(input.Name)
	table, bounded := d.tables[path]
	switch {
	case input.Stated:
	case input.Flag != nil && slices.Contains(input.Flag.words, otherWord):
		d.note("%s is given %s, where '%s' stands for any other", path, input.Flag, otherWord)
	case input.Flag != nil:
		d.note("%s is given %s", path, input.Flag)
	case bounded && table.passed:
		d.note("%s is given %s, to go past %s", path, table.interval, table.name)
	case bounded:
		d.note("%s is given %s, since other values lead outside %s", path, table.interval, table.name)
	}
}

func (i interval) String() string {
	if i.low == i.high {
		return fmt.Sprint(i.low)
	}
	return fmt.Sprintf("%d to %d", i.low, i.high)
}
