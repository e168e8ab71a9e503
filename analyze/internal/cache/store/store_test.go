package store

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func open(t *testing.T, folder string) *Store {
	t.Helper()
	s := new(Store)
	if err := s.Open(folder); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestDamagedEntriesAreAbsent(t *testing.T) {
	s := open(t, t.TempDir())
	s.Put(Key{1}, []byte("first"))
	s.Put(Key{2}, []byte("other"))
	whole, _ := os.ReadFile(s.path(Key{1}))
	other, _ := os.ReadFile(s.path(Key{2}))
	if got := open(t, s.folder).Get(Key{1}); string(got) != "first" {
		t.Fatalf("got %q", got)
	}
	for name, damaged := range map[string][]byte{
		"empty": {}, "cut short": whole[:len(whole)-1], "changed": bytes.Replace(whole, []byte("first"), []byte("fixst"), 1), "another's": other,
	} {
		if err := os.WriteFile(s.path(Key{1}), damaged, 0o666); err != nil {
			t.Fatal(err)
		}
		if got := s.Get(Key{1}); got != nil {
			t.Errorf("%s: got %q", name, got)
		}
	}
	if s.build = []byte("a later release"); s.Get(Key{2}) != nil {
		t.Error("another build's entry was taken")
	}
}

func TestStoresShareAFolder(t *testing.T) {
	folder, data := t.TempDir(), bytes.Repeat([]byte("result"), 20000)
	var all sync.WaitGroup
	for range 4 {
		s := open(t, folder)
		all.Go(func() {
			for range 20 {
				if s.Put(Key{1}, data); !bytes.Equal(s.Get(Key{1}), data) {
					t.Error("an entry went missing while another store wrote it")
				}
			}
			if err := s.Close(); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	if files, _ := os.ReadDir(folder); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestOnlyOurUnusedFilesExpire(t *testing.T) {
	s := open(t, t.TempDir())
	s.Put(Key{1}, []byte("used"))
	s.Put(Key{2}, []byte("unused"))
	foreign, old := filepath.Join(s.folder, "notes.mgde"), time.Now().Add(-2*lifetime)
	if err := os.WriteFile(foreign, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{s.path(Key{1}), s.path(Key{2}), foreign} {
		if err := os.Chtimes(path, old, old); err != nil {
			t.Fatal(err)
		}
	}
	s.Get(Key{1})
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(foreign); err != nil || s.Get(Key{1}) == nil || s.Get(Key{2}) != nil {
		t.Errorf("the user's file: %v; used: %q; unused: %q", err, s.Get(Key{1}), s.Get(Key{2}))
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	s := open(t, filepath.Join(t.TempDir(), "gone"))
	if err := os.Remove(s.folder); err != nil {
		t.Fatal(err)
	}
	s.Put(Key{1}, []byte("lost"))
	if err := s.Close(); err == nil || !strings.Contains(err.Error(), "cannot write to the cache in "+s.folder) {
		t.Errorf("got %v", err)
	}
}
