package compile

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// A database's commands are for the project's own compiler, which is never run. What its name and flags mean is put
// into clang's terms here, and whatever has none is named to the user.

type family uint8

const (
	clangLike family = iota
	gcc
	msvc
	nvcc
	unsafeMath // by default, and in its own way
)

// A driver is the compiler that a command names.
type driver struct {
	family
	path   string // after links, if it is installed
	name   string
	triple string // of a cross compiler
}

// splitDriver returns a command's compiler and its arguments.
func splitDriver(command []string) (driver, []string) {
	for len(command) > 1 && slices.Contains([]string{"ccache", "sccache", "distcc", "icecc"}, programName(command[0])) && command[1][:min(1, len(command[1]))] != "-" {
		command = command[1:]
	}
	if len(command) == 0 {
		return driver{}, nil
	}
	d := driver{path: command[0], name: programName(command[0])}
	if path, err := exec.LookPath(d.path); err == nil {
		if path, err = filepath.EvalSymlinks(path); err == nil && !strings.Contains(programName(path), "cache") {
			d.path = path
		}
	}
	// A name such as cc says nothing, but what it links to does.
	for _, name := range []string{d.name, programName(d.path)} {
		parts := strings.Split(strings.TrimRight(name, "-.0123456789"), "-")
		switch last := len(parts) - 1; parts[last] {
		case "gcc", "g++", "gfortran":
			d.family, d.triple = gcc, strings.Join(parts[:last], "-")
		case "clang", "clang++":
			d.triple = strings.Join(parts[:last], "-")
		case "cl":
			d.family = msvc
		case "nvcc":
			d.family = nvcc
		case "icc", "icpc", "icx", "icpx", "icl", "ifort", "ifx", "nvc", "nvc++", "nvfortran", "pgcc", "pgfortran":
			d.family = unsafeMath
		default:
			continue
		}
		break
	}
	if architecture, _, isTriple := strings.Cut(d.triple, "-"); !isTriple || architecture == hostArchitecture() && strings.Contains(d.triple, runtime.GOOS) {
		d.triple = ""
	}
	return d, command[1:]
}

