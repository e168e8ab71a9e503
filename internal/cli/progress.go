package cli

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

const (
	progressDelay    = 400 * time.Millisecond // a quick run shows no bar
	progressInterval = 100 * time.Millisecond
	eraseLine        = "\r\x1b[K"
	functions        = "functions" // what a search counts
)

// A progressBar redraws one line of a terminal until it is stopped, so the clock moves even in a slow function.
type progressBar struct {
	terminal io.Writer
	columns  int

	mu             sync.Mutex
	timer          *time.Timer
	started        time.Time
	what           string // is counted
	done, total    int
	drawn, stopped bool
}

// progress returns nil, which shows nothing, if there is no terminal.
func (s *session) progress(what string) *progressBar {
	if columns, ok := terminalWidth(s.Err); ok {
		return startProgress(s.Err, columns, what)
	}
	return nil
}

func startProgress(terminal io.Writer, columns int, what string) *progressBar {
	bar := &progressBar{terminal: terminal, columns: columns, started: time.Now(), what: what}
	bar.mu.Lock()
	defer bar.mu.Unlock()
	bar.timer = time.AfterFunc(progressDelay, bar.draw)
	return bar
}

func (b *progressBar) update(what string, done, total int) {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if done == 0 {
		b.started = time.Now()
	}
	b.what, b.done, b.total = what, done, total
}

// aside lets something else be written to the terminal.
func (b *progressBar) aside(write func()) {
	if b != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.erase()
	}
	write()
}

func (b *progressBar) erase() {
	if b.drawn {
		fmt.Fprint(b.terminal, eraseLine)
	}
	b.drawn = false
}

func (b *progressBar) draw() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stopped {
		return
	}
	line := progressLine(b.what, time.Since(b.started), b.done, b.total)
	fmt.Fprint(b.terminal, eraseLine+line[:min(len(line), b.columns-1)])
	b.drawn = true
	b.timer.Reset(progressInterval)
}

func progressLine(what string, elapsed time.Duration, done, total int) string {
	const width = 12
	line, hint := "loading", ""
	if what == functions {
		line, hint = "searching", " (Ctrl-C: report now)"
	}
	if total > 0 {
		line = fmt.Sprintf("[%-*s] %d/%d %s", width, strings.Repeat("#", min(width, width*done/total)), done, total, what)
	}
	line += ", " + roughly(elapsed)
	if left, known := timeLeft(elapsed, done, total); known {
		line += ", about " + roughly(left) + " left"
	}
	return line + hint
}

// timeLeft takes those to come to cost as much as those so far. Costs differ widely, so it waits for a few.
func timeLeft(elapsed time.Duration, done, total int) (left time.Duration, known bool) {
	if elapsed < time.Second || done < max(3, total/50) || done >= total {
		return 0, false
	}
	return max(time.Second, elapsed/time.Duration(done)*time.Duration(total-done)), true
}

func roughly(d time.Duration) string {
	if d < 100*time.Second {
		return fmt.Sprintf("%.0f s", d.Seconds())
	}
	return fmt.Sprintf("%.0f min", d.Minutes())
}

func (b *progressBar) stop() {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stopped = true
	b.timer.Stop()
	b.erase()
}
