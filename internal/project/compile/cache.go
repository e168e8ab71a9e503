package compile

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A Store keeps bytes from run to run. Get returns nil for what it lacks or finds damaged.
type Store interface {
	Get(key [sha256.Size]byte) []byte
	Put(key [sha256.Size]byte, data []byte)
}

// A cache keeps what clang makes of C and C++, in two steps. A command leads to the list of files that it last read,
// and those files as they are now lead to its products.
type cache struct {
	store Store
	here  place
	survey
	setups memo[*setup]
}

func newCache(options Options) *cache {
	folder, err := os.Getwd()
	if options.Cache == nil || err != nil {
		return nil
	}
	return &cache{store: options.Cache, here: place{folder, options.Mirror}, survey: survey{started: time.Now()}}
}

func (c *cache) get(key [sha256.Size]byte, value any) bool {
	return gob.NewDecoder(bytes.NewReader(c.store.Get(key))).Decode(value) == nil
}

func (c *cache) put(key [sha256.Size]byte, value any) {
	var data bytes.Buffer
	if gob.NewEncoder(&data).Encode(value) == nil {
		c.store.Put(key, data.Bytes())
	}
}

// A setup is what clang says of itself under some flags: its version, its target and where it looks for headers.
type setup struct {
	text     string
	searched []string
}

func (c *cache) setup(ctx context.Context, compiler string, flags []string) *setup {
	return c.setups.get(fmt.Sprintf("%q", flags), func() *setup {
		_, text, err := command{program: compiler}.run(ctx, append(flags, "-w", "-ffile-compilation-dir=.", "-v", "-E", os.DevNull)...)
		_, list, _ := strings.Cut(text, "search starts here:\n")
		list, _, isWhole := strings.Cut(list, "End of search list.")
		info, statErr := os.Stat(compiler)
		if err != nil || statErr != nil || !isWhole {
			return nil
		}
		s := &setup{text: fmt.Sprint(text, info.Size(), info.ModTime().Unix())}
		for line := range strings.Lines(list) {
			if line[0] == ' ' {
				s.searched = append(s.searched, strings.TrimSuffix(strings.TrimSpace(line), " (framework directory)"))
			}
		}
		return s
	})
}

// A recipe is a job's command in its present mode.
type recipe struct {
	key      [sha256.Size]byte
	searched []string // for headers
	names    []string // of the headers that its flags and its source may look for
	stands   []string // the files that stand for others
}

// recipe returns nil where a flag might make clang read files that it does not list.
func (j *job) recipe(ctx context.Context) *recipe {
	r, general := &recipe{names: headerNames(j.Source)}, slices.Clone(j.mode)
	hash, portable := sha256.New(), j.portable()
	flags := parseFlags(j.Flags, ".")
	for i, f := range flags {
		word := f.words[len(f.words)-1]
		spelled := portable(word + "/")
		switch folder, isFolder := IncludeFolder(word); {
		case isFolder:
			r.searched = append(r.searched, folder)
		case f.words[0] == "-include" || f.words[0] == "-imacros":
			r.names, r.searched = append(r.names, word), append(r.searched, ".")
		case hasAnyPrefix(word, "-D -U"):
			r.names, spelled = append(r.names, headerNames([]byte("#"+word))...), word
		case i > 0 && slices.Contains(flags[i-1].words, "-remap-file"):
			r.stands = append(r.stands, word[strings.IndexByte(word, ';')+1:])
		case f.languages != 0:
			general = append(general, word)
		case word != "-remap-file" && !hasAnyPrefix(word, "-fmacro-prefix-map= -g -W") || strings.Contains(word, ","):
			return nil
		}
		fmt.Fprintf(hash, "%q %q\n", f.words[:len(f.words)-1], spelled)
	}
	s := j.cache.setup(ctx, j.compiler, general)
	if s == nil {
		return nil
	}
	r.searched = slices.Concat(r.searched, s.searched, []string{folderOf(j.Path)})
	fmt.Fprintf(hash, "%q %q %q %v %x", portable(s.text), j.mode, portable(j.Path), j.staged, sha256.Sum256(j.Source))
	hash.Sum(r.key[:0])
	return r
}

