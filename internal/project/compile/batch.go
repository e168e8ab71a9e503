package compile

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync"
)

// Starting clang takes longer than compiling a small C file. Its driver starts a front end for each file, but the front
// end itself takes many. Whatever a batch does not yield is compiled alone.

const leastBatched, largestBatch = 4, 12

// batchedName is what the front end calls each file of a batch, as a compilation unit.
const batchedName = "mgde-ir-batched"

// compileBatches takes the jobs that have one command and that the cache does not know.
func compileBatches(ctx context.Context, jobs []*job, width int, count func(more int)) error {
	var firsts []*job
	work := map[*job]func(){}
	for _, group := range groupBy(jobs, func(j *job) string {
		if j.Language != C || !strings.HasSuffix(j.Path, ".c") || !j.isPlain() {
			return ""
		} else if j.setMode(C, true); j.state(ctx, false) != nil {
			return ""
		}
		return fmt.Sprintf("%q", slices.Concat(j.mode, j.Flags))
	}) {
		size := min(largestBatch, (len(group)+width-1)/width)
		if len(group) < leastBatched || size < 2 {
			continue
		}
		frontEnd := sync.OnceValue(func() []string { return group[0].frontEnd(ctx) })
		for batch := range slices.Chunk(group, size) {
			firsts, work[batch[0]] = append(firsts, batch[0]), func() { count(compileBatch(ctx, frontEnd(), batch)) }
		}
	}
	if firsts == nil {
		return nil
	}
	return inParallel(ctx, firsts, width, func(j *job) error {
		work[j]()
		return nil
	})
}

// groupBy keeps the order of the jobs, and leaves out those whose key is "".
func groupBy(jobs []*job, key func(*job) string) (groups [][]*job) {
	index := map[string]int{}
	for _, j := range jobs {
		if k := key(j); k != "" {
			if _, known := index[k]; !known {
				index[k], groups = len(groups), append(groups, nil)
			}
			groups[index[k]] = append(groups[index[k]], j)
		}
	}
	return groups
}

// isPlain reports whether a job compiles its file as it stands, once, with flags whose effects are known.
func (j *job) isPlain() bool {
	return !j.staged && !j.KeepAll && deviceDialect(j.Path) == "" && !slices.ContainsFunc(parseFlags(j.Flags, "."), func(f flag) bool {
		return len(f.words) > 1 || f.languages == 0 && !hasAnyPrefix(f.words[0], "-fmacro-prefix-map=")
	})
}

// frontEnd returns the arguments that the driver would give the front end, but for the file, or nil.
func (j *job) frontEnd(ctx context.Context) []string {
	args, err := j.clangArguments(nil)
	if err != nil {
		return nil
	}
	_, text, err := command{program: j.compiler}.run(ctx, append([]string{"-###", "-c", "-emit-llvm", "-o", "-"}, args...)...)
	text = strings.TrimSpace(text)
	words := SplitCommand(text[strings.LastIndexByte(text, '\n')+1:])
	name := slices.Index(words, "-main-file-name")
	if err != nil || name < 2 || words[1] != "-cc1" || words[len(words)-1] != j.Path {
		return nil
	}
	words[name+1] = batchedName
	return slices.DeleteFunc(words[1:len(words)-1], func(word string) bool { return word == "-disable-free" })
}

// compileBatch leaves jobs their bitcode, and returns how many. The front end writes nothing after an error.
func compileBatch(ctx context.Context, frontEnd []string, jobs []*job) int {
	if frontEnd == nil || len(jobs) < 2 {
		return 0
	}
	args := slices.Clone(frontEnd)
	for _, j := range jobs {
		args = append(args, j.Path)
	}
	output, messages, err := command{program: jobs[0].compiler}.run(ctx, args...)
	files := splitBitcode(output)
	made := len(files)
	stoppedAtNext := made < len(jobs) && strings.HasPrefix(strings.TrimPrefix(messages, "In file included from "), jobs[made].Path+":")
	if !stoppedAtNext && (err != nil || made != len(jobs)) {
		return 0
	}
	for i, file := range files {
		jobs[i].batched = file
	}
	if stoppedAtNext && made > 0 { // if the first fails, so may all
		return made + compileBatch(ctx, frontEnd, jobs[made+1:])
	}
	return made
}

// splitBitcode parts files that lie end to end. Each is a magic word and then blocks, whose second word is their length.
func splitBitcode(data []byte) (files [][]byte) {
	magic := []byte("BC\xc0\xde")
	for bytes.HasPrefix(data, magic) {
		end := len(magic)
		for end+8 <= len(data) && !bytes.HasPrefix(data[end:], magic) {
			end += 8 + 4*int(binary.LittleEndian.Uint32(data[end+4:]))
		}
		if end > len(data) {
			return nil
		}
		files, data = append(files, bytes.Clone(data[:end])), data[end:]
	}
	return files
}
