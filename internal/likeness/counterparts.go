package likeness

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// An identity is what two versions of a function have in common, the surest part first.
type identity struct {
	name   string // in the source, without its own crate's
	symbol string // tells overloads apart
	file   string // tells static functions apart
	types  string // tells the instances of a generic apart, whose symbols change with the crate
}

// copyNumber is what linking adds to the symbol of a static function that has a namesake.
var copyNumber = regexp.MustCompile(`\.\d+$`)

// Counterparts returns, for each of the user's functions in a new version that the old one has too, the old function.
func Counterparts(old, new *ir.Module) map[*ir.Function]*ir.Function {
	identities, sides := map[*ir.Function]identity{}, [2][]*ir.Function{ownFunctions(old), ownFunctions(new)}
	crates := [2][]string{cratesOf(sides[0]), cratesOf(sides[1])}
	for side, functions := range sides {
		// A crate that is compiled from one file is named after that.
		var renamed []string
		for _, crate := range crates[side] {
			if !slices.Contains(crates[1-side], crate) {
				renamed = append(renamed, regexp.QuoteMeta(crate))
			}
		}
		ownCrate := regexp.MustCompile(`(^|[^\w:])(` + strings.Join(renamed, "|") + `)::`)
		for _, fn := range functions {
			id := identity{name: naming.Function(fn), symbol: copyNumber.ReplaceAllString(fn.Symbol, "")}
			if sub := fn.Subprogram(); sub != nil {
				_, id.types, _ = strings.Cut(sub.Name, "<")
				if id.file = path.Base(sub.File.Name); sub.Language == ir.Rust && renamed != nil {
					id.name = ownCrate.ReplaceAllString(id.name, "$1")
				}
			}
			identities[fn] = id
		}
	}
	counterparts, taken := map[*ir.Function]*ir.Function{}, map[*ir.Function]bool{}
	for _, key := range [...]func(identity) identity{
		func(id identity) identity { return id },
		func(id identity) identity { return identity{name: id.name, symbol: id.symbol} },
		func(id identity) identity { return identity{name: id.name, file: id.file, types: id.types} },
		func(id identity) identity { return identity{name: id.name, file: id.file} },
		func(id identity) identity { return identity{name: id.name} },
	} {
		waiting := map[identity][]*ir.Function{}
		for _, fn := range sides[0] {
			if k := key(identities[fn]); !taken[fn] {
				waiting[k] = append(waiting[k], fn)
			}
		}
		for _, fn := range sides[1] {
			if k := key(identities[fn]); counterparts[fn] == nil && len(waiting[k]) > 0 {
				counterparts[fn], taken[waiting[k][0]] = waiting[k][0], true
				if k.symbol == "" || k.file == "" || len(waiting[k]) > 1 { // else the new version may have more copies of it
					waiting[k] = waiting[k][1:]
				}
			}
		}
	}
	// The optimiser merges functions that are alike, and keeps their symbols.
	for _, before := range sides[0] {
		for _, alias := range before.Aliases {
			if i := slices.IndexFunc(sides[1], func(fn *ir.Function) bool { return fn.Symbol == alias }); i >= 0 && counterparts[sides[1][i]] == nil {
				counterparts[sides[1][i]] = before
			}
		}
	}
	return counterparts
}

// ownFunctions returns the user's definitions. Namesakes are in the order of their lines.
func ownFunctions(module *ir.Module) (functions []*ir.Function) {
	for _, fn := range module.Functions {
		if fn.Defined && fn.Definition() == fn && !naming.IsLibraryFunction(fn) {
			functions = append(functions, fn)
		}
	}
	line := func(fn *ir.Function) int {
		if sub := fn.Subprogram(); sub != nil {
			return sub.Line
		}
		return 0
	}
	slices.SortStableFunc(functions, func(a, b *ir.Function) int { return cmp.Compare(line(a), line(b)) })
	return functions
}

func cratesOf(functions []*ir.Function) (crates []string) {
	for _, fn := range functions {
		if sub := fn.Subprogram(); sub != nil && sub.Language == ir.Rust {
			if crate, _, _ := strings.Cut(sub.Scope, "::"); crate != "" && !slices.Contains(crates, crate) {
				crates = append(crates, crate)
			}
		}
	}
	return crates
}
