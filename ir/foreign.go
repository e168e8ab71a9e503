package ir

// MarkForeign says which code is not the user's own, beyond what its paths show: a vendored library, say. Such code is
// run but not blamed. MarkForeign must precede any concurrent use of the module, and foreign must be safe for that.
func (m *Module) MarkForeign(foreign func(*Subprogram) bool) {
	for _, f := range m.Functions {
		if f.source != nil {
			f.source.debug().foreign = foreign
		}
	}
}

// Foreign reports whether MarkForeign has marked the function.
func (s *Subprogram) Foreign() bool {
	if s == nil || s.node == nil {
		return false
	}
	foreign := s.node.table.debug().foreign
	return foreign != nil && foreign(s)
}

// RenameFiles gives other names to the source files of a module that was built elsewhere, so that it can be held
// against one that was built here. It must precede any use of the module's debug information. A second call renames
// the names that the first gives.
func (m *Module) RenameFiles(rename func(File) File) {
	done := map[source]bool{nil: true}
	for _, f := range m.Functions {
		if !done[f.source] {
			info := f.source.debug()
			done[f.source], info.renames = true, append(info.renames, rename)
		}
	}
}
