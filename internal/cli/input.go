package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/project/config"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// interruptible returns a context that the first Ctrl-C or SIGTERM ends. A second one kills the process.
func interruptible(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

var errNoInput = errors.New("an input is needed before any --: a source file, LLVM bitcode or text, compile_commands.json, Cargo.toml or fpm.toml")

// checkOutputAndLoad is load for a command that would otherwise learn only after its work that it cannot write.
func (s *session) checkOutputAndLoad(ctx context.Context) (*load.Loaded, analyze.Options, error) {
	if err := s.checkOutput(); err != nil {
		return nil, s.options, err
	}
	return s.load(ctx)
}

// load reads the inputs, and returns them with the options that the flags and mgde.toml give together.
func (s *session) load(ctx context.Context) (*load.Loaded, analyze.Options, error) {
	if len(s.operands) == 0 {
		return nil, s.options, errNoInput
	}
	return s.loadWith(ctx, func(request load.Request) (*load.Loaded, error) { return load.Module(ctx, request) })
}

func (s *session) loadWith(ctx context.Context, read func(load.Request) (*load.Loaded, error)) (*load.Loaded, analyze.Options, error) {
	options := s.options
	settings, err := s.readConfig(s.operands)
	if err != nil {
		return nil, options, err
	}
	for _, warning := range settings.Warnings {
		s.warn(warning)
	}
	settings.Apply(&options)
	if s.seedGiven {
		options.Seed = s.options.Seed
	} else if options.Seed == 0 {
		options.Seed = 1
	}
	s.excluded = slices.Concat(settings.Exclude, s.exclude)
	stdin := s.In
	if slices.Contains(s.operands, "-") {
		stdin = untilDone(ctx, stdin)
	}
	s.bar = s.progress("")
	defer s.bar.stop()
	request := load.Request{
		Inputs:        s.operands,
		CompilerFlags: slices.Concat(settings.CompilerFlags, s.compilerFlags),
		Tests:         len(options.Run) > 0,
		Exclude:       slices.Concat(settings.Excluded(), s.exclude),
		Jobs:          options.Jobs,
		Stdin:         stdin,
		Warn:          s.warn,
		Progress:      s.bar.update,
	}
	if s.cache != "" && options.Cache != nil {
		request.Cache = options.Cache
	}
	loaded, err := read(request)
	if ctx.Err() != nil {
		err = ctx.Err() // not the complaint of a compiler that the same Ctrl-C stopped
	}
	if err == nil {
		s.badInput = loaded.BadInput
		err = s.addStatedRules(loaded, settings, &options)
	}
	return loaded, options, err
}

func (s *session) readConfig(inputs []string) (*config.Config, error) {
	switch {
	case s.config != "":
		return config.Read(s.config)
	case len(inputs) == 0 || inputs[0] == "-":
		return config.Find(".")
	}
	return config.Find(inputs[0])
}

// untilDone lets Ctrl-C end a read that would wait for ever.
func untilDone(ctx context.Context, r io.Reader) io.Reader {
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	go func() {
		writer.CloseWithError(crash.Guard(func() error {
			_, err := io.Copy(writer, r)
			return err
		}))
	}()
	return reader
}

// sources returns the source files of the operands.
func (s *session) sources() *source.Files {
	if s.files == nil {
		s.files = sourcesOf(s.operands)
	}
	return s.files
}

// sourcesOf also looks for source files in the working folder and beside the inputs, since modules get moved.
func sourcesOf(inputs []string) *source.Files {
	var folders []string
	for _, input := range append(slices.Clone(inputs), ".") {
		if folder := filepath.Dir(input); !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
	}
	return &source.Files{Folders: folders}
}
