package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

// quickThenSlow has a fault that is found at once, and then many functions whose every run is long.
const quickThenSlow = `
double a_fault(double x) { return (x + 1) - 1; }
#define SLOW(name) double name(double x) { for (int i = 0; i < 50000; i++) x = x * 0.5 + 1; return x; }
#define SLOW4(name) SLOW(name##0) SLOW(name##1) SLOW(name##2) SLOW(name##3)
#define SLOW16(name) SLOW4(name##0) SLOW4(name##1) SLOW4(name##2) SLOW4(name##3)
SLOW16(b) SLOW16(c) SLOW16(d) SLOW16(e)
`

func TestInterruptWhileCompilingWritesAReport(t *testing.T) {
	source, compiler := filepath.Join(t.TempDir(), "a.c"), filepath.Join(t.TempDir(), "clang")
	save(t, source, "double a(double x) { return x - 1; }\n")
	// It interrupts the command, and outlasts the test unless it is stopped.
	if err := os.WriteFile(compiler, []byte("#!/bin/sh\nkill -INT $PPID\nsleep 900\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("MGDE_CLANG", compiler)
	command := exec.Command("mgde-ir", "analyze", source, "-f", "a", "--format", "json")
	output, ending := command.Output()
	var report analyze.Report
	if err := json.Unmarshal(output, &report); err != nil || !report.Interrupted || command.ProcessState.ExitCode() != 130 {
		t.Errorf("it ended with %v, and wrote %s", ending, output)
	}
}

func TestInterruptWritesWhatWasFound(t *testing.T) {
	source, module := filepath.Join(t.TempDir(), "slow.c"), filepath.Join(t.TempDir(), "slow.bc")
	save(t, source, quickThenSlow)
	testtool.Run(t, "clang-19", "-g", "-c", "-emit-llvm", source, "-o", module)
	// Nothing shows when the first function is done, so wait longer each time until it is.
	for wait := 200 * time.Millisecond; wait < time.Minute; wait *= 2 {
		var stdout bytes.Buffer
		command := exec.Command("mgde-ir", "analyze", module, "--jobs", "1", "--effort", "20", "--format", "json")
		command.Stdout = &stdout
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(wait)
		if err := command.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		ending := command.Wait()
		var report analyze.Report
		if json.Unmarshal(stdout.Bytes(), &report) != nil || len(report.Functions[0].Findings) == 0 {
			continue
		}
		last := report.Functions[len(report.Functions)-1]
		if command.ProcessState.ExitCode() != 130 || !report.Interrupted || last.Status == analyze.Analyzed {
			t.Errorf("it ended with %v; interrupted is %v, and the last function is %s", ending, report.Interrupted, last.Status)
		}
		return
	}
	t.Error("no interrupted run wrote the finding")
}