// A manifest lists the files that a recipe read.
type manifest struct {
	Files []string // portable
	Sum   [sha256.Size]byte
}

// A state is all that a job's compiler would read now.
type state struct {
	sum   [sha256.Size]byte
	files []string
}

func (j *job) stateOf(r *recipe, files []string) *state {
	hash := sha256.New()
	fmt.Fprintf(hash, "%x %q", r.key, eachOf(files, j.portable()))
	s := &state{files: slices.Concat(files, r.stands)}
	fullPaths, ok := j.cache.describe(hash, s.files, r.searched, r.names)
	if !ok {
		return nil
	} else if slices.ContainsFunc(fullPaths, func(path string) bool { return strings.HasPrefix(path, j.cache.here.top()) }) {
		fmt.Fprint(hash, j.cache.here.Folder) // a header that is named so would not move with the rest
	}
	hash.Sum(s.sum[:0])
	return s
}

// state returns nil for a job that cannot be cached. If the files have changed, clang must list them anew, and without
// mayList that is nil too.
func (j *job) state(ctx context.Context, mayList bool) *state {
	if j.cache == nil || deviceDialect(j.Path) != "" {
		return nil
	}
	r := j.recipe(ctx)
	if r == nil {
		return nil
	} else if s, known := j.states[r.key]; known {
		return s
	}
	var s *state
	if m := new(manifest); j.cache.get(r.key, m) {
		if s = j.stateOf(r, eachOf(m.Files, j.local())); s != nil && s.sum != m.Sum {
			s = nil
		}
	}
	if s == nil && !mayList {
		return nil
	} else if s == nil {
		s = j.list(ctx, r)
	}
	j.states[r.key] = s
	return s
}

func (j *job) list(ctx context.Context, r *recipe) *state {
	args, err := j.clangArguments(nil)
	if err != nil {
		return nil
	}
	rule, _, err := command{program: j.compiler}.run(ctx, append([]string{"-M", "-MT", "output"}, args...)...)
	files := slices.DeleteFunc(prerequisites(rule), func(path string) bool { return strings.HasPrefix(path, j.shared+"/") })
	s := j.stateOf(r, files)
	if err != nil || len(rule) == 0 || s == nil || !j.cache.isSettled(s.files) {
		return nil
	}
	j.cache.put(r.key, manifest{eachOf(files, j.portable()), s.sum})
	return s
}

// A keptProduct is a product in the cache, with portable text.
type keptProduct struct {
	Product  product
	Place    place
	IsPinned bool // it serves only in that folder
}

// cached returns what the job's compiler makes when asked in some way, from the cache if that holds it.
func (j *job) cached(ctx context.Context, way string, produce func() product) product {
	s := j.state(ctx, true)
	if s == nil {
		return produce()
	}
	key, here := sha256.Sum256(fmt.Append(nil, s.sum, way)), j.cache.here
	if e := new(keptProduct); j.cache.get(key, e) && (e.Place.Folder == here.Folder || !e.IsPinned) {
		p := e.Product
		p.respell(j.local())
		if from := e.Place; from != here {
			p.move = func(file ir.File) ir.File { return from.moveTo(here, file) }
		}
		return p
	}
	p := produce()
	// A failure that is not at a place in the source may be the machine's.
	if isSound := p.Messages == "" || p.isRefusal; isSound && ctx.Err() == nil && j.cache.isSettled(s.files) {
		e := keptProduct{p, here, here.Mirror != "" || p.Bitcode != nil && here.isNamedIn(p.Bitcode)}
		e.Product.respell(j.portable())
		j.cache.put(key, e)
	}
	return p
}
