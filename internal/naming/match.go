package naming

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// IsGlob reports whether text holds a wildcard.
func IsGlob(text string) bool { return strings.ContainsAny(text, "*?") }

// Match reports whether name matches glob, in which * stands for any text and ? for one character. Everything else
// is literal, so that a[2] and operator() need no escapes.
func Match(glob, name string) bool {
	g, n := 0, 0
	afterStar, retry := -1, 0
	for n < len(name) {
		switch {
		case g < len(glob) && glob[g] == '*':
			g++
			afterStar, retry = g, n
		case g < len(glob) && glob[g] == '?':
			_, width := utf8.DecodeRuneInString(name[n:])
			g, n = g+1, n+width
		case g < len(glob) && glob[g] == name[n]:
			g, n = g+1, n+1
		case afterStar >= 0:
			_, width := utf8.DecodeRuneInString(name[retry:])
			retry += width
			g, n = afterStar, retry
		default:
			return false
		}
	}
	return strings.Trim(glob[g:], "*") == ""
}

// Nearest returns the candidate that name is most likely a slip for, if any is close. Ties go to the first.
func Nearest(name string, candidates []string) (string, bool) {
	name = strings.ToLower(name)
	limit := max(2, len(name)/3)
	best, least := "", limit+1
	for _, candidate := range candidates {
		if candidate == "" || len(candidate) > len(name)+limit || len(name) > len(candidate)+limit {
			continue
		}
		if distance := levenshtein.ComputeDistance(name, strings.ToLower(candidate)); distance < least {
			best, least = candidate, distance
		}
	}
	if best != "" {
		return best, true
	}
	// A name that lacks a library's prefix, or a suffix, is far by edits and still plain to see.
	for _, candidate := range candidates {
		if len(name) >= 3 && strings.Contains(strings.ToLower(candidate), name) &&
			(best == "" || len(candidate) < len(best)) {
			best = candidate
		}
	}
	return best, best != ""
}

// Words returns the words of a name in lower case, however it joins them.
func Words(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if !unicode.IsLetter(r) || unicode.IsUpper(r) && !unicode.IsUpper(previous) {
			spaced.WriteByte(' ')
		}
		if previous = r; unicode.IsLetter(r) {
			spaced.WriteRune(unicode.ToLower(r))
		}
	}
	return strings.Fields(spaced.String())
}
