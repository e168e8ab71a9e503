package cli

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/project/config"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
)

// neededInputs turns the files that define what a function reaches into the operands that its replay lines name. It
// returns nil if that is all of them.
func (s *session) neededInputs(loaded *load.Loaded, symbol string, files []string) []string {
	if len(files) == 0 {
		return nil
	}
	inputs := loaded.Needed(symbol, files)
	if first := s.operands[0]; s.config == "" && config.Locate(inputs[0]) != config.Locate(first) {
		inputs = slices.Concat([]string{first}, inputs) // which says where mgde.toml is
	}
	if len(inputs) == len(s.operands) {
		return nil
	}
	return inputs
}
