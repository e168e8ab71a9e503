package compile

import (
	"path/filepath"
	"slices"
	"strings"
)

// valueKind says what may follow a flag's name. No value may start with "@": compilers would read more flags from
// the file that it names.
type valueKind uint8

const (
	noValue      valueKind = iota
	wordValue              // joined: letters, digits and a little punctuation
	settingValue           // joined or separate: starts like an identifier
	pathValue              // joined or separate; made absolute
	fileValue              // separate; made absolute if it is there, or else left for the include path
)

// The allow-list holds flags that change what the code means, and cannot make a compiler load code, start a program
// or write a file. The first entry that fits decides.
var allowed = []struct {
	names     string
	value     valueKind
	languages Language
}{
	{"-O -O0 -O1 -O2 -O3", noValue, cFamily | Fortran | Rust},
	{"-Ofast -ffast-math -fapprox-func -fno-signed-zeros -freciprocal-math -fhonor-nans -fhonor-infinities " +
		"-fno-honor-nans -fno-honor-infinities -fassociative-math -pthread -fopenmp -fno-openmp", noValue, cFamily | Fortran},
	{"-Os -Oz -Og -fno-fast-math -funsafe-math-optimizations -fno-unsafe-math-optimizations -ffinite-math-only " +
		"-fno-finite-math-only -fno-associative-math -fno-reciprocal-math -fsigned-zeros -fmath-errno -fno-math-errno " +
		"-fno-trapping-math -fno-builtin -ffreestanding -fwrapv -fno-strict-aliasing -fsigned-char -funsigned-char " +
		"-fshort-enums -fshort-wchar -fcommon -fms-extensions -fdeclspec -fexceptions -fno-exceptions -fopenmp-simd " +
		"-nostdinc -ansi -m32 -m64 -mfma -mno-fma -mf16c -mbmi -mbmi2 -mpopcnt -mssse3 " +
		"-mlong-double-64 -mlong-double-80 -mlong-double-128 -mfma4 -mno-fma4 -mno-f16c -mno-ssse3 -mfpmath=sse -mthumb -marm " +
		"-frounding-math -fno-rounding-math -ftrapping-math -fno-approx-func -fprotect-parens -fno-protect-parens " +
		"-fcx-limited-range -fno-cx-limited-range -fcx-fortran-rules -fno-cx-fortran-rules " +
		"-fgpu-flush-denormals-to-zero -fbuiltin -fhosted -fno-wrapv -ftrapv -fno-strict-overflow -fno-short-enums " +
		"-fpack-struct -fblocks -trigraphs -undef -mlzcnt -maes -mpclmul -mcx16 -mmmx", noValue, cFamily},
	{"-fgnu89-inline -fno-gnu89-inline", noValue, C},
	{"-frtti -fno-rtti -fchar8_t -fno-char8_t -fsized-deallocation -nostdinc++", noValue, CPlusPlus},
	{"-cpp -nocpp -ffixed-form -ffree-form -fbackslash -fimplicit-none -fdefault-real-8 -fdefault-double-8 " +
		"-fdefault-integer-8 -fno-automatic -fno-underscoring -funderscoring", noValue, Fortran},
	{"-std=c++ -std=gnu++ -stdlib= -fconstexpr-depth= -fconstexpr-steps= -ftemplate-depth=", wordValue, CPlusPlus},
	{"-std=c -std=gnu1 -std=gnu2 -std=gnu8 -std=gnu9 -std=iso9899:", wordValue, C},
	{"-ffixed-line-length= -ffixed-line-length-", wordValue, Fortran},
	{"-ffp-contract= -march= -mcpu=", wordValue, cFamily | Fortran},
	{"-mavx -msse -mfpu= -mfloat-abi= -fno-builtin- -ffp-eval-method= -mno-avx -mno-sse -mabi= -ffp-model= " +
		"-ffp-exception-behavior= -fcomplex-arithmetic= -fdenormal-fp-math= -fexcess-precision= -fpack-struct= " +
		"-fvisibility=", wordValue, cFamily},
	{"--target=", wordValue, cFamily | Fortran | Rust},
	{"--edition= -Copt-level= -Ctarget-cpu= -Ctarget-feature= -Cdebug-assertions= -Coverflow-checks=", wordValue, Rust},
	{"--all-features --no-default-features --offline --locked --frozen --release --workspace --lib --bins", noValue, cargo},
	{"--features= --package= --exclude= --profile= --bin=", wordValue, cargo},
	{"--features= --package=", settingValue, cargo},
	{"--cfg=", settingValue, Rust},
	{"-D -U", settingValue, cFamily | Fortran},
	{"-I", pathValue, cFamily | Fortran},
	{"-isystem -iquote -idirafter -isysroot --sysroot=", pathValue, cFamily},
	{"-include -imacros", fileValue, cFamily},
}

// A flag is one option with its value, spelled so that a compiler cannot read it another way.
type flag struct {
	words     []string
	languages Language // zero if it is not allowed
}

// Filter splits compiler arguments into those on the allow-list and the rest. Relative paths in the first are made
// absolute from folder.
func Filter(args []string, folder string) (kept, dropped []string) {
	forCargo, args := SplitCargoFlags(args)
	args = append(respell(args), slices.DeleteFunc(forCargo, func(f string) bool { return strings.HasPrefix(f, "--target") })...)
	for _, f := range parseFlags(args, folder) {
		if f.languages != 0 {
			kept = append(kept, f.words...)
		} else {
			dropped = append(dropped, f.words...)
		}
	}
	return kept, dropped
}

