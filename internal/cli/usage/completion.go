package usage

import (
	"fmt"
	"strings"
)

// Bash returns a completion script for bash. Where it offers nothing, bash completes paths.
func (p Program) Bash() string {
	var names []string
	var cases strings.Builder
	for _, command := range p.Commands {
		names = append(names, command.Name)
		var flags []string
		for _, flag := range command.Flags {
			flags = append(flags, "--"+flag.Name)
			pattern := command.Name + ":--" + flag.Name + ":*"
			if flag.Short != "" {
				pattern += " | " + command.Name + ":-" + flag.Short + ":*"
			}
			if flag.TakesValue() {
				fmt.Fprintf(&cases, "    %s) words='%s' ;;\n", pattern, strings.Join(flag.Choices, " "))
			}
		}
		fmt.Fprintf(&cases, "    %s:*:-*) words='%s' ;;\n", command.Name, strings.Join(flags, " "))
		if command.Words != nil {
			fmt.Fprintf(&cases, "    %s:*) words='%s' ;;\n", command.Name, strings.Join(command.Words, " "))
		}
	}
	return fmt.Sprintf(`# bash completion for %[1]s
%[2]s() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words=
    # bash splits --flag=value into three words.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    case ${COMP_WORDS[1]}:$previous:$current in
%[3]s    esac
    if ((COMP_CWORD == 1)); then
        words='%[4]s --help --version'
    fi
    local IFS=$' \n'
    # shellcheck disable=SC2207 # mapfile is missing from the bash of macOS
    COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F %[2]s %[1]s
`, p.Name, p.shellFunction(), cases.String(), strings.Join(names, " "))
}

func (p Program) shellFunction() string { return "_" + strings.ReplaceAll(p.Name, "-", "_") }

// Zsh returns a completion script for zsh, which can be sourced or put on fpath.
func (p Program) Zsh() string {
	quote := func(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
	var commands, cases strings.Builder
	for _, command := range p.Commands {
		fmt.Fprintf(&commands, "        %s\n", quote(command.Name+":"+command.Summary))
		fmt.Fprintf(&cases, "    %s) _arguments -S", command.Name)
		for _, spec := range zshSpecs(command) {
			fmt.Fprintf(&cases, " \\\n        %s", quote(spec))
		}
		cases.WriteString(" ;;\n")
	}
	return fmt.Sprintf(`#compdef %[1]s
%[2]s() {
    local -a subcommands=(
%[3]s    )
    if ((CURRENT == 2)); then
        _describe command subcommands
        return
    fi
    shift words
    ((CURRENT--))
    case $words[1] in
%[4]s    esac
}
if [[ $funcstack[1] == _%[1]s ]]; then
    %[2]s "$@"
else
    compdef %[2]s %[1]s
fi
`, p.Name, p.shellFunction(), commands.String(), cases.String())
}

func zshSpecs(command Command) []string {
	escape := strings.NewReplacer("[", `\[`, "]", `\]`, ":", `\:`).Replace
	var specs []string
	for _, flag := range command.Flags {
		repeat, long, rest := "", "--"+flag.Name, "["+escape(flag.Help)+"]"
		if flag.Repeatable {
			repeat = "*"
		}
		switch {
		case flag.Choices != nil:
			long, rest = long+"=", rest+":"+flag.Name+":("+strings.Join(flag.Choices, " ")+")"
		case flag.takesPath():
			long, rest = long+"=", rest+":"+flag.Value+":_files"
		case flag.TakesValue():
			long, rest = long+"=", rest+":"+escape(flag.Value)+": "
		}
		specs = append(specs, repeat+long+rest)
		if flag.Short != "" {
			specs = append(specs, repeat+"-"+flag.Short+rest)
		}
	}
	if command.Words != nil {
		specs = append(specs, ":word:("+strings.Join(command.Words, " ")+")")
	} else if command.TakesFiles {
		specs = append(specs, "*:file:_files")
	}
	return specs
}

// Fish returns a completion script for fish.
func (p Program) Fish() string {
	quote := func(text string) string { return "'" + strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(text) + "'" }
	var out strings.Builder
	fmt.Fprintf(&out, "# fish completion for %s\n", p.Name)
	for _, command := range p.Commands {
		fmt.Fprintf(&out, "complete -c %s -n __fish_use_subcommand -f -a %s -d %s\n", p.Name, command.Name, quote(command.Summary))
		within := fmt.Sprintf("complete -c %s -n '__fish_seen_subcommand_from %s'", p.Name, command.Name)
		if !command.TakesFiles {
			fmt.Fprintf(&out, "%s -f -a %s\n", within, quote(strings.Join(command.Words, " ")))
		}
		for _, flag := range command.Flags {
			out.WriteString(within + " -l " + flag.Name)
			if flag.Short != "" {
				out.WriteString(" -s " + flag.Short)
			}
			if flag.takesPath() {
				out.WriteString(" -r -F")
			} else if flag.TakesValue() {
				out.WriteString(" -x -a " + quote(strings.Join(flag.Choices, " ")))
			}
			out.WriteString(" -d " + quote(flag.Help) + "\n")
		}
	}
	return out.String()
}
