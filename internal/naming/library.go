package naming

import (
	"path"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// libraryRoots are the folders, in lower case, in which systems and package managers install headers.
var libraryRoots = [...]string{
	"/usr/include/", "/usr/local/include/", "/usr/lib/", "/usr/lib64/", "/usr/local/cellar/", "/usr/local/cuda", "/opt/",
	"/nix/store/", "/library/developer/", "/rustc/", "/rust/deps/",
}

// libraryFolders mark a library wherever it has been installed or vendored.
var libraryFolders = [...]string{
	"/usr/include/", "/include/c++/", "/lib/clang/", "/lib64/clang/", "/lib/gcc/", "/include/flang/",
	"-linux-gnu/include/", "-linux-gnueabihf/include/", "-w64-mingw32/include/", "/mingw64/include/",
	"/ucrt64/include/", "/clang64/include/", "/sysroot/include/", "/wasi-sysroot/", ".xctoolchain/",
	"/vc/tools/msvc/", "/windows kits/", "/vcpkg_installed/", "/vcpkg/installed/", "/.conan/data/", "/.conan2/p/",
	"/lib/rustlib/", "/cargo/registry/", "/.cargo/registry/", "/cargo/git/checkouts/", "/.cargo/git/checkouts/",
	"/third_party/", "/thirdparty/", "/third-party/", "/3rdparty/", "/vendor/", "/extern/", "/external/", "/_deps/",
	"/subprojects/",
}

// IsLibrary reports whether a file that a compilation unit reads is not the user's own: it lies where systems, package
// managers and projects keep other people's code. Only the part of its path that it does not share with the unit's main
// file counts, so an input is the user's wherever it lies. The zero unit shares nothing.
func IsLibrary(file, unit ir.File) bool {
	path, shared := strings.ToLower(FullPath(file)), 0
	if unit.Name != "" {
		main := strings.ToLower(FullPath(unit))
		for i := 0; i < min(len(path), len(main)) && path[i] == main[i]; i++ {
			if path[i] == '/' {
				shared = i + 1
			}
		}
	}
	for _, root := range libraryRoots {
		if len(root) > shared && strings.HasPrefix(path, root) {
			return true
		}
	}
	for _, folder := range libraryFolders {
		if strings.Contains(path[max(0, shared+1-len(folder)):], folder) {
			return true
		}
	}
	return false
}

// IsLibraryCode reports whether what a function has in a file is not the user's own. sub may be nil.
func IsLibraryCode(file ir.File, sub *ir.Subprogram) bool {
	if sub == nil {
		return IsLibrary(file, ir.File{})
	}
	unit := sub.Unit
	// Each of Cargo's dependencies is a unit too. Only the members of the workspace go by relative paths.
	if sub.Language == ir.Rust && isAbsolute(unit.Name) {
		unit = ir.File{}
	}
	return IsLibrary(file, unit) || sub.Foreign()
}

func isAbsolute(name string) bool {
	return strings.HasPrefix(name, "/") || strings.HasPrefix(name, `\`) || len(name) > 2 && name[1] == ':'
}

// FullPath returns a file's path from the root, with forward slashes.
func FullPath(file ir.File) string {
	name := strings.ReplaceAll(file.Name, `\`, "/")
	if !isAbsolute(name) {
		name = strings.ReplaceAll(file.Directory, `\`, "/") + "/" + name
	}
	name = path.Clean(name)
	if name[0] != '/' {
		name = "/" + name
	}
	return name
}

// IsLibraryFunction reports whether fn is not the user's own, by its file or, without one, by its symbol.
func IsLibraryFunction(fn *ir.Function) bool {
	if strings.HasPrefix(fn.Symbol, "__cxx_") || strings.HasPrefix(fn.Symbol, "_GLOBAL__") { // static initialisers
		return true
	}
	if sub := fn.Subprogram(); sub != nil && sub.Language == ir.Fortran && fn.Symbol == "main" { // flang's, which calls the program
		return true
	} else if sub != nil && sub.File.Name != "" && sub.File.Name != "<unknown>" {
		return IsLibraryCode(sub.File, sub)
	}
	if fn.Linkage == ir.AvailableExternally {
		return true
	}
	for _, prefix := range [...]string{
		"llvm.", "__clang_", "__cxa_", "__rust_", "_Fortran", "_QM__fortran_", "_QQcl", "__nv_", "__ocml_", "__ockl_",
		"_ZSt", "_ZNSt", "_ZNKSt",
	} {
		if strings.HasPrefix(fn.Symbol, prefix) {
			return true
		}
	}
	if !IsMangled(fn.Symbol) || fn.Symbol[1] == 'Q' {
		return false
	}
	if fn.Symbol[0] == '?' {
		return strings.Contains(fn.Symbol, "@std@@Y") || strings.Contains(fn.Symbol, "@std@@Q")
	}
	name := Symbol(fn.Symbol)
	if owner, trait, found := strings.Cut(name, " as "); found && name[0] == '<' {
		// A Rust trait method is the user's if either the type or the trait is.
		owner = strings.TrimPrefix(strings.TrimLeft(owner, "<&*[("), "mut ")
		return IsLibraryScope(trait) && (IsLibraryScope(owner) || !strings.Contains(owner, "::"))
	}
	// A C++ program may well have a namespace called core.
	if isRust := fn.Symbol[1] == 'R' || strings.Contains(fn.Symbol, "17h"); !isRust {
		return IsLibraryScope(name) && !strings.HasPrefix(name, "core::") && !strings.HasPrefix(name, "alloc::")
	}
	return IsLibraryScope(strings.TrimPrefix(name, "<"))
}

// IsLibraryScope reports whether a scope or qualified name lies in a standard library, Eigen, Boost or GLM, whose types
// users know by their interfaces. It says whose code a function is only where no debug information does.
func IsLibraryScope(scope string) bool {
	switch outermost, _, _ := strings.Cut(scope, "::"); outermost {
	case "std", "__gnu_cxx", "__cxxabiv1", "core", "alloc", "Eigen", "boost", "glm":
		return true
	}
	return false
}
