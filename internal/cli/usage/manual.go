package usage

import (
	"fmt"
	"strings"
	"time"
)

// Manual returns the man page, in roff.
func (p Program) Manual(date time.Time) string {
	var out strings.Builder
	write := func(format string, args ...any) { fmt.Fprintf(&out, format+"\n", args...) }
	write(`.TH %s 1 %s "%s %s" "User Commands"`, strings.ToUpper(p.Name), date.Format(time.DateOnly), p.Name, p.Version)
	write(".SH NAME\n%s \\- %s", roff(p.Name), roff(p.Summary))
	write(".SH SYNOPSIS\n.nf")
	for _, command := range p.Commands {
		write("%s", roff(p.synopsis(command)))
	}
	write(".fi\n.SH DESCRIPTION\n%s\n.SH COMMANDS", paragraph(p.Description))
	for _, command := range p.Commands {
		write(".SS %s\n%s", command.Name, paragraph(command.Description))
		for _, flag := range command.Flags {
			write(".TP\n\\fB%s\\fR\n%s", roff(flag.synopsis()), paragraph(flag.explanation()))
		}
	}
	for _, section := range p.Sections {
		write(".SH %s", strings.ToUpper(section.Title))
		for _, term := range section.Terms {
			write(".TP\n\\fB%s\\fR\n%s", roff(term[0]), paragraph(term[1]))
		}
	}
	write(".SH EXAMPLES\n.nf")
	for _, command := range p.Commands {
		for _, example := range command.Examples {
			write("%s", roff(example))
		}
	}
	write(".fi")
	return out.String()
}

func paragraph(text string) string {
	lines := strings.Split(strings.TrimSpace(Wrap(text, strings.Repeat(" ", 12))), "\n")
	for i, line := range lines {
		lines[i] = roff(strings.TrimSpace(line))
	}
	return strings.Join(lines, "\n")
}

// roff escapes one line of text.
func roff(line string) string {
	line = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`).Replace(line)
	if strings.HasPrefix(line, ".") {
		return `\&` + line
	}
	return line
}
