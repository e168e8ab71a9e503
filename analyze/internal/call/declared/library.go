package declared

import (
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// library gives the shape of a type that users know by its interface rather than by its members, or nil. It goes by
// the type's name where it can, because clang often describes library classes without their members.
func (b *Signature) library(t *ir.SourceType, depth int) *Shape {
	if b.Language == ir.Rust {
		return b.rustType(t, depth)
	}
	if !naming.IsLibraryScope(t.Scope) {
		return nil
	}
	template, args := splitTemplate(t.Name)
	var s *Shape
	switch outermost, _, _ := strings.Cut(t.Scope, "::"); {
	case len(args) == 0:
	case outermost == "std":
		s = b.standardType(t, template, args, depth)
	case outermost == "Eigen":
		s = b.eigenType(template, args)
	case outermost == "glm":
		s = b.glmType(template, args, t.SizeBits/8)
	}
	if s != nil {
		s.Size = max(s.Size, t.SizeBits/8)
	}
	return s
}

// splitTemplate splits "a<b, c<d> >" into "a" and its arguments.
func splitTemplate(name string) (template string, args []string) {
	template, rest, _ := strings.Cut(name, "<")
	depth, start := 0, 0
	for i, c := range rest {
		switch {
		case c == '<' || c == '(' || c == '[':
			depth++
		case depth == 0 && (c == ',' || c == '>'):
			args, start = append(args, strings.TrimSpace(rest[start:i])), i+1
		case c == '>' || c == ')' || c == ']':
			depth--
		}
	}
	return template, args
}

// countArgument reads a template argument such as 3 or 3UL; it is -1 if that is no small count.
func countArgument(arg string) int64 {
	count, err := strconv.ParseInt(strings.TrimRight(arg, "UL"), 10, 32)
	if err != nil || count < 0 {
		return -1
	}
	return count
}

// named gives the shape of a numeric type that is known only as a template argument, or nil.
func (b *Signature) named(name string) *Shape {
	name = strings.TrimSuffix(strings.TrimPrefix(name, "const "), " const")
	switch name {
	case "float":
		return floatShape(FloatType, 4)
	case "double":
		return floatShape(DoubleType, 8)
	case "long double":
		if triple := b.Module.Triple; b.Layout.PointerSize == 8 && strings.Contains(triple, "linux") {
			return b.sourceFloat(name, 16)
		}
	case "int":
		return IntegerShape(4, SignedIntegers)
	case "unsigned int":
		return IntegerShape(4, UnsignedIntegers)
	case "long long":
		return IntegerShape(8, SignedIntegers)
	case "unsigned long long":
		return IntegerShape(8, UnsignedIntegers)
	}
	template, args := splitTemplate(name)
	if within, ok := strings.CutPrefix(template, "Eigen::"); ok && len(args) > 0 && within != "Ref" && within != "Map" {
		if s := b.eigenType(within, args); s != nil && s.Kind != Refused {
			return s
		}
	}
	if len(args) == 1 && naming.IsLibraryScope(template) && strings.HasSuffix(template, "::complex") {
		if part := b.named(args[0]); part != nil {
			return complexShape(part)
		}
	}
	return nil
}

func (b *Signature) standardType(t *ir.SourceType, template string, args []string, depth int) *Shape {
	word := b.Layout.PointerSize
	switch template {
	case "complex":
		if t.SizeBits > 0 && !strings.Contains(args[0], "int") {
			return complexShape(b.sourceFloat(args[0], t.SizeBits/16))
		}
		if part := b.named(args[0]); part != nil {
			return complexShape(part)
		}
	case "vector":
		if args[0] == "bool" {
			return &Shape{Kind: Refused, What: "a std::vector<bool>"}
		}
		// All three standard libraries hold the start, the end and the end of the storage, in this order.
		start := max(t.SizeBits/8, 3*word) - 3*word
		return &Shape{Kind: Sequence, Size: 3 * word, Elem: b.element(t, args[0], depth), Counts: free(1), Owned: true,
			Handles: []handle{holds(start, FirstAddress), holds(start+word, EndAddress), holds(start+2*word, EndAddress)}}
	case "span":
		elem := b.element(t, args[0], depth)
		constant := strings.HasPrefix(args[0], "const ") || strings.HasSuffix(args[0], " const")
		if count := countArgument(args[len(args)-1]); count >= 0 {
			return &Shape{Kind: Pointer, Size: word, Elem: ArrayShape(elem, count), Single: true, Constant: constant}
		}
		handles := []handle{holds(0, FirstAddress), holds(word, Extent)}
		if _, offset, found := findMember(t, isPointer, 0); found && offset > 0 {
			handles = []handle{holds(word, FirstAddress), holds(0, Extent)}
		}
		return &Shape{Kind: Sequence, Size: 2 * word, Elem: elem, Counts: free(1), Constant: constant, Handles: handles}
	case "unique_ptr", "shared_ptr":
		// Without a control block a shared pointer is valid and owns nothing.
		owned := &Shape{Kind: Pointer, Size: word, Elem: b.element(t, args[0], depth), Single: true}
		owned.Constant = strings.HasPrefix(args[0], "const ")
		return &Shape{Kind: Record, Size: word, Fields: []Field{{"", 0, owned}}}
	case "function":
		return &Shape{Kind: Refused, What: Callback}
	case "basic_string":
		switch {
		case t.Scope == "std::__cxx11": // libstdc++ keeps short text after the pointer and the length
			return &Shape{Size: 2*word + 16, What: "a string", InlineText: 2 * word}
		case t.Scope != "std": // libc++
			return &Shape{Size: 3 * word, What: "a string"}
		}
		fallthrough
	case "map", "set", "unordered_map", "unordered_set", "list", "deque", "valarray":
		return &Shape{Kind: Refused, What: "a std::" + strings.TrimPrefix(template, "basic_")}
	case "basic_string_view":
		return &Shape{Size: 2 * word, What: "a string"}
	case "tuple":
		return b.tuple(t, depth)
	case "optional":
		payload, _, found := findMember(t, func(m ir.Member) bool {
			return m.Name == "_M_value" || m.Name == "__val_" || m.Name == "_Value"
		}, 0)
		if found {
			elem := b.fromSource(payload.Type, depth+1)
			return &Shape{Kind: Optional, Elem: elem, Tag: ".has_value", TagOffset: elem.Size, Present: 1}
		}
	}
	return nil
}

// element gives the shape of a container's elements.
func (b *Signature) element(container *ir.SourceType, name string, depth int) *Shape {
	if s := b.named(name); s != nil {
		return s
	}
	if m, _, found := findMember(container, isPointer, 0); found {
		t, _ := naming.Underlying(m.Type)
		if s := b.fromSource(t.Elem(), depth+1); s.Size > 0 {
			return s
		}
	}
	return &Shape{Kind: Refused, Size: 1, What: "of a type that the debug information does not describe " +
		"(clang does with -fstandalone-debug)"}
}

// tuple numbers the elements of a std::tuple, which lie in base classes named after their positions.
func (b *Signature) tuple(t *ir.SourceType, depth int) *Shape {
	s := &Shape{Kind: Record}
	for i := 0; ; i++ {
		leaf, offset, found := findMember(t, func(m ir.Member) bool {
			base, _ := naming.Underlying(m.Type)
			if !m.Base || base == nil {
				return false
			}
			template, args := splitTemplate(base.Name)
			return (template == "_Head_base" || template == "__tuple_leaf") && len(args) > 0 &&
				countArgument(args[0]) == int64(i)
		}, 0)
		if !found {
			break
		}
		holder, _ := naming.Underlying(leaf.Type)
		for _, m := range holder.Members() {
			s.Fields = append(s.Fields, Field{"." + strconv.Itoa(i), offset, b.fromSource(m.Type, depth+1)})
		}
	}
	if len(s.Fields) == 0 {
		return nil
	}
	return s
}

func isPointer(m ir.Member) bool {
	t, _ := naming.Underlying(m.Type)
	return t != nil && t.Kind == ir.SourcePointer
}

// findMember returns the first wanted member of t, at any depth, and its offset in bytes.
func findMember(t *ir.SourceType, wanted func(ir.Member) bool, depth int) (ir.Member, uint64, bool) {
	const deepest = 12
	if t, _ = naming.Underlying(t); t != nil && depth < deepest && (t.Kind == ir.SourceStruct || t.Kind == ir.SourceUnion) {
		for _, m := range t.Members() {
			if wanted(m) {
				return m, m.OffsetBits / 8, true
			}
			if inner, offset, found := findMember(m.Type, wanted, depth+1); found {
				return inner, m.OffsetBits/8 + offset, true
			}
		}
	}
	return ir.Member{}, 0, false
}
