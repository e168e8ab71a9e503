package external

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/memory"
)

// Output streams print nothing, but inlined code still looks inside them: it finds the stream's state through the
// virtual table, and there the ctype facet. One block of zeros with a few flags serves as both. It puts the state
// at the start of the stream.
const (
	blockSize   = 512
	blockOrigin = 128 // where pointers into the block point
	facetField  = 30  // basic_ios::_M_ctype in 64-bit libstdc++
	widenReady  = 56  // ctype<char>::_M_widen_ok
	streamSize  = 272
)

func streamVariable(symbol string, address, pointerSize uint64) []byte {
	isTable := strings.HasPrefix(symbol, "_ZTT") || strings.HasPrefix(symbol, "_ZTV")
	isStream := containsAny(symbol, "St4cout St4cerr St4clog St3__14cout St3__14cerr St3__14clog")
	if !isStream && !(isTable && containsAny(symbol, "basic_ostringstream basic_stringstream basic_stringbuf basic_streambuf 9basic_ios")) {
		return nil
	}
	bytes, origin := make([]byte, streamSize+blockSize), uint64(streamSize+blockOrigin)
	bytes[origin+widenReady] = 1
	for field := range uint64(facetField + 1) {
		if field == 0 || field == facetField || strings.HasPrefix(symbol, "_ZTT") {
			memory.Put(bytes[field*pointerSize:][:pointerSize], code.Value{Bits: address + origin})
		}
	}
	return bytes
}

func (c *Call) openStream(stream uint64) {
	block, _ := c.Memory.Static(staticStream, blockSize)
	c.store(block+blockOrigin+widenReady, 1, 1)
	c.setFields(stream, 0, block+blockOrigin)
	c.setFields(stream, facetField, block+blockOrigin)
}

func lookupStream(symbol string) Func {
	isConstructor := containsAny(symbol, "EC1E EC2E")
	switch {
	case !containsAny(symbol, "_ZSt _ZNS _ZNKS"):
	case containsAny(symbol, "ostringstream basic_stringstream basic_stringbuf") && strings.HasSuffix(symbol, "3strEv"):
		return func(c *Call) { c.newString(c.arg(0)).fill(0, 0, 1, placeholder) }
	case strings.Contains(symbol, "basic_ostringstream") && isConstructor,
		strings.Contains(symbol, "9basic_ios") && strings.Contains(symbol, "4init"):
		return func(c *Call) { c.openStream(c.arg(0)) }
	case strings.Contains(symbol, "basic_stringstream") && isConstructor:
		return func(c *Call) {
			c.openStream(c.arg(0))
			c.openStream(c.arg(0) + 2*c.Layout.PointerSize) // its output half
		}
	case strings.Contains(symbol, "6sentry"): // one that says the stream is not ready, so that nothing is written
		return func(c *Call) { c.store(c.arg(0), 1, 0) }
	case containsAny(symbol, "_ZNSo 13basic_ostream"):
		return returnsFirst
	case containsAny(symbol, "St8ios_base __18ios_base 9basic_ios St6locale __16locale 13_M_widen_init ostringstream basic_stringstream"):
		return ignore
	}
	return nil
}
