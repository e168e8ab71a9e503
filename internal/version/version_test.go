package version

import (
	"encoding/json"
	"os"
	"runtime/debug"
	"testing"
)

func TestABuildNamesItsCommit(t *testing.T) {
	git := func(modified string) []debug.BuildSetting {
		return []debug.BuildSetting{{Key: "vcs.revision", Value: "1a2b3c4d5e6f7a8b9c0d"}, {Key: "vcs.modified", Value: modified}}
	}
	for suffix, info := range map[string]debug.BuildInfo{
		"":                        {Main: debug.Module{Version: "(devel)"}},
		"+g1a2b3c4d5e6f":          {Settings: git("false")},
		"+g1a2b3c4d5e6f.modified": {Settings: git("true")},
	} {
		if got := of(&info); got != Release+suffix {
			t.Errorf("got %s, want %s", got, Release+suffix)
		}
	}
}

func TestTheExtensionIsOfThisRelease(t *testing.T) {
	data, err := os.ReadFile("../../editors/vscode/package.json")
	if err != nil {
		t.Fatal(err)
	}
	var manifest struct{ Version string }
	if err := json.Unmarshal(data, &manifest); err != nil || manifest.Version != Release {
		t.Errorf("package.json has version %q, want %s (%v)", manifest.Version, Release, err)
	}
}
