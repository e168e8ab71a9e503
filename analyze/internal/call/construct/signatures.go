package construct

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A typeKey is the same for one type in every compilation unit.
type typeKey string

func keyOf(t *ir.SourceType) typeKey {
	key := t.Scope + "::" + t.Name
	if t.Name == "" { // known only by a typedef
		for _, m := range t.Members() {
			key += " " + m.Name
		}
	}
	return typeKey(key)
}

// signatures indexes the project's functions by the structs that they mention.
type signatures struct {
	// makers return the struct or change it through their first parameter, and take no other of its kind.
	makers map[typeKey][]*ir.Function
	// changers take it as their only struct, but later. So do functions that put their results there.
	changers map[typeKey][]*ir.Function
	// factories return it under any name, and take no other of its kind.
	factories map[typeKey][]*ir.Function
	public    map[typeKey]bool // callers outside its file can pass it
}

// structOf returns the struct that a type is or points to, or nil, and whether it may be changed through it.
func structOf(t *ir.SourceType) (inner *ir.SourceType, changeable bool) {
	inner, _ = naming.Underlying(t)
	if inner != nil && (inner.Kind == ir.SourcePointer || inner.Kind == ir.SourceReference) {
		isShared := strings.HasPrefix(inner.Name, "&") && !strings.HasPrefix(inner.Name, "&mut ") // Rust's
		pointee, constant := naming.Underlying(inner.Elem())
		inner, changeable = pointee, !constant && !isShared
	}
	if inner == nil || inner.Kind != ir.SourceStruct || naming.IsLibraryScope(inner.Scope) {
		return nil, false
	}
	return inner, changeable
}

func (w *Workshop) readSignatures(wanted func(*ir.Function) bool) *signatures {
	s := &signatures{map[typeKey][]*ir.Function{}, map[typeKey][]*ir.Function{}, map[typeKey][]*ir.Function{}, map[typeKey]bool{}}
	var publish func(t *ir.SourceType)
	publish = func(t *ir.SourceType) {
		if u, _ := naming.Underlying(t); u != nil && u.Kind == ir.SourceArray {
			t = u.Elem()
		}
		if t, _ = structOf(t); t != nil && !s.public[keyOf(t)] {
			s.public[keyOf(t)] = true
			for _, m := range t.Members() {
				publish(m.Type)
			}
		}
	}
	type place struct {
		file ir.File
		line int
		name string
	}
	seen := map[place]bool{} // a static inline function has a copy in each unit, and a constructor two symbols
	for _, fn := range w.binder.Module.Functions {
		if !wanted(fn) || !w.isOwn(fn) || fn.Subprogram() == nil {
			continue
		}
		sub := fn.Subprogram()
		types, at := sub.Signature(), place{sub.File, sub.Line, sub.Name}
		keys := make([]typeKey, len(types))
		for i, t := range types {
			if inner, _ := structOf(t); inner != nil {
				keys[i] = keyOf(inner)
			}
			if fn.Linkage != ir.Internal {
				publish(t)
			}
		}
		if seen[at] || len(types) == 0 || strings.HasPrefix(sub.Name, "~") || sub.Language == ir.Fortran {
			continue
		}
		seen[at] = true
		if len(types) > 1 && !slices.Contains(keys[2:], keys[1]) {
			if _, changeable := structOf(types[1]); changeable {
				s.makers[keys[1]] = append(s.makers[keys[1]], fn)
			}
		}
		if i := slices.IndexFunc(keys, func(k typeKey) bool { return k != "" }); i > 1 && slices.Max(append(keys[i+1:len(keys):len(keys)], "")) == "" {
			if _, changeable := structOf(types[i]); changeable {
				s.changers[keys[i]] = append(s.changers[keys[i]], fn)
			}
		}
		if made := cmp.Or(keys[0], wrappedKey(types[0])); made != "" && !slices.Contains(keys[1:], made) && isNamedAsConstructor(fn) {
			s.makers[made] = append(s.makers[made], fn)
		} else if made != "" && !slices.Contains(keys[1:], made) {
			s.factories[made] = append(s.factories[made], fn)
		}
	}
	return s
}

// wrappedKey returns that of the struct in a Rust Result or Option, as a constructor that can refuse returns it.
func wrappedKey(t *ir.SourceType) typeKey {
	if t, _ = naming.Underlying(t); t != nil && t.Kind == ir.SourceUnion && naming.IsLibraryScope(t.Scope) {
		for _, variant := range t.Members() {
			if content := variant.Type.Members(); len(content) == 1 && (variant.Name == "Ok" || variant.Name == "Some") {
				if inner, _ := structOf(content[0].Type); inner != nil {
					return keyOf(inner)
				}
			}
		}
	}
	return ""
}

// isInternal reports whether only the project's own code can fill a struct that it passes to a static function.
func (w *Workshop) isInternal(fn *ir.Function, t *ir.SourceType) bool {
	if fn.Linkage != ir.Internal || w.signatures().public[keyOf(t)] {
		return false
	}
	// In a program that has no public function, nothing sets the struct apart.
	return slices.ContainsFunc(w.publicCallers(fn), w.isOwn)
}

// isCoordinates recognises points, vectors and complex numbers, which any numbers make.
func isCoordinates(t *ir.SourceType) bool {
	members := t.Members()
	if len(members) == 1 {
		inner, _ := naming.Underlying(members[0].Type)
		return inner != nil && inner.Kind == ir.SourceArray
	}
	return len(members) > 0 && !slices.ContainsFunc(members, func(m ir.Member) bool {
		name := strings.Trim(strings.TrimPrefix(strings.ToLower(m.Name), "m_"), "_")
		return !slices.Contains([]string{"x", "y", "z", "w", "re", "im", "real", "imag", "0", "1", "2", "3"}, name)
	})
}

func isCxxConstructor(fn *ir.Function) bool {
	sub := fn.Subprogram()
	if sub == nil {
		return false
	}
	name, _, _ := strings.Cut(sub.Name, "<")
	class, _, _ := strings.Cut(sub.Scope, "<")
	return class == name || strings.HasSuffix(class, "::"+name)
}

const constructorWords = "init initialize initialise new create make alloc from build default open setup reset clear zero with"

func isNamedAsConstructor(fn *ir.Function) bool {
	return isCxxConstructor(fn) || isNamedWith(fn, constructorWords)
}

func isOrigin(fn *ir.Function) bool { return isNamedAsConstructor(fn) || isNamedWith(fn, "set") }

// mayBeOrigin rules out most functions of C by their symbols, so that their debug information need not be read.
func mayBeOrigin(fn *ir.Function) bool {
	symbol := strings.ToLower(fn.Symbol)
	return strings.IndexFunc(symbol, unicode.IsLetter) != 0 || // a mangled name
		slices.ContainsFunc(originWords, func(word string) bool { return strings.Contains(symbol, word) })
}

var originWords = strings.Fields(constructorWords + " set")

// isNamedWith reports whether one of the words of a function's name is among some.
func isNamedWith(fn *ir.Function, words string) bool {
	return slices.ContainsFunc(naming.Words(subject.ShortName(fn)), func(word string) bool { return slices.Contains(strings.Fields(words), word) })
}
