// Package version names this build of mgde-ir.
package version

import "runtime/debug"

// Release is the release that this source is.
const Release = "0.2.0"

// stamp is set by scripts/package, since Go records no commit in a linked work tree or a submodule.
var stamp string

// String returns Release and, if the build is from Git, its commit: 0.2.0+g1a2b3c4d5e6f, and then .modified if the tree
// had changes.
func String() string {
	if stamp != "" {
		return stamp
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		return of(info)
	}
	return Release
}

func of(info *debug.BuildInfo) string {
	const digits = 12
	var commit, modified string
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			commit = setting.Value
		case setting.Key == "vcs.modified" && setting.Value == "true":
			modified = ".modified"
		}
	}
	if len(commit) < digits {
		return Release
	}
	return Release + "+g" + commit[:digits] + modified
}
