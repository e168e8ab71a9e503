package compile

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// headers stand in for those that a compiler may lack.
//
//go:embed include
var headers embed.FS

func (j *job) clang(ctx context.Context) error {
	attempt := func(language Language, keepUnused bool) error {
		j.setMode(language, keepUnused)
		return j.runClang(ctx, nil)
	}
	if p := j.preamble; p != nil && (p.first.Err != nil || len(p.first.Warnings) > 0) { // it has not supplied the unused functions
		j.preamble = nil
	}

	err := attempt(j.Language, true)
	if _, rejected := errors.AsType[*RejectedError](err); !rejected {
		return err
	}
	language := j.Language
	if asC := progress(j.messages); language == C && isCHeader(j.Path) {
		if attempt(CPlusPlus, true) == nil {
			return nil
		}
		if slices.Compare(progress(j.messages), asC) > 0 { // its language is the one in which more of it makes sense
			language = CPlusPlus
		}
	}
	if err = attempt(language, false); err == nil {
		j.Warnings = append(j.Warnings, j.Path+": an unused inline function does not compile, so static and inline functions that nothing calls are left out")
	}
	return err
}

func (j *job) setMode(language Language, keepUnused bool) {
	j.mode = []string{"-xc++"}
	if language == C {
		j.mode[0] = "-xc"
		// C99 emits no code for a plain inline function; GNU's older rule does, but emits none for extern inline.
		if !bytes.Contains(j.Source, []byte("extern inline")) {
			j.mode = append(j.mode, "-fgnu89-inline")
		}
	}
	if keepUnused && (j.KeepAll || !optimises(j.Flags)) { // the optimiser would drop them again
		j.mode = append(j.mode, "-femit-all-decls")
	}
}

// device compiles the part of a CUDA, HIP or OpenCL file that runs on the device.
func (j *job) device(ctx context.Context, dialect string) error {
	j.drop(func(f string) bool {
		return isTargetFlag(f) || f == "-fopenmp" || dialect == "cl" && strings.HasPrefix(f, "-std=")
	})
	if dialect == "cl" {
		j.mode = []string{"-xcl", "--target=spir64", "-cl-std=CL2.0"}
		return j.runClang(ctx, nil)
	}
	j.mode = []string{"-x" + dialect, "--cuda-device-only", "-nogpulib"}
	if dialect == "hip" && !hasPrefixed(j.Flags, "--offload-arch") {
		j.mode = append(j.mode, "--offload-arch=gfx906")
	}
	if bytes.Contains(j.Source, []byte("<<<")) {
		j.Warnings = append(j.Warnings, j.Path+": only its device code is analysed")
	}
	err := j.runClang(ctx, nil)
	if _, rejected := errors.AsType[*RejectedError](err); !rejected || !strings.Contains(j.messages, "cannot find") {
		return err
	}
	toolkit := filepath.Join(j.folder, "toolkit")
	for _, name := range []string{"cuda.h", "cuda_runtime.h", "cuda_runtime_api.h", "device_launch_parameters.h", "hip/hip_runtime.h"} {
		if err := errors.Join(os.MkdirAll(filepath.Join(toolkit, "hip"), 0o700), os.WriteFile(filepath.Join(toolkit, name), nil, 0o600)); err != nil {
			return err
		}
	}
	j.mode = append(j.mode, "-nogpuinc", "-idirafter"+toolkit, "-include", filepath.Join(j.shared, "include", "device.h"))
	err = j.runClang(ctx, nil)
	if rejected, ok := errors.AsType[*RejectedError](err); ok {
		rejected.Messages += "\nclang found no CUDA or ROCm, so only the commonest names were declared; install it, or give its folder after -- with --cuda-path= or --rocm-path="
	}
	return err
}

// deviceDialect returns clang's name for the language of a file with code for a GPU, or "".
func deviceDialect(path string) string {
	return map[string]string{".cu": "cuda", ".cuh": "cuda", ".hip": "hip", ".cl": "cl"}[strings.ToLower(filepath.Ext(path))]
}

