package ir

import "regexp"

// rustSymbol matches both of rustc's manglings.
var rustSymbol = regexp.MustCompile(`^_R[CINMXY]|^_ZN.*17h[0-9a-f]{16}E($|\.)`)

// hide notes that the function's symbol has hidden visibility. That keeps users only from what they must link to:
// they compile their own copies of inline functions and templates. Rustc hides even public functions, if they are
// inline or their crate is not a Rust library.
func (f *Function) hide() {
	switch {
	case f.Linkage == Internal || rustSymbol.MatchString(f.Symbol):
	case f.Linkage == External:
		f.Hidden = true
	default:
		f.hiddenCopy = true
	}
}

// exposeAliased clears Hidden from the functions that users can call by another name.
func (m *Module) exposeAliased() {
	for _, a := range m.aliases {
		if f, ok := a.target.(*Function); ok && !a.hidden && a.linkage != Internal {
			f.Definition().Hidden = false
		}
	}
}

// mergeVisibility hides each symbol of a linked module that any of its parts hides, as linkers do.
func (m *Module) mergeVisibility(parts []*Module) {
	hidden := map[string]bool{}
	for _, part := range parts {
		for _, f := range part.Functions {
			if (f.Hidden || f.hiddenCopy) && isShared(f.Symbol, f.Linkage) {
				hidden[f.Symbol] = true
			}
		}
	}
	for _, f := range m.Functions {
		if hidden[f.Symbol] {
			f.hide()
		}
	}
	for _, a := range m.aliases {
		a.hidden = a.hidden || hidden[a.symbol]
	}
	m.exposeAliased()
}
