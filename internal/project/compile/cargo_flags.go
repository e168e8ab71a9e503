package compile

import (
	"slices"
	"strings"
)

// Cargo's options, by their long names. Those that only shape its output are ours to set, and are dropped.
var (
	cargoSwitches = strings.Fields(`--all-features --no-default-features --offline --locked --frozen --release --workspace
		--lib --bins --examples --tests --benches --all-targets --ignore-rust-version`)
	cargoSettings = strings.Fields(`--features --package --exclude --profile --target --bin --example --test --bench --jobs
		--config --manifest-path`)
	cargoOutputSwitches = strings.Fields("--verbose --quiet --keep-going --timings --future-incompat-report")
	cargoOutputSettings = strings.Fields("--color --message-format --target-dir")
	cargoShortNames     = map[string]string{
		"-F": "--features", "-p": "--package", "-r": "--release", "-j": "--jobs", "-v": "--verbose", "-vv": "--verbose",
		"-q": "--quiet", "--all": "--workspace",
	}
)

// SplitCargoFlags picks out Cargo's flags, each as one word in its long form. A target is for both sides.
func SplitCargoFlags(args []string) (forCargo, rest []string) {
	for i := 0; i < len(args); i++ {
		arg := args[i]
		name, value, isJoined := strings.Cut(arg, "=")
		isWord := hasAnyPrefix(arg, "-pthread -pedantic -pipe -print -pie -pg")
		if hasAnyPrefix(arg, "-F -p -j") && len(name) > 2 && !isWord {
			name, value, isJoined = arg[:2], arg[2:], true
		}
		if long, isShort := cargoShortNames[name]; isShort {
			name = long
		}
		isSetting := slices.Contains(cargoSettings, name) || slices.Contains(cargoOutputSettings, name)
		if isSetting && !isJoined && i+1 < len(args) && !strings.HasPrefix(args[i+1], "-") {
			value, isJoined, i = args[i+1], true, i+1
		}
		if arg = name; isJoined {
			arg += "=" + value
		}
		switch {
		case name == "--target":
			forCargo, rest = append(forCargo, arg), append(rest, arg)
		case slices.Contains(cargoSettings, name) || slices.Contains(cargoSwitches, name):
			if !slices.Contains(forCargo, arg) { // Cargo refuses a switch that comes twice
				forCargo = append(forCargo, arg)
			}
		case isSetting || slices.Contains(cargoOutputSwitches, name):
		case takesNext(args[i]) && i+1 < len(args):
			rest, i = append(rest, args[i], args[i+1]), i+1
		default:
			rest = append(rest, args[i])
		}
	}
	return forCargo, rest
}

// dropCargoFlags is for a Rust file that is compiled alone. To rustc some of them would mean something else.
func (j *job) dropCargoFlags() {
	j.Tests = j.Tests || slices.Contains(j.Flags, "--test") // rustc's own
	forCargo, rest := SplitCargoFlags(j.Flags[j.inherited:])
	j.Flags = append(j.Flags[:j.inherited:j.inherited], rest...)
	if forCargo = slices.DeleteFunc(forCargo, func(f string) bool { return f == "--test" || strings.HasPrefix(f, "--target=") }); len(forCargo) > 0 {
		j.Warnings = append(j.Warnings, j.Path+": "+strings.Join(forCargo, " ")+" has no effect, since the file is compiled without Cargo; name its "+ManifestName)
	}
}
