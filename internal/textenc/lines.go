package textenc

import "bytes"

// EndsLinesWithCR reports whether most of a text's lines end in a carriage return alone, as on the old Mac OS.
func EndsLinesWithCR(text []byte) bool {
	bare := bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n"))
	return bare > bytes.Count(text, []byte("\n"))
}

// ReplaceBareCR puts a line feed for each carriage return that none follows. No offset moves.
func ReplaceBareCR(text []byte) []byte {
	if bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	text = bytes.Clone(text)
	for i, c := range text {
		if c == '\r' && (i+1 == len(text) || text[i+1] != '\n') {
			text[i] = '\n'
		}
	}
	return text
}
