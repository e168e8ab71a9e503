package cli

import (
	"context"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/cli/usage"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/version"
)

type command struct {
	usage.Command
	run func(context.Context) error
}

// commands returns every subcommand, with flags that fill the session's request.
func (s *session) commands() []command {
	reportOutput := s.outputFlags("text", "json", "sarif", "html", "fpcore")
	analysis := slices.Concat(s.choiceFlags(), s.searchFlags(), s.runFlags(), reportOutput, s.verdictFlags())
	all := []command{{usage.Command{
		Name: "analyze", Operands: "[flags] INPUT... [-- COMPILER-FLAG...]", TakesFiles: true,
		Summary: "find inputs at which functions return wrong results",
		Description: "Searches each function for inputs at which its floating-point result is wrong, confirms them at " +
			"high precision, and names the operation to blame. An INPUT is LLVM bitcode or text, an object file or " +
			"archive with embedded bitcode, a C, C++, Rust or Fortran source file, a compile_commands.json, a Cargo.toml or fpm.toml " +
			"or its folder, or - for standard input. Several inputs are linked.",
		Examples: []string{
			"mgde-ir analyze gain.c",
			"mgde-ir analyze gain.c -f gain --arg x=-1:1 -- -Iinclude",
			"mgde-ir analyze build/compile_commands.json --format html -o report.html",
		},
		Flags: analysis,
	}, s.analyze}, s.compareCommand(analysis), s.fixCommand(analysis), {usage.Command{
		Name: "eval", Operands: "[flags] INPUT... -f NAME -- VALUE...", TakesFiles: true,
		Summary: "run a function once and show the error, operation by operation",
		Description: "Runs one function as the machine would and in exact arithmetic, and compares the two. Give one " +
			"VALUE for each argument that is not pinned, in the order that list shows. With --format c it writes a " +
			"C program that fails for as long as the result is wrong.",
		Examples: []string{
			"mgde-ir eval gain.c -f gain -- 1e-15",
			"mgde-ir eval gain.c -f gain --format c -o test.c -- 1e-15",
		},
		Flags: slices.Concat(s.choiceFlags(), []usage.Flag{{
			Name: "compiler-flag", Value: "FLAG", Repeatable: true, Set: appendTo(&s.compilerFlags),
			Help: "pass FLAG to the compiler of source files",
		}, {
			Name: "scenario", Value: "NAME", Set: path(&s.options.Scenario),
			Help: "reach the function as this scenario of a report does: through a test, or after calls that build its state",
		}, {
			Name: "witness", Value: "ID", Set: path(&s.options.Witness),
			Help: "in place of values, search the function again and take the witness that a report gave this ID",
		}, s.jobsFlag()}, s.searchFlags(), s.outputFlags("text", "json", "c")),
	}, s.eval}, s.boundCommand(), {usage.Command{
		Name: "list", Operands: "[flags] INPUT... [-- COMPILER-FLAG...]", TakesFiles: true,
		Summary: "show functions, their arguments, operations and equations",
		Description: "Shows what analyze would do with the same flags, without searching: the functions, the names and " +
			"ranges of their arguments, their outputs, and the equations solved for each operation.",
		Examples: []string{"mgde-ir list gain.c"},
		Flags:    slices.Concat(s.choiceFlags(), []usage.Flag{s.jobsFlag()}, s.outputFlags("text", "json")),
	}, s.list}, {usage.Command{
		Name: "merge", Operands: "[flags] REPORT.json...", TakesFiles: true,
		Summary: "join shards into one report, or show a saved report",
		Description: "Joins the JSON reports of all the shards of a run into the report that a single run gives. A " +
			"missing, repeated or mismatched shard is refused. Given one whole report, it writes that in another format.",
		Examples: []string{"mgde-ir merge shard-*.json --format sarif -o report.sarif"},
		Flags: slices.Concat(reportOutput, []usage.Flag{
			{Name: "all", Set: toggle(&s.options.All), Help: "show every note in full"},
		}, s.verdictFlags()),
	}, s.merge}, {usage.Command{
		Name: "lsp", Operands: "[flags]",
		Summary:     "serve findings to an editor",
		Description: "Speaks the Language Server Protocol on standard input and output.",
		Flags: []usage.Flag{
			{Name: "report", Value: "FILE", Set: path(&s.savedReport), Help: "show this saved JSON report instead of compiling"},
			{Name: "cargo", Set: toggle(&s.runsCargo), Help: "build Rust files with Cargo, which runs the project's build scripts and macros"},
			{Name: "stdio", Set: toggle(new(bool)), Help: "no effect; some editors pass it"},
		},
	}, s.serve}, {usage.Command{
		Name: "explain", Operands: "[WORD]", Words: topicNames(),
		Summary:     "explain a mechanism, kind, level or reason that reports name",
		Description: "Explains a word that reports use, with an example and the usual remedy. Without one it lists them.",
		Examples:    []string{"mgde-ir explain cancellation"},
	}, s.explain}, {usage.Command{
		Name: "completion", Operands: "bash|zsh|fish", Words: []string{"bash", "zsh", "fish"},
		Summary:     "print a shell completion script",
		Description: "Prints a script that completes commands, flags and their values.",
		Examples:    []string{"source <(mgde-ir completion bash)"},
	}, s.completion}, {usage.Command{
		Name:        "man",
		Summary:     "print the man page",
		Description: "Prints the man page, in roff.",
		Examples:    []string{"mgde-ir man | man -l -"},
	}, s.manual}}
	for i := range all {
		all[i].Flags = append(all[i].Flags, usage.Flag{Name: "help", Short: "h", Set: toggle(&s.help), Help: "show the command's help"})
	}
	return all
}

func (s *session) program() usage.Program {
	program := usage.Program{
		Name: "mgde-ir", Version: version.String(),
		Summary: "find floating-point bugs in C, C++, Rust and Fortran",
		Description: "mgde-ir finds the inputs at which a function's floating-point result is wrong, proves it, and " +
			"names the operation to blame. It reads LLVM IR, and needs no test inputs or instrumented build.",
		Sections: []usage.Section{
			{Title: "Kinds of finding", Terms: summaries(report.Kinds())},
			{Title: "Mechanisms", Terms: summaries(report.Mechanisms())},
			{Title: "Environment", Terms: [][2]string{
				{"NO_COLOR", "If not empty, text is not coloured."},
				{"MGDE_TRACE", "If not empty, an internal error prints its stack."},
			}},
			{Title: "Files", Terms: [][2]string{
				{"mgde.toml", "Ranges, conditions, results and thresholds for each function; found upward from the first input."},
			}},
			{Title: "Exit status", Terms: [][2]string{
				{"0", "Done, with or without findings."},
				{"1", "A finding met --fail-on, --strict met a gap, or a limit given to bound was not proved."},
				{"2", "Bad usage or input. If a named file did not compile, the report on the others is still written."},
				{"70", "An internal error."},
				{"130", "Interrupted; the report holds what had been found."},
			}},
		},
	}
	for _, command := range s.commands() {
		program.Commands = append(program.Commands, command.Command)
	}
	return program
}

func summaries(topics []report.Help) [][2]string {
	var terms [][2]string
	for _, help := range topics {
		terms = append(terms, [2]string{help.Name, help.Summary})
	}
	return terms
}
