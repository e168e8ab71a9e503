package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/pflag"

	"github.com/mgde-ir/mgde-ir/internal/cli/usage"
	"github.com/mgde-ir/mgde-ir/internal/version"
)

func (s *session) dispatch(ctx context.Context, args []string) error {
	if len(args) == 0 {
		return errors.New("a command is needed\n\n" + s.program().Help())
	}
	switch args[0] {
	case "-h", "--help", "help":
		if len(args) == 1 || args[1] == "help" || strings.HasPrefix(args[1], "-") {
			return s.print(s.program().Help())
		}
		args = []string{args[1], "--help"}
	case "--version", "version":
		return s.print("mgde-ir " + version.String() + "\n")
	}
	commands := s.commands()
	i := slices.IndexFunc(commands, func(c command) bool { return c.Name == args[0] })
	if i < 0 {
		return unknownCommand(args[0], commands)
	}
	command := commands[i]
	if err := s.parse(command.Command, args[1:]); err != nil {
		return fmt.Errorf("%w\nFor the flags, see 'mgde-ir %s --help'", err, command.Name)
	}
	if s.help {
		return s.print(s.program().CommandHelp(command.Command))
	}
	return command.run(ctx)
}

func unknownCommand(name string, commands []command) error {
	var names []string
	for _, c := range commands {
		names = append(names, c.Name)
	}
	hint := suggestion(name, names)
	if _, err := os.Stat(name); hint == "" && err == nil {
		hint = "; did you mean 'mgde-ir analyze " + name + "'?"
	} else if hint == "" {
		hint = "; the commands are " + strings.Join(names, ", ")
	}
	return fmt.Errorf("there is no command %q%s", name, hint)
}

// suggestion returns the end of a message that offers the nearest known word, or "" if none is near.
func suggestion(word string, known []string) string {
	distance := func(other string) int { return levenshtein.ComputeDistance(word, other) }
	nearest := slices.MinFunc(known, func(a, b string) int { return distance(a) - distance(b) })
	if distance(nearest) > min(2, len(word)/2) {
		return ""
	}
	return "; did you mean " + nearest + "?"
}

// parse fills the request from a command's arguments.
func (s *session) parse(command usage.Command, args []string) error {
	set := pflag.NewFlagSet(command.Name, pflag.ContinueOnError)
	set.SetOutput(io.Discard)
	for _, flag := range command.Flags {
		if flag.TakesValue() {
			set.FuncP(flag.Name, flag.Short, "", checked(flag))
		} else {
			set.BoolFuncP(flag.Name, flag.Short, "", flag.Set)
		}
	}
	if err := set.Parse(args); err != nil {
		return explainFlagError(err, command)
	}
	s.operands = set.Args()
	if dash := set.ArgsLenAtDash(); dash >= 0 && command.TakesFiles {
		s.operands, s.afterDash = s.operands[:dash], s.operands[dash:]
	}
	if !command.TakesFiles && len(s.operands) > min(1, len(command.Words)) {
		return fmt.Errorf("unexpected operand %q", s.operands[len(s.operands)-1])
	}
	return nil
}

// checked makes a flag refuse what is not among its choices.
func checked(flag usage.Flag) func(string) error {
	return func(value string) error {
		if flag.Choices != nil && !slices.Contains(flag.Choices, value) {
			return errors.New("it must be one of " + strings.Join(flag.Choices, ", "))
		}
		return flag.Set(value)
	}
}

func explainFlagError(err error, command usage.Command) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	if short := unknown.GetSpecifiedShortnames(); short != "" {
		_, notNumber := strconv.ParseFloat(short, 64)
		switch {
		case command.Name == "eval" && notNumber == nil:
			return fmt.Errorf("there is no flag -%s; the arguments' values go after --", short)
		case command.Name == "eval":
			return fmt.Errorf("there is no flag -%s; pass the compiler's flags with --compiler-flag", short)
		case command.Name == "analyze", command.Name == "list":
			return fmt.Errorf("there is no flag -%s; the compiler's flags go after --", short)
		}
		return fmt.Errorf("there is no flag -%s", short)
	}
	var names []string
	for _, flag := range command.Flags {
		names = append(names, "--"+flag.Name)
	}
	name := "--" + unknown.GetSpecifiedName()
	return fmt.Errorf("there is no flag %s%s", name, suggestion(name, names))
}