// runClang compiles the source, followed by some more text, in the job's mode.
func (j *job) runClang(ctx context.Context, more []byte, extra ...string) error {
	args, err := j.clangArguments(more)
	if err != nil {
		return err
	}
	clang := command{program: j.compiler}
	args = slices.Concat([]string{"-c", "-emit-llvm", "-o", j.output()}, dependencyFlags(j.dependencies()), extra, args)
	if j.KeepAll && optimises(j.Flags) && deviceDialect(j.Path) == "" {
		if err = j.optimiseKeepingAll(ctx, args); err == nil {
			j.sources = readDependencies(j.dependencies(), ".")
		}
		return err
	}
	produce := func(args, sources []string) product {
		p := j.produce(ctx, clang, args)
		p.Sources = slices.Concat(readDependencies(j.dependencies(), "."), sources)
		return p
	}
	sharesPreamble := j.preamble != nil && more == nil
	p := j.cached(ctx, fmt.Sprintf("%v %d %q %s", sharesPreamble, j.preambleSize, extra, more), func() product {
		if j.batched != nil {
			return product{Bitcode: j.batched, IsBatched: true}
		} else if !sharesPreamble {
			return produce(args, nil)
		} else if args := j.afterPreamble(ctx, args); args != nil {
			if p := produce(args, j.preamble.sources); p.Bitcode != nil {
				return p
			}
		}
		return produce(args, nil)
	})
	if j.batched = nil; p.Bitcode != nil {
		j.sources = p.Sources
	}
	return j.adopt(ctx, clang, p)
}

// dependencyFlags stand for -MMD, which the driver drops for HIP.
func dependencyFlags(path string) []string {
	return []string{"-Xclang", "-dependency-file", "-Xclang", path, "-Xclang", "-MT", "-Xclang", "output"}
}

func (j *job) clangArguments(more []byte) ([]string, error) {
	input, include := j.Path, filepath.Join(j.shared, "include")
	args := append(slices.Clone(j.mode), "-O0", "-g", "-gcolumn-info", "-fstandalone-debug", "-w", "-fno-crash-diagnostics",
		"-idirafter"+include, "-ffile-prefix-map="+include+"=/usr/include/mgde-ir")
	if here := absolute(".", "."); !strings.Contains(here, "=") { // so that __FILE__ does not tell where the checkout lies
		args = append(args, "-fmacro-prefix-map="+here+"/=")
	}
	if j.staged || more != nil {
		input = filepath.Join(j.folder, "source")
		name, heading := absolute(".", j.Path), []byte(nil)
		args = append(args, "-ffile-prefix-map="+input+"="+name)
		if !j.staged { // files keep the names that the first compilation gave them
			name, heading = j.Path, fmt.Appendf(nil, "#line 1 %q\n", j.Path)
		}
		args = append(args, "-iquote"+filepath.Dir(name))
		if err := os.WriteFile(input, slices.Concat(heading, j.Source, more), 0o600); err != nil {
			return nil, err
		}
	}
	for i, f := range j.Flags {
		// Clang would look for it in our working folder first, which need not be the command's.
		if i > 0 && (j.Flags[i-1] == "-include" || j.Flags[i-1] == "-imacros") && !filepath.IsAbs(f) && f != "-Xclang" && !strings.ContainsAny(f, "\"\n\r") {
			text := fmt.Appendf(nil, "#line 1 \"%s\"\n#include \"%s\"\n", j.Flags[i-1], f)
			f = filepath.Join(j.folder, fmt.Sprint("forced", i))
			if err := os.WriteFile(f, text, 0o600); err != nil {
				return nil, err
			}
		}
		// Given to the driver, -include would pick up a precompiled header that another compiler left beside the file.
		if f == "-include" && (i == 0 || j.Flags[i-1] != "-Xclang") || i > 0 && j.Flags[i-1] == "-include" && f != "-Xclang" {
			args = append(args, "-Xclang")
		}
		args = append(args, f)
	}
	return append(args, input), nil
}
