package compile

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/textenc"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Unit is one source file to compile.
type Unit struct {
	Path     string
	Language Language
	Flags    []string // given to the compiler unchecked: see Filter
	Text     []byte   // if not nil, stands for the file's contents, as an editor's unsaved buffer does
	Tests    bool     // Rust is built with its #[test] functions
	// Excluded, if set, tells by their full paths the files whose templates are not wanted.
	Excluded func(path string) bool
	// Crate, if set, is the whole crate that Path is part of. It stands for Flags and Tests.
	Crate *Crate
	// KeepAll asks for the static, inline and template functions of C and C++ that the optimiser would drop.
	KeepAll bool

	// These come from a database.
	inherited   int      // how many of the first Flags
	unapplied   []string // what else its command asked for
	crossTarget string   // the triple in its compiler's name
}

func (u *Unit) source() ([]byte, error) {
	if u.Text != nil {
		return u.Text, nil
	}
	return ReadSource(u.Path)
}

// A Result is the outcome for one Unit.
type Result struct {
	Source   []byte     // as UTF-8
	Module   *ir.Module // nil for the tests of a crate that has none
	Warnings []string   // what the module lacks
	Omitted  []Omission // the templates and generics that it lacks
	Uses     []string   // the paths of the units that define the Fortran modules which it uses
	Err      error      // names the file; it may be or wrap a *RejectedError, a *MissingError or the context's error

	unapplied []string
	made      product // from which Module was read
}

// Twin returns another Module like the result's, since a module can be linked only once.
func (r *Result) Twin() (*ir.Module, error) {
	twin, err := r.made.read(r.Module.Name)
	if err != nil {
		return nil, err
	}
	if len(twin.Functions) > len(r.Module.Functions) {
		twin.Functions = slices.DeleteFunc(twin.Functions, isInstantiator)
	}
	for i, f := range r.Module.Functions {
		twin.Functions[i].Symbol, twin.Functions[i].Linkage, twin.Functions[i].Hidden = f.Symbol, f.Linkage, f.Hidden
	}
	for i, g := range r.Module.Globals {
		twin.Globals[i].Symbol, twin.Globals[i].Linkage = g.Symbol, g.Linkage
	}
	return twin, nil
}

type job struct {
	Unit
	*Result
	staged        bool // the compiler is given a copy of Source, not Path
	compiler      string
	folder        string   // the job's own, for the copy and the output
	shared        string   // for Fortran's .mod files, and our headers
	mode          []string // the flags that choose clang's language
	messages      string   // all that the compiler said when it last failed
	sources       []string // the files that the compiler read, but for system headers
	after         []*job
	modules       string            // the folder for its Fortran modules, if others of the same names are in shared
	moduleFolders []string          // those of the jobs that it comes after
	mended        map[string][]byte // copies that stand for a crate's files, by their full paths
	blocker       *job              // whose failure left it without a Fortran module
	done          chan struct{}

	cache        *cache        // may be nil
	held         *atomic.Int64 // the bytes of bitcode that all jobs have read
	states       map[[sha256.Size]byte]*state
	batched      []byte // the bitcode for its first attempt, if a batch has made that
	preamble     *preamble
	preambleSize int // in Source
}

// Options say how to compile. The zero value serves.
type Options struct {
	Width  int    // how many compilers may run at once; 0 means one per core
	Cache  Store  // if set, it keeps what clang makes of C and C++
	Mirror string // the temporary folder in which the sources lie, if they do
	// Progress, if set, is told in turn of each step, which starts with none done.
	Progress func(what string, done, total int)
}

// counter returns what notes that some more are done.
func (o Options) counter(what string, total int) func(more int) {
	var lock sync.Mutex
	done := 0
	count := func(more int) {
		lock.Lock()
		defer lock.Unlock()
		if done += more; o.Progress != nil {
			o.Progress(what, done, total)
		}
	}
	count(0)
	return count
}

