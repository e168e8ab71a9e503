"""Witnesses of any GSL function as calls in C, to run on native builds."""
import functools
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from .product import FunctionReport, Witness
from .toolchain import BENCH, Compiler, output, scratch

# Zeroed memory is a valid value of these. Workspaces and callbacks would need setting up.
PLAIN = {"double", "int", "unsigned", "long", "size_t", "gsl_mode_t", "gsl_sf_result", "gsl_sf_result_e10",
         "gsl_complex", "gsl_complex_packed_ptr", "gsl_sf_legendre_t", "void"}
PROGRAM = """#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <gsl/gsl_complex.h>
#include <gsl/gsl_sf.h>
static void *library;
%s
static double (*const calls[])(void) = {%s};
int main(int count, char **words) {
  alarm(10);
  if (!(library = dlopen(words[1], RTLD_LAZY))) return 2;
  printf("%%a\\n", calls[atoi(words[2])]());
}
"""


@functools.cache
def _tree() -> Path:
    return Path(output(BENCH / "debian-source", "gsl").strip())


@functools.cache
def _code(file: str) -> str:
    return re.sub(r"/\*.*?\*/", "", (_tree() / file).read_text(encoding="latin-1"), flags=re.S)


def _is_plain(type_name: str) -> bool:
    return {*re.findall(r"\w+", type_name)} <= PLAIN | {"const"} and type_name.count("*") <= 1


def _inputs(function: FunctionReport, witness: Witness) -> dict[str, str]:
    parameters = function.get("parameters", [])
    for scenario in function.get("scenarios", []):
        if scenario["name"] == witness.get("scenario"):
            parameters = scenario["parameters"]
    pinned = {p["name"]: p["low"] for p in parameters if p["low"] == p["high"]}
    return pinned | {argument["name"]: argument["value"] for argument in witness["arguments"]}


def in_c(function: FunctionReport, witness: Witness) -> str | None:
    """The body of a C function that returns the witness's output, unless the call needs more than plain data."""
    symbol = function["symbol"]
    definition = re.search(rf"^(\w[\w ]*?)\s+{re.escape(symbol)}\s*\(([^()]*)\)\s*{{",
                           _code(function["location"]["file"]), re.M)
    if not definition or not _is_plain(definition[1]) or not re.fullmatch(r"(length\d+)?", witness.get("scenario", "")):
        return None
    lines, names, pointers = [], [], set()
    for declaration in definition[2].split(","):
        parts = re.fullmatch(r"\s*(.*?)(\w+)\s*(\[\w*\])?\s*", declaration, re.S)
        if not parts or not _is_plain(parts[1]):
            return None
        type_name, name = re.sub(r"\bconst\b|\*", "", parts[1]).replace("gsl_complex_packed_ptr", "double"), parts[2]
        if parts[3] or "*" in parts[1] or "_ptr" in parts[1]:
            pointers.add(name)
        names.append(name)
        lines.append(f"static {type_name} {name}{'[1 << 13]' * (name in pointers)};")

    def place(path: str) -> str:
        root = re.split(r"[.[]", path)[0]
        return root + "[0]" * (root in pointers and not path.startswith(root + "[")) + path[len(root):]

    inputs = _inputs(function, witness)
    if any(re.split(r"[.[]", path)[0] not in [*names, "ret"] for path in [*inputs, witness["result"]]):
        return None
    for path, value in inputs.items():
        lines.append(f"{place(path)} = {float(value).hex()};")
    call = f'(({definition[1]} (*)({definition[2]}))dlsym(library, "{symbol}"))({", ".join(names)});'
    lines.append(call if definition[1] == "void" else f"{definition[1]} ret = {call}")
    return "\n".join([*lines, f"return {place(witness['result'])};"])


class Calls:
    """A program that makes one of some calls, each in a process of its own, since GSL aborts on an error."""

    def __init__(self, compiler: Compiler, bodies: Sequence[str]) -> None:
        clang, code = f"clang-{compiler.llvm}", scratch("calls.o")
        functions = "\n".join(f"static double call{i}(void) {{\n{body}\n}}" for i, body in enumerate(bodies))
        output(clang, "-w", "-I", _tree() / "include", "-c", "-x", "c", "-", "-o", code,
               stdin=PROGRAM % (functions, ", ".join(f"call{i}" for i in range(len(bodies)))))
        self._programs = {flushes: scratch("calls") for flushes in (False, True)}
        for flushes, program in self._programs.items():
            # Linking with -ffast-math adds start-up code that flushes subnormal numbers to zero.
            output(clang, *["-ffast-math"] * flushes, code, "-ldl", "-o", program)

    def run(self, index: int, library: Path, flushes: bool = False) -> float | None:
        """The output, or None if the call does not return."""
        done = subprocess.run([self._programs[flushes], library, str(index)], capture_output=True, text=True)
        return None if done.returncode else float.fromhex(done.stdout.split()[-1])
