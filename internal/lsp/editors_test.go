package lsp

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

// TestMain lets this binary stand in for mgde-ir when an editor starts it under that name.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) != serverName {
		m.Run()
	} else if err := Serve(context.Background(), os.Stdin, os.Stdout, Options{Log: os.Stderr}); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func TestNeovim(t *testing.T) {
	nvim := testtool.Path(t, "nvim")
	needClang(t)
	e := newEditor(t, map[string]string{"gain.c": gainC, "mgde.toml": smallRange})
	home := t.TempDir()
	self, err := os.Executable()
	if err == nil {
		err = os.Symlink(self, filepath.Join(home, serverName))
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, nvim, "--headless", "-n", "-i", "NONE", "-u", "../../editors/neovim/mgde-ir.lua",
		filepath.Join(e.root, "gain.c"), "-S", "testdata/neovim.lua")
	cmd.Env = append(os.Environ(), "PATH="+home+string(os.PathListSeparator)+os.Getenv("PATH"), "HOME="+home,
		"XDG_CACHE_HOME="+home, "XDG_CONFIG_HOME="+home, "XDG_DATA_HOME="+home, "XDG_STATE_HOME="+home)
	cmd.Stderr = t.Output()
	output, err := cmd.Output()
	if want := "WARN on line 3: exp(x) - 1\ncleared\n"; err != nil || string(output) != want {
		t.Errorf("got %q, %v; want %q", output, err, want)
	}
}

func TestTheManualShowsTheSetUpsAsTheyAre(t *testing.T) {
	manual, err := os.ReadFile("../../docs/editors.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range []string{"neovim/mgde-ir.lua", "emacs/mgde-ir.el", "helix/languages.toml"} {
		setUp, err := os.ReadFile("../../editors/" + file)
		if text := strings.TrimPrefix(string(setUp), "-- luacheck: read globals vim\n"); err != nil || !strings.Contains(string(manual), text) {
			t.Errorf("docs/editors.md lacks editors/%s (%v)", file, err)
		}
	}
}