// flagsFor leaves out the flags that are known to belong to other languages, so that one list can serve a mixed
// project. Unknown flags stay. Relative paths start from folder.
func flagsFor(language Language, args []string, folder string) []string {
	var words []string
	for _, f := range parseFlags(args, folder) {
		if f.languages == 0 || f.languages&language != 0 {
			words = append(words, f.words...)
		}
	}
	return words
}

// IncludeFolder returns the folder that a flag from Settled has searched for headers or modules.
func IncludeFolder(flag string) (folder string, ok bool) {
	for _, name := range []string{"-I", "-isystem", "-iquote", "-idirafter"} {
		if folder, ok = strings.CutPrefix(flag, name); ok {
			return folder, filepath.IsAbs(folder)
		}
	}
	return "", false
}

// Settled returns the unit with each flag in one spelling, and with the full paths in them passed through move.
func (u Unit) Settled(move func(path string) string) Unit {
	var flags []string
	for _, f := range parseFlags(u.Flags[u.inherited:], ".") {
		flags = append(flags, f.words...)
	}
	u.Flags = slices.Concat(u.Flags[:u.inherited], flags)
	for i, f := range u.Flags {
		if folder, ok := IncludeFolder(f); ok {
			u.Flags[i] = strings.TrimSuffix(f, folder) + move(folder)
		} else if i > 0 && filepath.IsAbs(f) && (u.Flags[i-1] == "-include" || u.Flags[i-1] == "-imacros") {
			u.Flags[i] = move(f)
		}
	}
	return u
}

func parseFlags(args []string, folder string) []flag {
	var flags []flag
	for len(args) > 0 {
		name, used := args[0], 1
		var f flag
		if len(args) > 1 && takesNext(name) {
			used = 2
			f = allow(joinedName(name), args[1], folder)
		} else {
			f = allow(name, "", folder)
		}
		if f.languages == 0 {
			f.words = args[:used]
		}
		flags, args = append(flags, f), args[used:]
	}
	return flags
}

// takesNext lists the options whose value is the next argument, allowed or not, so that no value is read as a flag.
func takesNext(name string) bool {
	switch name {
	case "-D", "-U", "-I", "-isystem", "-iquote", "-idirafter", "-isysroot", "--sysroot", "-include", "-imacros",
		"-target", "--target", "--edition", "--cfg", "-C", "--features", "--package",
		"-o", "-x", "-MF", "-MT", "-MQ", "-MJ", "-J", "-L", "-B", "-Z", "-module-dir", "-include-pch", "-mllvm",
		"-mmlir", "-arch", "--config", "--extern", "--param", "-iprefix", "-iwithprefix", "-iwithprefixbefore", "-imultilib",
		"--serialize-diagnostics":
		return true
	}
	return strings.HasPrefix(name, "-X")
}

func joinedName(name string) string {
	switch {
	case name == "-target":
		return "--target="
	case strings.HasPrefix(name, "--"):
		return name + "="
	}
	return name
}

// allow looks up an argument; next is its value if that came separately.
func allow(arg, next, folder string) flag {
	whole := arg + next
	for _, entry := range allowed {
		for name := range strings.FieldsSeq(entry.names) {
			value, found := strings.CutPrefix(whole, name)
			if !found {
				continue
			}
			var words []string
			switch {
			case entry.value == noValue && arg == name && value == "",
				entry.value == wordValue && isWord(value) && !strings.HasSuffix(value, ".json"), // rustc would read that target
				entry.value == settingValue && isSetting(value):
				words = []string{whole}
			case entry.value == pathValue && value != "" && value[0] != '-':
				words = []string{name + absolute(folder, value)}
			case entry.value == fileValue && arg == name && value != "":
				if words = []string{name, value}; FileIn(absolute(folder, value), "") != "" || strings.ContainsAny(value[:1], "@-") {
					words[1] = absolute(folder, value)
				}
			default:
				continue
			}
			return flag{words, entry.languages}
		}
	}
	return flag{}
}

const letters = "_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

func isWord(s string) bool { return strings.Trim(s, letters+"0123456789.,+-") == "" }

func isSetting(s string) bool {
	return s != "" && strings.IndexByte(letters, s[0]) >= 0 && !strings.ContainsAny(s, "\x00\n\r")
}

func absolute(folder, path string) string {
	if !filepath.IsAbs(path) {
		path = filepath.Join(folder, path)
	}
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

// withoutOptimization removes the optimisation level, unless it lets the compiler change results. The arithmetic is
// then the same, and unoptimised code keeps every function and every source position.
func withoutOptimization(flags []string) []string {
	if slices.ContainsFunc(flags, freesOptimiser) {
		return flags
	}
	return slices.DeleteFunc(flags, func(f string) bool { return strings.HasPrefix(f, "-O") })
}

// freesOptimiser reports whether a flag lets the optimiser change results.
func freesOptimiser(flag string) bool {
	switch flag {
	case "-Ofast", "-ffast-math", "-funsafe-math-optimizations", "-fassociative-math", "-freciprocal-math",
		"-ffinite-math-only", "-ffp-contract=fast", "-ffp-contract=fast-honor-pragmas", "-ffp-model=fast", "-ffp-model=aggressive",
		"-fno-signed-zeros", "-fapprox-func", "-fno-honor-nans", "-fno-honor-infinities":
		return true
	}
	return false
}
