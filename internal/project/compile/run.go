package compile

import (
	"context"
	"os/exec"
	"slices"
	"strings"
	"time"
	"unicode"
)

// maxMessageLines is how much of a compiler's complaint is shown. Later errors mostly follow from the first.
const maxMessageLines = 30

const maxMessageBytes = 32 << 20

// hugePages spares a compiler most of its page faults, which in a virtual machine are a third of its time. Other C
// libraries ignore it, and the user's own setting wins.
const hugePages = "GLIBC_TUNABLES=glibc.malloc.hugetlb=1:glibc.malloc.top_pad=8388608"

// A command is a program and where to start it.
type command struct {
	program string
	folder  string   // "" is the current one
	env     []string // added to ours
}

// run returns a program's output and its messages.
func (c command) run(ctx context.Context, args ...string) (output []byte, messages string, err error) {
	cmd := exec.CommandContext(ctx, c.program, args...)
	cmd.Dir = c.folder
	cmd.Env = slices.Concat([]string{hugePages}, cmd.Environ(), c.env)
	cmd.WaitDelay = time.Second
	cancelChildrenToo(cmd)
	var complaint bounded
	cmd.Stderr = &complaint
	output, err = cmd.Output()
	return output, string(complaint), err
}

// bounded keeps the first maxMessageBytes that are written to it.
type bounded []byte

func (b *bounded) Write(p []byte) (int, error) {
	*b = append(*b, p[:min(len(p), maxMessageBytes-len(*b))]...)
	return len(p), nil
}

// excerpt returns the start of a program's messages, made safe for a terminal.
func excerpt(messages string) string {
	lines := strings.SplitN(strings.TrimSpace(messages[:min(len(messages), 1<<16)]), "\n", maxMessageLines+1)
	if len(lines) > maxMessageLines {
		lines[maxMessageLines] = "..."
	}
	return strings.Map(printable, strings.Join(lines, "\n"))
}

func printable(r rune) rune {
	if unicode.IsControl(r) && r != '\n' && r != '\t' {
		return -1
	}
	return r
}
