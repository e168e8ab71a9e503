package compile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A product is what one run of a compiler gave. The cache keeps its exported fields.
type product struct {
	Bitcode   []byte
	Text      string   // from the preprocessor
	Messages  string   // if it failed
	Sources   []string // as in a job
	IsBatched bool

	isRefusal bool                  // the source is at fault
	move      func(ir.File) ir.File // if it was made in another place
}

func (p product) read(path string) (*ir.Module, error) {
	module, err := ir.Read(path, p.Bitcode)
	if err == nil && p.IsBatched {
		module.RenameFiles(func(file ir.File) ir.File {
			if folder, found := strings.CutSuffix(file.Name, batchedName); found {
				file.Name = folder + filepath.Base(path)
			}
			return file
		})
	}
	if err == nil && p.move != nil {
		module.RenameFiles(p.move)
	}
	return module, err
}

// run starts a compiler and reads its output.
func (j *job) run(ctx context.Context, c command, args []string) error {
	return j.adopt(ctx, c, j.produce(ctx, c, args))
}

func (j *job) produce(ctx context.Context, c command, args []string) product {
	_, messages, err := c.run(ctx, args...)
	if err != nil {
		exit, ended := errors.AsType[*exec.ExitError](err)
		return product{Messages: cmp.Or(messages, err.Error()), isRefusal: ended && exit.ExitCode() == 1 && placedError.MatchString(messages)}
	}
	bitcode, err := os.ReadFile(j.output())
	if errors.Is(err, os.ErrNotExist) {
		return product{Messages: "it wrote no bitcode; check the compiler flags"}
	} else if err != nil {
		return product{Messages: err.Error()}
	}
	return product{Bitcode: bitcode}
}

// adopt gives the job the module of a product, or returns its failure.
func (j *job) adopt(ctx context.Context, c command, p product) error {
	if ctx.Err() != nil {
		return ctx.Err()
	} else if p.Messages == "" {
		return j.take(p)
	}
	j.messages = p.Messages
	if j.staged && j.Language != Fortran {
		p.Messages = strings.ReplaceAll(p.Messages, filepath.Join(j.folder, "source"), j.Path)
	}
	return rejection(j.Path, filepath.Base(c.program), p.Messages, c.folder)
}

// mostHeld is how much bitcode stays on the heap. Most of a C++ file's is never read again, being copies of inline
// functions and their types, so the rest is left to the system to page in.
const mostHeld = 32 << 20

func (j *job) take(p product) error {
	if j.held.Add(int64(len(p.Bitcode))) > mostHeld {
		var pageOut func()
		p.Bitcode, pageOut = onDisk(j.folder, p.Bitcode)
		defer pageOut()
	}
	module, err := p.read(j.Path)
	if err == nil {
		j.Module, j.made = module, p
	}
	return err
}

func (j *job) readModule(path string) error {
	bitcode, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%s: %w", j.Path, err)
	}
	return j.take(product{Bitcode: bitcode})
}

func (j *job) dependencies() string { return filepath.Join(j.folder, "output.d") }

// readDependencies returns the full paths of the files that the first rule of a compiler's makefile lists.
func readDependencies(path, folder string) []string {
	text, _ := os.ReadFile(path) // without it, there is only no template to look for
	return eachOf(prerequisites(text), func(file string) string { return absolute(folder, file) })
}

func prerequisites(makefile []byte) []string {
	const space = "\x00"
	rule, _, _ := strings.Cut(strings.NewReplacer("\\\n", " ", `\ `, space, `\#`, "#", "$$", "$").Replace(string(makefile)), "\n")
	_, list, _ := strings.Cut(rule, ": ")
	return eachOf(strings.Fields(list), func(file string) string { return strings.ReplaceAll(file, space, " ") })
}
