"""Bitcode and native libraries, made with clang."""
import ctypes
import functools
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).resolve().parent.parent
ROOT = BENCH.parent


class Failure(Exception):
    """A measurement could not be taken; the message says why."""


@functools.cache
def _scratch() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="mgde-bench-")


def scratch(name: str) -> Path:
    """A new path with that file name, removed at exit."""
    return Path(tempfile.mkdtemp(dir=_scratch().name)) / name


def output(*command: str | Path, cwd: Path | None = None, stdin: str | None = None) -> str:
    """Run a command and return what it printed."""
    done = subprocess.run(command, cwd=cwd, input=stdin, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        raise Failure(f"{command[0]} exited with {done.returncode}")
    return done.stdout


def load(library: Path) -> ctypes.CDLL:
    # Lazily, because the modules mention functions that they neither define nor reach.
    return ctypes.CDLL(str(library), mode=os.RTLD_LAZY)


@dataclass(frozen=True)
class Compiler:
    llvm: str = "19"
    opt: str = "O0"

    def library(self, name: str, *flags: str) -> Path:
        """The bitcode of "gsl" or "musl"."""
        return Path(output(BENCH / "build-module", name, self.llvm, self.opt, *flags).strip())

    def bitcode(self, source: Path) -> Path:
        module = scratch(source.stem + ".bc")
        output(f"clang-{self.llvm}", f"-{self.opt}", "-g", "-fPIC", "-emit-llvm", "-c", source.name, "-o", module,
               cwd=source.parent)
        return module

    def shared(self, module: Path, *flags: str) -> Path:
        """The module as a shared library."""
        library = scratch(module.stem + ".so")
        output(f"clang-{self.llvm}", *flags, "-w", "-fPIC", "-shared", "-Wl,-Bsymbolic", module, "-lm", "-o", library)
        return library

    def native(self, module: Path) -> ctypes.CDLL:
        """The module as it stands, in machine code."""
        return load(self.shared(module))
