package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// writeAtomically replaces a file with what produce writes, so that a reader sees the old contents or the new, and
// a failure leaves the old.
func writeAtomically(path string, produce func(io.Writer) error) error {
	var contents bytes.Buffer
	if err := produce(&contents); err != nil {
		return err
	}
	if isStream(path) {
		return writeError(path, writeStream(path, contents.Bytes()))
	}
	return writeError(path, replace(followLinks(path), contents.Bytes()))
}

// checkWritable finds out early whether writeAtomically can succeed.
func checkWritable(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	}
	if isStream(path) {
		return nil
	}
	probe, err := createBeside(followLinks(path))
	if err == nil {
		err = errors.Join(probe.Close(), os.Remove(probe.Name()))
	}
	return writeError(path, err)
}

// isStream reports whether path is a device, a pipe or an open descriptor, none of which may be replaced.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (!info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/std") || strings.Contains(path, "/fd/") &&
		(strings.HasPrefix(path, "/dev/") || strings.HasPrefix(path, "/proc/")))
}

func writeStream(path string, contents []byte) error {
	stream, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	if _, err := stream.Write(contents); err != nil {
		stream.Close()
		return err
	}
	return stream.Close()
}

func followLinks(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".mgde-ir-%x.tmp", rand.Uint64()))
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func replace(path string, contents []byte) error {
	temporary, err := createBeside(path)
	if err != nil {
		return err
	}
	if old, err := os.Stat(path); err == nil {
		_ = temporary.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	_, err = temporary.Write(contents)
	if err = errors.Join(err, temporary.Sync(), temporary.Close()); err == nil {
		err = os.Rename(temporary.Name(), path)
	}
	if err != nil {
		os.Remove(temporary.Name())
	}
	return err
}

// writeError names the user's file, not the temporary one.
func writeError(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*os.PathError](err); ok {
		err = cause.Err
	} else if cause, ok := errors.AsType[*os.LinkError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// rewrite gives a source file new contents, if it still has the old ones. One with other names, or whose owner or folder
// does not let it be replaced, is written in place.
func rewrite(path string, old, contents []byte) error {
	if now, err := os.ReadFile(path); err != nil || !bytes.Equal(now, old) {
		return fmt.Errorf("%s has changed during the run", path)
	} else if info, err := os.Stat(path); err == nil && isSolelyOurs(info) && checkWritable(path) == nil {
		return writeError(path, replace(path, contents))
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return writeError(path, err)
	}
	defer file.Close()
	// It grows first, so that a full disk shows before any of the old text is lost.
	if _, err = file.WriteAt(contents[min(len(old), len(contents)):], int64(len(old))); err == nil {
		_, err = file.WriteAt(contents, 0)
	}
	if err != nil {
		file.WriteAt(old, 0)
		contents = old
	}
	return writeError(path, errors.Join(err, file.Truncate(int64(len(contents))), file.Sync()))
}
