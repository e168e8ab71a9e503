// Package usage describes a command line as data, and writes its help, its man page and its shell completions from
// that one description.
package usage

import (
	"fmt"
	"strings"
)

// A Program is a command with subcommands.
type Program struct {
	Name, Version string
	Summary       string // a phrase
	Description   string
	Commands      []Command
	Sections      []Section // follow the commands in the man page
}

// A Command is a subcommand.
type Command struct {
	Name        string
	Operands    string   // as the synopsis shows them
	Words       []string // the values that an operand may take, if they are fixed
	TakesFiles  bool
	Summary     string // a phrase
	Description string
	Examples    []string
	Flags       []Flag
}

// A Flag is an option of a command.
type Flag struct {
	Name, Short string
	Value       string   // what its value is called; FILE and DIR complete as paths
	Choices     []string // the values that it may take, instead of Value
	Help        string   // a phrase
	Repeatable  bool
	Set         func(value string) error // a flag without a value gets "true" or "false"
}

// A Section is a titled list of terms and their meanings.
type Section struct {
	Title string
	Terms [][2]string
}

// TakesValue tells an option from a switch.
func (f Flag) TakesValue() bool { return f.Value != "" || f.Choices != nil }

func (f Flag) takesPath() bool { return f.Value == "FILE" || f.Value == "DIR" }

func (f Flag) synopsis() string {
	text := "--" + f.Name
	if f.Short != "" {
		text = "-" + f.Short + ", " + text
	}
	return strings.TrimSpace(text + " " + f.Value + strings.Join(f.Choices, "|"))
}

func (f Flag) explanation() string {
	if f.Repeatable {
		return f.Help + " (repeatable)"
	}
	return f.Help
}

func (p Program) synopsis(c Command) string {
	return strings.TrimSpace(p.Name + " " + c.Name + " " + c.Operands)
}

// Help returns the text for the program's --help.
func (p Program) Help() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\nUsage: %s COMMAND [flags]\n\nCommands:\n", Wrap(p.Description, ""), p.Name)
	for _, command := range p.Commands {
		fmt.Fprintf(&out, "  %-12s%s\n", command.Name, command.Summary)
	}
	fmt.Fprintf(&out, "\nExample:\n  %s\n", p.Commands[0].Examples[0])
	fmt.Fprintf(&out, "\n'%[1]s COMMAND --help' lists a command's flags.\n'%[1]s --version' prints the version.\n", p.Name)
	return out.String()
}

// CommandHelp returns the text for a command's --help.
func (p Program) CommandHelp(command Command) string {
	const helpColumn = 26
	indent := strings.Repeat(" ", helpColumn)
	var out strings.Builder
	fmt.Fprintf(&out, "Usage: %s\n\n%s\nFlags:\n", p.synopsis(command), Wrap(command.Description, ""))
	for _, flag := range command.Flags {
		term, help := "  "+flag.synopsis(), Wrap(flag.explanation(), indent)
		if len(term)+2 > helpColumn {
			out.WriteString(term + "\n" + help)
		} else {
			out.WriteString(term + help[len(term):])
		}
	}
	if len(command.Examples) > 0 {
		out.WriteString("\nExamples:\n  " + strings.Join(command.Examples, "\n  ") + "\n")
	}
	return out.String()
}

// Wrap fills indented lines of at most 80 columns with the words of text.
func Wrap(text, indent string) string {
	const width = 80
	var out strings.Builder
	line := indent
	for _, word := range strings.Fields(text) {
		if line != indent && len(line)+1+len(word) > width {
			out.WriteString(line + "\n")
			line = indent
		}
		if line != indent {
			line += " "
		}
		line += word
	}
	return out.String() + line + "\n"
}
