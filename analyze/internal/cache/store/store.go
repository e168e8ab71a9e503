// Package store keeps byte strings by key, in memory or in a folder that several processes may share.
package store

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"time"
)

const (
	maxInMemory = 64 << 20 // bytes; beyond that the store starts afresh
	maxEntry    = 64 << 20
	lifetime    = 30 * 24 * time.Hour // of a file that nobody reads
)

// ownName matches entries, and those that a killed process left half written. Other files are never touched.
var ownName = regexp.MustCompile(`^[0-9a-f]{64}\.mgde(\.[0-9A-Z]+)?$`)

// A Key names an entry.
type Key = [sha256.Size]byte

// A Store is safe for concurrent use. The zero value lives in memory.
type Store struct {
	folder string
	build  []byte // so that no other program's results are taken for ours

	mutex   sync.Mutex
	entries map[Key][]byte
	size    int
	wrote   bool
	failure error
}

// Open moves an unused store to a folder.
func (s *Store) Open(folder string) (err error) {
	if err = os.MkdirAll(folder, 0o777); err == nil {
		s.folder = folder
		s.build, err = thisBuild()
	}
	if err != nil {
		return fmt.Errorf("cannot keep a cache in %s: %w", folder, err)
	}
	return nil
}

// Lasts reports whether the store outlives the process.
func (s *Store) Lasts() bool { return s.folder != "" }

func (s *Store) path(key Key) string {
	name := sha256.Sum256(append(key[:], s.build...))
	return filepath.Join(s.folder, hex.EncodeToString(name[:])+".mgde")
}

// checksum also covers the file's name, so that an entry cannot pass for another.
func checksum(path string, data []byte) []byte {
	hash := sha256.New()
	hash.Write([]byte(filepath.Base(path)))
	hash.Write(data)
	return hash.Sum(nil)
}

// Get returns nil if the entry is absent or damaged.
func (s *Store) Get(key Key) []byte {
	if s.folder == "" {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		return s.entries[key]
	}
	path := s.path(key)
	info, err := os.Lstat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > maxEntry {
		return nil
	}
	data, _ := os.ReadFile(path)
	if len(data) < sha256.Size || !bytes.Equal(data[:sha256.Size], checksum(path, data[sha256.Size:])) {
		return nil
	}
	if now := time.Now(); now.Sub(info.ModTime()) > lifetime/30 {
		_ = os.Chtimes(path, now, now) // at worst it expires early
	}
	return data[sha256.Size:]
}

// Put keeps data. A failure is left for Close to report.
func (s *Store) Put(key Key, data []byte) {
	var err error
	if s.folder != "" {
		err = write(s.path(key), data)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.folder != "" {
		s.wrote, s.failure = true, cmp.Or(s.failure, err)
		return
	}
	if s.size += len(data); s.entries == nil || s.size > maxInMemory {
		s.entries, s.size = map[Key][]byte{}, len(data)
	}
	s.entries[key] = data
}

// write lets a reader see the whole entry or none. It does not sync, since the checksum shows what a crash leaves.
func write(path string, data []byte) error {
	partial := path + "." + rand.Text()
	err := os.WriteFile(partial, append(checksum(path, data), data...), 0o666)
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial)
	}
	return err
}

// Close removes expired entries if the folder has grown, and returns the first failure to write.
func (s *Store) Close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.wrote {
		files, _ := os.ReadDir(s.folder)
		for _, file := range files {
			if info, err := file.Info(); err == nil && time.Since(info.ModTime()) > lifetime && ownName.MatchString(file.Name()) {
				_ = os.Remove(filepath.Join(s.folder, file.Name())) // another process may have been first
			}
		}
	}
	if cause := errors.Unwrap(s.failure); cause != nil {
		return fmt.Errorf("cannot write to the cache in %s: %w", s.folder, cause)
	}
	return s.failure
}
