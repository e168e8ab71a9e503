package exec

import "github.com/mgde-ir/mgde-ir/ir"

// A callback is a compiled call from a stand-in to one of the program's functions.
type callback struct {
	args   [2]Value
	result Value
	enter  func() *block
}

func (h host) Callback(site *Site, address, first, second uint64) uint64 {
	function := h.functionAt(address, site)
	known := h.callbacks[function]
	if known == nil {
		known = &callback{}
		call := &callSite{site: site, siteNumber: h.siteNumber, key: site.Key, args: []*Value{&known.args[0], &known.args[1]}}
		if function.Signature.Elem.Kind != ir.Void {
			call.results = []*Value{&known.result}
		}
		if !function.Defined {
			panic(&Trap{Kind: Unsupported, Cause: "passing " + function.Symbol + " to a runtime function is not supported"})
		}
		known.enter = h.callOf(function, call)
		h.callbacks[function] = known
	}
	known.args = [2]Value{{Bits: first}, {Bits: second}}
	if h.run(known.enter()); h.trap != nil {
		panic(h.trap)
	}
	h.at = site.Instr
	return known.result.Bits
}
