package external

import (
	"bytes"
	"cmp"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

// placeholder is the one character that stands for all formatted text. Such text serves messages; a run that reads
// it back as a number stops.
const placeholder = 0x1a

const unlimited = ^uint64(0)

func (t table) addText() {
	t.add(func(c *Call) { c.returnsInt(c.length(c.arg(0))) }, "strlen")
	t.add(func(c *Call) { c.returnsInt(uint64(len(c.textUpTo(c.arg(0), c.arg(1))))) }, "strnlen")
	t.addCopies()
	t.addSearches()
	t.addCharacters()

	t.add(func(c *Call) { c.format(unlimited) }, "sprintf vsprintf __sprintf_chk __vsprintf_chk")
	t.add(func(c *Call) { c.format(c.arg(1)) }, "snprintf vsnprintf __snprintf_chk __vsnprintf_chk")
	t.add(func(c *Call) {
		message, _ := c.Memory.Static(staticMessage, 2)
		c.store(message, 2, placeholder)
		c.returnsInt(message)
	}, "strerror")
	t.addNumbers()
}

func (c *Call) length(text uint64) uint64 { return uint64(len(c.text(text))) }

func (c *Call) format(room uint64) {
	if room > 0 {
		c.store(c.arg(0), min(room, 2), placeholder*code.Bool(room > 1))
	}
	c.returnsInt(1)
}

// copyText copies at most limit characters and ends them. It returns the address of the end.
func (c *Call) copyText(to, from, limit uint64) uint64 {
	n := uint64(len(c.textUpTo(from, limit)))
	c.Memory.Copy(to, from, n)
	c.store(to+n, 1, 0)
	return to + n
}

func (t table) addCopies() {
	returningTarget := func(f Func) Func {
		return func(c *Call) {
			f(c)
			returnsFirst(c)
		}
	}
	t.add(func(c *Call) { c.returnsInt(c.copyText(c.arg(0), c.arg(1), unlimited)) }, "stpcpy")
	t.add(returningTarget(func(c *Call) { c.copyText(c.arg(0), c.arg(1), unlimited) }), "strcpy __strcpy_chk")
	t.add(returningTarget(func(c *Call) { c.copyText(c.arg(0)+c.length(c.arg(0)), c.arg(1), unlimited) }), "strcat __strcat_chk")
	t.add(returningTarget(func(c *Call) { c.copyText(c.arg(0)+c.length(c.arg(0)), c.arg(1), c.arg(2)) }), "strncat __strncat_chk")
	t.add(returningTarget(func(c *Call) {
		c.Memory.Fill(c.arg(0), 0, c.arg(2))
		c.Memory.Copy(c.arg(0), c.arg(1), uint64(len(c.textUpTo(c.arg(1), c.arg(2)))))
	}), "strncpy __strncpy_chk")
	t.add(func(c *Call) {
		duplicate := c.Memory.Allocate(c.length(c.arg(0)) + 1)
		c.copyText(duplicate, c.arg(0), unlimited)
		c.returnsInt(duplicate)
	}, "strdup _strdup")
}

func (t table) addSearches() {
	order := func(c *Call, a, b []byte) { c.returnsInt(uint64(bytes.Compare(a, b))) }
	t.add(func(c *Call) { order(c, c.bytes(c.arg(0), c.arg(2)), c.bytes(c.arg(1), c.arg(2))) }, "memcmp bcmp")
	t.add(func(c *Call) { order(c, c.text(c.arg(0)), c.text(c.arg(1))) }, "strcmp")
	t.add(func(c *Call) { order(c, c.textUpTo(c.arg(0), c.arg(2)), c.textUpTo(c.arg(1), c.arg(2))) }, "strncmp")
	t.add(func(c *Call) {
		a, b := c.text(c.arg(0)), c.text(c.arg(1))
		for len(a) > 0 && len(b) > 0 && toLower(int(a[0])) == toLower(int(b[0])) {
			a, b = a[1:], b[1:]
		}
		if c.returnsInt(uint64(cmp.Compare(len(a), len(b)))); len(a) > 0 && len(b) > 0 {
			c.returnsInt(uint64(toLower(int(a[0])) - toLower(int(b[0]))))
		}
	}, "strcasecmp _stricmp")

	found := func(c *Call, index int) {
		if index >= 0 {
			c.returnsInt(c.arg(0) + uint64(index))
		}
	}
	withEnd := func(c *Call) []byte { return c.bytes(c.arg(0), c.length(c.arg(0))+1) }
	t.add(func(c *Call) { found(c, bytes.IndexByte(c.bytes(c.arg(0), c.arg(2)), byte(c.arg(1)))) }, "memchr")
	t.add(func(c *Call) { found(c, bytes.IndexByte(withEnd(c), byte(c.arg(1)))) }, "strchr")
	t.add(func(c *Call) { found(c, bytes.LastIndexByte(withEnd(c), byte(c.arg(1)))) }, "strrchr")
	t.add(func(c *Call) { found(c, bytes.Index(c.text(c.arg(0)), c.text(c.arg(1)))) }, "strstr")
}

// The classes of characters in the C locale, as glibc's table numbers them.
const (
	blank, control, punctuation, alphanumeric = 1 << 0, 1 << 1, 1 << 2, 1 << 3
	upper, lowercase, letter, digit           = 1 << 8, 1 << 9, 1 << 10, 1 << 11
	hexDigit, space, isPrintable, graphic     = 1 << 12, 1 << 13, 1 << 14, 1 << 15
)

func classesOf(char int) (classes int) {
	switch {
	case 'A' <= char && char <= 'Z':
		classes = upper | letter | alphanumeric
	case 'a' <= char && char <= 'z':
		classes = lowercase | letter | alphanumeric
	case '0' <= char && char <= '9':
		classes = digit | hexDigit | alphanumeric
	case char == ' ' || char == '\t':
		classes = space | blank
	case '\n' <= char && char <= '\r':
		classes = space
	case ' ' < char && char <= '~':
		classes = punctuation
	}
	if 'a' <= char|32 && char|32 <= 'f' {
		classes |= hexDigit
	}
	switch {
	case char == ' ':
		classes |= isPrintable
	case ' ' < char && char <= '~':
		classes |= isPrintable | graphic
	case 0 <= char && char <= 0x7f:
		classes |= control
	}
	return classes
}

func toLower(char int) int { return unsignedChar(char) + classesOf(char)&upper/upper*32 }
func toUpper(char int) int { return unsignedChar(char) - classesOf(char)&lowercase/lowercase*32 }

// unsignedChar is what glibc's conversions make of a negative char other than EOF.
func unsignedChar(char int) int {
	if -128 <= char && char < -1 {
		return char + 256
	}
	return char
}

func (t table) addCharacters() {
	for name, class := range map[string]int{
		"isupper": upper, "islower": lowercase, "isalpha": letter, "isdigit": digit, "isxdigit": hexDigit, "isspace": space,
		"isprint": isPrintable, "ispunct": punctuation, "isalnum": alphanumeric, "isblank": blank, "iscntrl": control, "isgraph": graphic,
	} {
		t.add(func(c *Call) { c.returnsInt(uint64(classesOf(int(c.signed(0))) & class)) }, name)
	}
	t.add(func(c *Call) { c.returnsInt(uint64(toLower(int(c.signed(0))))) }, "tolower")
	t.add(func(c *Call) { c.returnsInt(uint64(toUpper(int(c.signed(0))))) }, "toupper")
	t.add(func(c *Call) { c.returnsBool(c.arg(0) < 0x80) }, "isascii")
	t.add(func(c *Call) { c.returnsInt(c.arg(0) & 0x7f) }, "toascii")
	t.add(characterTable(staticClasses, 2, classesOf), "__ctype_b_loc")
	t.add(characterTable(staticLower, 4, toLower), "__ctype_tolower_loc")
	t.add(characterTable(staticUpper, 4, toUpper), "__ctype_toupper_loc")
}

// characterTable returns the address of a pointer to entry 0 of a table that runs from -128 to 255.
func characterTable(static int, size uint64, entry func(char int) int) Func {
	return func(c *Call) {
		address, isNew := c.Memory.Static(static, 8+384*size)
		if origin := address + 8 + 128*size; isNew {
			c.setFields(address, 0, origin)
			for char := -128; char < 256; char++ {
				c.store(origin+uint64(char)*size, size, uint64(entry(char)))
			}
		}
		c.returnsInt(address)
	}
}
