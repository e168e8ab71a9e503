package lsp

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/sourcegraph/jsonrpc2"

	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/config"
)

func (s *server) document(uri string) *document {
	for _, d := range s.documents {
		if d.uri == uri {
			return d
		}
	}
	return s.documents[realPath(pathOf(uri))]
}

func (s *server) publish(d *document) {
	params := d.diagnostics()
	if s.client.trim(params.Diagnostics); !s.client.TextDocument.PublishDiagnostics.VersionSupport {
		params.Version = nil
	}
	s.notify("textDocument/publishDiagnostics", params)
}

func (s *server) didOpen(params *documentParams) (any, *jsonrpc2.Error) {
	item := &params.TextDocument
	path := pathOf(item.URI)
	if path == "" {
		return nil, invalidParams("only files can be analysed, not " + item.URI)
	}
	d := s.document(item.URI)
	if d == nil {
		d = &document{stop: func() {}}
		s.documents[realPath(path)] = d
	} else if d.uri != item.URI {
		s.clear(d)
	}
	d.uri, d.path, d.languageID, d.version = item.URI, path, item.LanguageID, &item.Version
	d.edit(newText(item.Text))
	s.edited(d, 0)
	return nil, nil
}

func (s *server) didChange(d *document, params *documentParams) any {
	for _, change := range params.ContentChanges {
		contents := change.Text
		if change.Range != nil {
			replaced := d.text.extent(*change.Range)
			contents = d.text.string[:replaced.start] + change.Text + d.text.string[replaced.end:]
		}
		d.edit(newText(contents))
	}
	d.version = &params.TextDocument.Version
	s.edited(d, s.debounce)
	return nil
}

func (s *server) edited(d *document, delay time.Duration) {
	if s.saved != nil {
		s.publish(d)
	} else {
		s.check(d, delay, false)
	}
}

// didSave checks the other documents, which may include this one or use its modules.
func (s *server) didSave(saved *document, _ *documentParams) any {
	for _, d := range s.documents {
		if s.saved == nil && d != saved {
			s.check(d, 0, true)
		}
	}
	return nil
}

func (s *server) didClose(d *document, _ *documentParams) any {
	d.stop()
	d.version = nil
	if s.saved != nil && d.analysed.text != nil {
		if onDisk, err := readText(d.path); err == nil {
			d.edit(onDisk)
			s.publish(d)
			return nil
		}
	}
	s.forget(d)
	return nil
}

func (s *server) forget(d *document) {
	s.clear(d)
	for key := range s.documents {
		if s.documents[key] == d {
			delete(s.documents, key)
		}
	}
}

func (s *server) clear(d *document) {
	s.notify("textDocument/publishDiagnostics", publishParams{URI: d.uri, Diagnostics: []diagnostic{}})
}

// refresh takes up changes to files that the editor does not tell of.
func (s *server) refresh() {
	if s.phase != running {
		return
	}
	if s.saved != nil {
		s.refreshSaved()
		return
	}
	for _, d := range s.documents {
		if d.settings != settingsStamp(d.path) {
			s.check(d, 0, true)
		}
	}
}

func settingsStamp(path string) string {
	return stamp(config.Locate(path)) + stamp(compile.FindDatabase(path))
}

const absent = "absent"

// stamp changes when the file does.
func stamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return absent
	}
	return fmt.Sprintln(path, info.Size(), info.ModTime().UnixNano())
}

// check cancels any analysis of d and starts another after a delay. Background ones run one at a time.
func (s *server) check(d *document, delay time.Duration, background bool) {
	d.stop()
	ctx, stop := context.WithCancel(s.ctx)
	d.stop, d.settings = stop, settingsStamp(d.path)
	buffer := buffer{d.path, d.languageID, d.text}
	s.work.Go(func() {
		defer s.survive()
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			return
		}
		if background {
			s.checker.background.Lock()
			defer s.checker.background.Unlock()
		}
		marks, err := s.checker.check(ctx, buffer, func(message string) { s.locked(func() { s.warnOnce(message) }) })
		s.locked(func() {
			if ctx.Err() == nil { // under the lock, so no edit has come since
				s.finish(d, buffer, marks, err)
			}
		})
	})
}

// finish shows the outcome of an analysis. After a failure the marks on untouched code stay.
func (s *server) finish(d *document, b buffer, marks []mark, err error) {
	if err == nil {
		d.show(marked{d.text, marks})
	} else {
		s.log.Print(err)
		d.failure = new(s.checker.failureMark(b, err))
	}
	s.publish(d)
}
