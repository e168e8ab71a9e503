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
)

// A progressBar redraws one line of a terminal until it is stopped, so the clock moves even in a slow function.
type progressBar struct {
	terminal io.Writer
	columns  int
	started  time.Time

	mu             sync.Mutex
	timer          *time.Timer
	done, total    int
	drawn, stopped bool
}

func startProgress(terminal io.Writer, columns int) *progressBar {
	bar := &progressBar{terminal: terminal, columns: columns, started: time.Now()}
	bar.mu.Lock()
	defer bar.mu.Unlock()
	bar.timer = time.AfterFunc(progressDelay, bar.draw)
	return bar
}

func (b *progressBar) update(done, total int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done, b.total = done, total
}

func (b *progressBar) draw() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stopped {
		return
	}
	const width = 24
	line := "searching"
	if b.total > 0 {
		filled := min(width, width*b.done/b.total)
		line = fmt.Sprintf("[%-*s] %d/%d functions", width, strings.Repeat("#", filled), b.done, b.total)
	}
	line += fmt.Sprintf(", %.0f s (Ctrl-C shows what was found)", time.Since(b.started).Seconds())
	fmt.Fprint(b.terminal, eraseLine+line[:min(len(line), b.columns-1)])
	b.drawn = true
	b.timer.Reset(progressInterval)
}

func (b *progressBar) stop() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stopped = true
	b.timer.Stop()
	if b.drawn {
		fmt.Fprint(b.terminal, eraseLine)
	}
}