func programName(path string) string {
	return strings.TrimSuffix(strings.ToLower(path[strings.LastIndexAny(path, `/\`)+1:]), ".exe")
}

func hostArchitecture() string {
	return strings.NewReplacer("amd64", "x86_64", "arm64", "aarch64").Replace(runtime.GOARCH)
}

// translate fills in a unit's flags, and those that it must do without.
func (d driver) translate(args []string, folder string, unit *Unit) {
	switch d.family {
	case msvc:
		args = fromMSVC(args, folder, unit)
	case nvcc:
		args = fromNVCC(args)
	case unsafeMath:
		unit.unapplied = append(unit.unapplied, "the default arithmetic of "+d.name)
	}
	if d.triple != "" && hasAnyPrefix(d.triple, "aarch64- arm- armv thumbv x86_64- i686- riscv powerpc64le- loongarch64- wasm32-") {
		unit.crossTarget = d.triple
		args = append([]string{"--target=" + d.triple}, args...)
		for _, headers := range []string{filepath.Join(d.path, "..", "..", d.triple, "include"), filepath.Join("/usr/lib", d.triple, "include")} {
			if _, err := os.Stat(headers); err == nil && filepath.IsAbs(headers) && unit.Language != Fortran {
				args = append(args, "-idirafter"+headers)
			}
		}
	} else if d.triple != "" {
		unit.unapplied = append(unit.unapplied, "the target of "+d.name)
	}
	hasHeader := slices.Contains(args, "-include")
	for _, f := range parseFlags(respell(args), folder) {
		switch word := f.words[0]; {
		case unit.Language == Fortran && strings.HasPrefix(word, "-isystem"):
			unit.Flags = append(unit.Flags, "-I"+strings.TrimPrefix(word, "-isystem"))
		case f.languages&unit.Language != 0:
			unit.Flags = append(unit.Flags, f.words...)
		case !isHarmless(f.words) && !(hasHeader && word == "-include-pch"):
			unit.unapplied = append(unit.unapplied, strings.Join(f.words, " "))
		}
	}
	if isX87(unit.Flags) {
		unit.unapplied = append(unit.unapplied, "the x87's extended precision")
	}
	unit.Flags = withoutOptimization(append(d.contraction(unit), unit.Flags...))
}

// contraction returns the flag for the compiler's own default, where the target has a fused multiply-add. Clang
// fuses within an expression. GCC fuses across statements from -O2 on, and otherwise or for ISO C not at all.
func (d driver) contraction(unit *Unit) []string {
	flags := unit.Flags
	if hasPrefixed(flags, "-ffp-contract=") || hasPrefixed(flags, "-ffp-model=") || !mayFuse(flags) {
		return nil
	}
	level := lastPrefixed(flags, "-O")
	optimizes := slices.Contains([]string{"-O2", "-O3", "-Os", "-Oz", "-Ofast"}, level)
	standard := lastPrefixed(flags, "-std=")
	isISO := unit.Language == C && (standard != "" && !strings.HasPrefix(standard, "-std=gnu") || slices.Contains(flags, "-ansi"))
	switch {
	case d.family == gcc && (!optimizes || isISO && level != "-Ofast" && !slices.Contains(flags, "-ffast-math")),
		d.family == msvc && d.name != "clang-cl" && !slices.Contains(flags, "-ffast-math"):
		return []string{"-ffp-contract=off"}
	case optimizes && (d.family == gcc || unit.Language == Fortran):
		return []string{"-ffp-contract=fast"}
	}
	return nil
}

func architecture(flags []string) string {
	if target := lastPrefixed(flags, "--target="); target != "" {
		return strings.TrimPrefix(target, "--target=")
	}
	return hostArchitecture()
}

func mayFuse(flags []string) bool {
	if !hasAnyPrefix(architecture(flags), "x86 i686 i386") {
		return true
	}
	const tooOld = "x86-64-v2 i386 i486 i586 i686 pentium nocona core2 corei7 nehalem westmere sandy ivy atom silvermont goldmont tremont k8 btver"
	processor := strings.TrimPrefix(lastPrefixed(flags, "-march="), "-march=")
	fuses := processor != "" && processor != "x86-64" && !hasAnyPrefix(processor, tooOld)
	for _, f := range flags {
		fuses = fuses && f != "-mno-fma" && f != "-mno-avx" || hasAnyPrefix(f, "-mfma -mavx512")
	}
	return fuses
}

func isX87(flags []string) bool {
	target := architecture(flags)
	is32Bit := hasAnyPrefix(target, "i686 i386") || strings.HasPrefix(target, "x86") && slices.Contains(flags, "-m32")
	return is32Bit && !slices.Contains(flags, "-mfpmath=sse")
}

func lastPrefixed(args []string, prefix string) string {
	for _, arg := range slices.Backward(args) {
		if strings.HasPrefix(arg, prefix) {
			return arg
		}
	}
	return ""
}

func hasAnyPrefix(s, prefixes string) bool {
	for prefix := range strings.FieldsSeq(prefixes) {
		if strings.HasPrefix(s, prefix) {
			return true
		}
	}
	return false
}

// respell writes GCC's and clang's other spellings of a flag in the one that the allow-list has.
func respell(args []string) []string {
	var unwrapped, out []string
	for i := 0; i < len(args); i++ {
		arg, next := args[i], args[min(i+1, len(args)-1)]
		wantsValue := len(unwrapped) > 0 && takesNext(unwrapped[len(unwrapped)-1])
		switch {
		case hasAnyPrefix(arg, "-Wp,-MD, -Wp,-MMD,"):
		case strings.HasPrefix(arg, "-Wp,"):
			unwrapped = append(unwrapped, strings.Split(arg, ",")[1:]...)
		case arg == "-Xpreprocessor" || arg == "-Xclang" && (wantsValue || hasAnyPrefix(next, "-include -imacros -isystem -D -U -I -fopenmp")):
			unwrapped, i = append(unwrapped, next), i+1
		case strings.HasPrefix(arg, "-X") && i+1 < len(args):
			unwrapped, i = append(unwrapped, arg, next), i+1
		default:
			unwrapped = append(unwrapped, arg)
		}
	}
	for i, arg := range unwrapped {
		name, value, isJoined := strings.Cut(arg, "=")
		switch short, isLong := shortNames[name]; {
		case i > 0 && takesNext(unwrapped[i-1]):
			out = append(out, arg)
		case isLong && isJoined:
			out = append(out, short, value)
		case isLong:
			out = append(out, short)
		case synonyms[arg] != "":
			out = append(out, synonyms[arg])
		case name == "--std":
			out = append(out, arg[1:])
		case hasAnyPrefix(arg, "-include -imacros") && len(arg) > len("-include") && arg[len("-include")] != '-':
			out = append(out, arg[:len("-include")], arg[len("-include"):])
		default:
			out = append(out, arg)
		}
	}
	return out
}

var shortNames = map[string]string{
	"--include": "-include", "--imacros": "-imacros", "--define-macro": "-D", "--undefine-macro": "-U",
	"--include-directory": "-I", "--include-directory-after": "-idirafter", "-isystem": "-isystem",
}

var synonyms = map[string]string{
	"-mdaz-ftz":       "-fdenormal-fp-math=preserve-sign",
	"-fopenmp=libomp": "-fopenmp", "-fopenmp=libgomp": "-fopenmp", "-fopenmp=libiomp5": "-fopenmp", "-qopenmp": "-fopenmp",
	"-fno-signed-char": "-funsigned-char", "-fno-unsigned-char": "-fsigned-char", "-O4": "-O3",
}

// isHarmless reports whether a flag that is not applied leaves the preprocessing and the arithmetic as they are. It
// concerns warnings, outputs, debugging, linking, hardening or speed. An unknown flag may do anything.
func isHarmless(words []string) bool {
	word := words[0]
	switch {
	case !strings.HasPrefix(word, "-"): // an input
		return !strings.HasPrefix(word, "@")
	case word == "-Xclang" && len(words) > 1:
		return words[1] == "-emit-pch" || strings.HasPrefix(words[1], "-f") && isHarmless(words[1:])
	case word == "-arch" && len(words) > 1:
		return strings.Replace(words[1], "arm64", "aarch64", 1) == hostArchitecture()
	}
	const exact = `-c -S -w -v -s -x -M -MD -MM -MMD -MP -MG -pipe -pg -p -pie -no-pie -shared -static -rdynamic -m64 -pthread
		-Xlinker -Xassembler -- -nostdlib -nostartfiles -Qunused-arguments`
	const prefixes = `-W -g -MF -MT -MQ -MJ -o -xc -xf -xhip -l -L -J -module-dir -pedantic --pedantic -R --param --coverage -save-temps -static-
		--serialize-diagnostics -no-canonical-prefixes -std=f -std=legacy -mtune= -mcmodel= -mmacos -mbranch-protection -mlittle-endian`
	const switches = `PIC PIE pic pie plt visibility stack- cf-protection diagnostics- color-diagnostics ansi-escape-codes message-length
		max-errors error-limit template-backtrace-limit macro-backtrace-limit show- caret- function-sections data-sections omit- leaf-frame
		lto fat-lto-objects whole-program use-ld use-linker-plugin semantic-interposition asynchronous-unwind-tables unwind-tables inline
		unroll- peel-loops tree- vectorize slp-vectorize align- ipa- schedule- optimize-sibling-calls strict-aliasing strict-enums common
		delete-null-pointer-checks sanitize profile- test-coverage coverage- debug- file-prefix-map macro-prefix-map random-seed ident
		record- standalone-debug limit-debug-info var-tracking eliminate-unused- merge- zero- trivial-auto-var-init pch- time- permissive
		threadsafe-statics use-cxa-atexit canonical-system-headers signaling-nans float-store red-zone tls- outline-atomics addrsig
		backtrace check bounds-check range-check free-line-length allow-argument-mismatch recursive max-stack-var-size second-underscore`
	if rest, ok := strings.CutPrefix(word, "-f"); ok || strings.HasPrefix(word, "-m") {
		if hasAnyPrefix(strings.TrimPrefix(strings.TrimPrefix(rest, "-m"), "no-"), switches) {
			return true
		}
	}
	return slices.Contains(strings.Fields(exact), word) || hasAnyPrefix(word, prefixes) && !strings.HasPrefix(word, "-openmp")
}

// fromMSVC translates the flags of cl and clang-cl, which start with a slash or a dash.
func fromMSVC(args []string, folder string, unit *Unit) (out []string) {
	unit.unapplied = append(unit.unapplied, "cl's own macros and sizes of types")
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if !hasAnyPrefix(arg, "/ -") || absolute(folder, arg) == unit.Path || arg == "--" {
			continue
		}
		name := arg[1:]
		valued := slices.IndexFunc(msvcValued, func(v [2]string) bool { return strings.HasPrefix(name, v[0]) })
		switch translated, known := msvcSwitches[name]; {
		case name == "link":
			return out
		case name == "TP" || name == "TC":
			unit.Language = map[string]Language{"TP": CPlusPlus, "TC": C}[name]
		case known:
			out = append(out, strings.Fields(translated)...)
		case valued >= 0:
			flag, value := msvcValued[valued][1], name[len(msvcValued[valued][0]):]
			if value == "" && i+1 < len(args) {
				value, i = args[i+1], i+1
			}
			if flag != "-D" {
				value = strings.ReplaceAll(value, `\`, "/")
			} else if !strings.Contains(value, "=") {
				value = strings.Replace(value, "#", "=", 1)
			}
			out = append(out, flag, value)
		case strings.HasPrefix(name, "std:"):
			out = append(out, "-std="+name[len("std:"):])
		case strings.HasPrefix(name, "clang:"):
			out = append(out, name[len("clang:"):])
		case !hasAnyPrefix(name, "nologo c W w Z7 Zi ZI Zc: Zf Zm F M G EH RTC O Y analyze sdl guard diagnostics bigobj utf-8 permissive showIncludes external: errorReport favor JMC"):
			unit.unapplied = append(unit.unapplied, arg)
		}
	}
	return out
}

var msvcValued = [][2]string{{"D", "-D"}, {"U", "-U"}, {"I", "-I"}, {"FI", "-include"}, {"external:I", "-isystem"}, {"imsvc", "-isystem"}}

var msvcSwitches = map[string]string{
	"O1": "-Os", "O2": "-O2", "Ox": "-O2", "Od": "-O0", "J": "-funsigned-char", "GR-": "-fno-rtti", "openmp": "-fopenmp",
	"fp:precise": "", "fp:strict": "-ffp-model=strict", "fp:contract": "-ffp-contract=on", "fp:except": "", "fp:except-": "",
	"fp:fast": "-ffast-math", "std:c++latest": "-std=c++2b", "std:clatest": "-std=c2x",
	"arch:SSE2": "", "arch:AVX": "-mavx", "arch:AVX2": "-mavx2 -mfma", "arch:AVX512": "-march=x86-64-v4",
}

// fromNVCC keeps what concerns device code.
func fromNVCC(args []string) (out []string) {
	for i := 0; i < len(args); i++ {
		name, value, isJoined := strings.Cut("-"+strings.TrimLeft(args[i], "-"), "=")
		switch name {
		case "-gencode", "-generate-code", "-arch", "-gpu-architecture", "-code", "-Xcompiler", "-compiler-options", "-Xptxas", "-Xcudafe",
			"-ccbin", "-rdc", "-maxrregcount", "-fmad", "-ftz":
			if !isJoined && i+1 < len(args) {
				value, i = args[i+1], i+1
			}
			if name == "-fmad" && value == "false" {
				out = append(out, "-ffp-contract=off")
			} else if name == "-ftz" && value == "true" {
				out = append(out, "-fgpu-flush-denormals-to-zero")
			}
		case "-forward-unknown-to-host-compiler", "-expt-relaxed-constexpr", "-extended-lambda", "-expt-extended-lambda", "-G", "-dc":
		default:
			out = append(out, args[i])
		}
	}
	return out
}
