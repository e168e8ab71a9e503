package compile

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// settleHidden corrects Function.Hidden with what the build knows and the IR does not say.
func settleHidden(jobs []*job) {
	private := map[string]map[string]bool{} // by the path of a .mod file
	libraries := map[string][]*job{}        // by their flags, which a library's files share
	for _, j := range jobs {
		switch {
		case j.Err != nil || j.Module == nil:
		case j.Language == Fortran:
			j.hidePrivateProcedures(private)
		case hasPrefixed(j.Flags, "-fvisibility="):
			flags := strings.Join(j.Flags, " ")
			libraries[flags] = append(libraries[flags], j)
		}
	}
	for _, library := range libraries {
		exposeCallable(library)
	}
}

// exposeCallable undoes -fvisibility=hidden where it stops no user. A library that exports nothing is linked
// statically. A function that a header defines is compiled by its users, though we give C's inline external linkage.
func exposeCallable(library []*job) {
	var hidden []*ir.Function
	exports := false
	for _, j := range library {
		for _, f := range j.Module.Functions {
			if !f.Defined || f.Linkage != ir.External || f.Symbol == "main" {
				continue
			} else if sub := f.Subprogram(); sub != nil && isCHeader(sub.File.Name) {
				f.Hidden = false
			} else if f.Hidden {
				hidden = append(hidden, f)
			} else {
				exports = true
			}
		}
	}
	for _, f := range hidden {
		f.Hidden = exports
	}
}

// moduleProcedure matches flang's symbol for a procedure: its module, any submodules, and its name. One that is bound
// to C has another symbol, by which anyone can call it.
var moduleProcedure = regexp.MustCompile(`^_QM([a-z0-9_$]+)((?:S[a-z0-9_$]+)*)P([a-z0-9_$]+)$`)

// hidePrivateProcedures reads .mod files, since flang gives private procedures the same IR as public ones.
func (j *job) hidePrivateProcedures(private map[string]map[string]bool) {
	for _, f := range j.Module.Functions {
		m := moduleProcedure.FindStringSubmatch(f.Symbol)
		if m == nil || !f.Defined || f.Linkage != ir.External {
			continue
		}
		module, submodules, name := m[1], m[2], m[3]
		for _, folder := range slices.Concat([]string{j.modules}, j.moduleFolders, []string{j.shared}) {
			path := filepath.Join(folder, module+".mod")
			if folder != "" && private[path] == nil {
				if text, err := os.ReadFile(path); err == nil {
					private[path] = privateNames(string(text))
				}
			}
			if private[path] != nil {
				f.Hidden = submodules != "" || private[path][name]
				break
			}
		}
	}
}

// privateNames returns the private names in a .mod file, but for the procedures that users can call through a generic
// interface or a type. Flang writes it as Fortran, with one name declared on each line.
func privateNames(text string) map[string]bool {
	private := map[string]bool{}
	specifics := map[string][]string{}       // by generic interface
	privateBindings := map[string][]string{} // the procedures, by the binding's name
	var reachable, genericBindings []string
	generic := ""
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		head, names, _ := strings.Cut(line, "::")
		attributes := strings.Split(head, ",")
		name, target, isRenamed := strings.Cut(names, "=>")
		if !isRenamed {
			target = name
		}
		switch kind := attributes[0]; {
		case strings.HasPrefix(line, "interface "):
			generic = strings.TrimPrefix(line, "interface ")
		case line == "end interface":
			generic = ""
		case kind == "private":
			private[name] = true
		case kind == "generic":
			genericBindings = append(genericBindings, strings.Split(target, ",")...)
		case kind == "procedure" && generic != "":
			specifics[generic] = append(specifics[generic], name)
		case kind == "procedure" && slices.Contains(attributes, "private"):
			privateBindings[name] = append(privateBindings[name], target)
		case kind == "procedure" || kind == "final":
			reachable = append(reachable, strings.Split(target, ",")...)
		}
	}
	for generic, procedures := range specifics {
		if !private[generic] {
			reachable = append(reachable, procedures...)
		}
	}
	for _, binding := range genericBindings { // the file does not say which of these are private
		reachable = append(reachable, privateBindings[binding]...)
	}
	for _, name := range reachable {
		delete(private, name)
	}
	return private
}
