"""A list of C functions with known exact results, such as testdata/faults/cases.json.

Each entry has "function", "returns", "params" (name, type and range), "exact" (a Python expression over mpmath,
which is run: trust a manifest as you would a script), "expect" ("error" or "clean"), and either "file", beside
the manifest, or "library", for bench/build-module. One that expects an error adds the "lines" that may be blamed
and a "witness" in hexadecimal floats.
"""
import ctypes
import functools
import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mpmath

from .oracle import Formula, Point
from .toolchain import Compiler, Failure


@dataclass(frozen=True)
class Scalar:
    ctype: type[ctypes.c_double] | type[ctypes.c_float] | type[ctypes.c_int]
    epsilon: float = 0
    least_normal: float = 0
    largest: float = 0

    @property
    def is_integer(self) -> bool:
        return self.ctype is ctypes.c_int

    def round(self, value: float | str) -> float:
        if self.is_integer:
            return int(value)
        return ctypes.c_float(float(value)).value if self.ctype is ctypes.c_float else float(value)


SCALARS = {"double": Scalar(ctypes.c_double, 2.0 ** -53, sys.float_info.min, sys.float_info.max),
           "float": Scalar(ctypes.c_float, 2.0 ** -24, 2.0 ** -126, float.fromhex("0x1.fffffep127")),
           "int": Scalar(ctypes.c_int)}


@dataclass(frozen=True)
class Parameter:
    scalar: Scalar
    low: float
    high: float


@dataclass(frozen=True)
class Case:
    name: str
    module: Path
    native: Callable[..., float]
    exact: Formula
    returns: Scalar
    parameters: list[Parameter]
    faulty: bool
    lines: set[int]
    witness: Point

    def point(self, values: Iterable[float | str]) -> Point:
        return tuple(parameter.scalar.round(value) for parameter, value in zip(self.parameters, values))

    def covers(self, point: Point) -> bool:
        return len(point) == len(self.parameters) and all(p.low <= x <= p.high for p, x in zip(self.parameters, point))


@functools.cache
def _compiled(compiler: Compiler, source: Path | str) -> tuple[Path, ctypes.CDLL]:
    module = compiler.bitcode(source) if isinstance(source, Path) else compiler.library(source)
    return module, compiler.native(module)


def _case(entry: dict[str, Any], folder: Path, compiler: Compiler) -> Case:
    module, library = _compiled(compiler, entry.get("library") or folder / entry["file"])
    scalars = [SCALARS[p["type"]] for p in entry["params"]]
    returns = SCALARS[entry["returns"]]
    prototype = ctypes.CFUNCTYPE(returns.ctype, *(scalar.ctype for scalar in scalars))
    names = ", ".join(p["name"] for p in entry["params"])
    return Case(
        name=entry["function"],
        module=module,
        native=prototype((entry["function"], library)),
        exact=eval(f"lambda {names}: {entry['exact']}", dict(vars(mpmath))),
        returns=returns,
        parameters=[Parameter(s, *map(s.round, p["range"])) for s, p in zip(scalars, entry["params"])],
        faulty=entry["expect"] == "error",
        lines=set(entry.get("lines", [])),
        witness=tuple(int(x) if s.is_integer else float.fromhex(x) for s, x in zip(scalars, entry.get("witness", []))))


def read(path: Path, compiler: Compiler, only: str | None) -> list[Case]:
    try:
        cases = [_case(entry, path.parent, compiler) for entry in json.loads(path.read_text())
                 if only in (None, entry["function"])]
    except (AttributeError, KeyError, SyntaxError, TypeError, ValueError) as error:
        raise Failure(f"{path}: not a list of cases: {error!r}") from error
    if not cases:
        raise Failure(f"{path}: no case" + (f" is named {only}" if only else "s"))
    return cases