// Compile compiles units, unoptimised unless their flags say otherwise and with full debug information. The results are
// in the same order. The error is that of making a temporary folder, the context's, or a *crash.Error.
func Compile(ctx context.Context, units []Unit, options Options) ([]Result, error) {
	options.Width = cmp.Or(options.Width, runtime.GOMAXPROCS(0))
	scratch, err := os.MkdirTemp("", "mgde-ir-")
	if err != nil {
		return nil, fmt.Errorf("compiling needs a temporary folder; set TMPDIR to one: %w", err)
	}
	scratch = absolute(".", scratch)
	defer os.RemoveAll(scratch)

	results := make([]Result, len(units))
	compilers := map[Language]func() (string, error){}
	var jobs []*job
	cache, held := newCache(options), new(atomic.Int64)
	for i, unit := range units {
		if compilers[unit.Language] == nil {
			compilers[unit.Language] = sync.OnceValues(func() (string, error) { return find(ctx, unit.Language) })
		}
		j := &job{Unit: unit, Result: &results[i], folder: filepath.Join(scratch, strconv.Itoa(i)), shared: scratch}
		j.cache, j.held, j.states = cache, held, map[[sha256.Size]byte]*state{}
		j.Result.unapplied = slices.Clone(unit.unapplied)
		if j.Err = j.read(); j.Err != nil {
			continue
		}
		if j.compiler, err = compilers[unit.Language](); err != nil && unit.Crate == nil {
			j.Err = fmt.Errorf("%s: %w", unit.Path, err)
			continue
		}
		jobs = append(jobs, j)
	}

	if err := os.CopyFS(scratch, headers); err != nil {
		return nil, err
	}
	settleTargets(ctx, jobs, scratch)

	jobs = schedule(jobs)
	for _, j := range jobs {
		if err := j.prepare(); err != nil {
			return nil, err
		}
	}
	sharePreambles(jobs)
	count := options.counter("files compiled", len(jobs))
	if err := compileBatches(ctx, jobs, options.Width, count); err != nil {
		return nil, err
	}
	if err := inParallel(ctx, jobs, options.Width, func(j *job) error {
		if j.batched == nil {
			defer count(1)
		}
		return j.compile(ctx)
	}); err != nil {
		return nil, err
	}
	if err := instantiate(ctx, jobs, options); err != nil {
		return nil, err
	}
	joinTwins(jobs)
	settleHidden(jobs)
	return results, nil
}

// inParallel sets each job's Err, and returns the first that is a crash, or else the context's.
func inParallel(ctx context.Context, jobs []*job, width int, work func(*job) error) error {
	slots := make(chan struct{}, width)
	var running sync.WaitGroup
	for _, j := range jobs {
		j.done = make(chan struct{})
		running.Go(func() {
			defer close(j.done)
			for _, earlier := range j.after {
				<-earlier.done
			}
			slots <- struct{}{}
			j.Err = crash.Guard(func() error {
				if err := ctx.Err(); err != nil {
					return err
				}
				return work(j)
			})
			<-slots
		})
	}
	running.Wait()
	for _, j := range jobs {
		if _, crashed := errors.AsType[*crash.Error](j.Err); crashed {
			return j.Err
		}
	}
	return ctx.Err()
}

func (j *job) read() error {
	raw := j.Text
	var err error
	if raw == nil {
		if raw, err = textenc.ReadRaw(j.Path, maxTextMiB); err != nil {
			return err
		}
	}
	if j.Source, err = textenc.Decode(raw); err != nil {
		return fmt.Errorf("%s: %w", j.Path, err)
	}
	if j.Language&cFamily == 0 && (j.Crate == nil || j.Crate.Own) {
		j.checkLineEnds(Shorten(j.Path), j.Source)
		j.Source = withLineFeeds(j.Source)
	}
	// Compilers read no UTF-16, and would take some file names for options.
	j.staged = j.Text != nil || !bytes.HasSuffix(raw, j.Source) || strings.HasPrefix(filepath.Base(j.Path), "@") ||
		strings.HasPrefix(j.Path, "@") || strings.HasPrefix(j.Path, "-") || j.Language == Fortran && LanguageOf(j.Path) != Fortran
	return nil
}

func (j *job) prepare() error {
	if err := os.Mkdir(j.folder, 0o700); err != nil {
		return err
	}
	if j.Language == Rust && j.Crate == nil {
		j.dropCargoFlags()
	}
	inherited := flagsFor(j.Language, j.Flags[:j.inherited], j.folder) // an empty one, since their own has been searched
	j.Flags, j.inherited = append(inherited, flagsFor(j.Language, j.Flags[j.inherited:], ".")...), len(inherited)
	return nil
}

func (j *job) compile(ctx context.Context) error {
	return j.withFewerFlags(func() error {
		switch dialect := deviceDialect(j.Path); {
		case j.Language == Fortran:
			return j.flang(ctx)
		case j.Language == Rust:
			return j.crate(ctx)
		case dialect != "":
			return j.device(ctx, dialect)
		}
		return j.clang(ctx)
	})
}

func (j *job) output() string { return filepath.Join(j.folder, "output.bc") }
