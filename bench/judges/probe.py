"""GSL in machine code, with a probe on each operation that can be ill conditioned; see probe.c."""
import ctypes
import enum
import functools
import hashlib
import json
import re
from pathlib import Path
from typing import NamedTuple

from .gsl_functions import Function
from .oracle import Point
from .toolchain import Compiler, load, output

OPERATIONS = "fadd fsub sin cos tan asin acos sinh cosh exp log log10 pow".split()
MAX_SITES = 1 << 16
MAX_INPUTS = 200_000
Pair = ctypes.c_double * 2


class Shape(enum.IntEnum):
    REAL = 0
    REAL_MODE = 1
    REAL_REAL = 2
    INT_REAL = 3


class Target(ctypes.Structure):
    _fields_ = [("code", ctypes.c_void_p), ("shape", ctypes.c_int), ("low", Pair), ("high", Pair)]


class Site(NamedTuple):
    file: str
    line: int
    column: int
    operation: str


class Result(NamedTuple):
    status: int
    value: float
    estimate: float  # GSL's own bound on the absolute error


def _instrument(ir: str) -> tuple[str, list[Site]]:
    """Rewrite textual IR to call probe_op, and list the sites by number."""
    arithmetic = re.compile(r"  (%\w+) = (fadd|fsub) double (\S+), (\S+), !dbg (!\d+)$")
    call = re.compile(rf"  (%\w+) = call double @({'|'.join(OPERATIONS[2:])})"
                      r"\(double noundef ([^,)]+)(?:, double noundef ([^,)]+))?\).*!dbg (!\d+)$")
    nodes: dict[str, str] = dict(re.findall(r"^(!\d+) = (.*)$", ir, re.M))

    def field(node: str, name: str) -> str:
        match = re.search(rf'\b{name}: "?([^,)"]+)', nodes[node])
        return match[1] if match else "0"

    sites: list[Site] = []
    lines = []
    for line in ir.splitlines():
        if match := arithmetic.match(line) or call.match(line):
            value, operation, a, b, place = match.groups()
            line = (f"  {value} = call double @probe_op(i32 {len(sites)}, i32 {OPERATIONS.index(operation)}, "
                    f"double {a}, double {b or 0.0}), !dbg {place}")
            file = Path(field(field(field(place, "scope"), "file"), "filename")).name
            sites.append(Site(file, int(field(place, "line")), int(field(place, "column")), operation))
        elif line.startswith("attributes"):
            line = line.replace(" optnone", "").replace(" noinline", "")  # the baseline runs at -O2
        lines.append(line)
    return "\n".join([*lines, "declare double @probe_op(i32, i32, double, double)\n"]), sites


class Probe:
    def __init__(self) -> None:
        compiler, source = Compiler(), Path(__file__).with_suffix(".c")
        module = compiler.library("gsl")
        version = hashlib.sha256(source.read_bytes() + Path(__file__).read_bytes()).hexdigest()[:8]
        library = module.with_name(f"probe-{version}.so")
        table = library.with_suffix(".json")
        if not table.exists():
            ir, sites = _instrument(output(f"llvm-dis-{compiler.llvm}", module, "-o", "-"))
            output(f"clang-{compiler.llvm}", "-O2", "-w", "-ffp-contract=off", "-fPIC", "-shared", "-Wl,-Bsymbolic",
                   source, "-x", "ir", "-", "-lm", "-o", library, stdin=ir)
            table.write_text(json.dumps(sites))
        self._sites = [Site(*site) for site in json.loads(table.read_text())]
        self._library = load(library)
        self._library.gsl_set_error_handler_off()
        self._site_numbers = (ctypes.c_int * MAX_SITES)()
        self._found = (Pair * MAX_INPUTS)()

    def _target(self, function: Function, library: ctypes.CDLL | None = None) -> object:
        low, high = zip(*function.ranges)
        if len(low) == 1:
            shape = Shape.REAL_MODE if function.takes_mode else Shape.REAL
        else:
            shape = Shape.INT_REAL if isinstance(low[0], int) else Shape.REAL_REAL
        code = ctypes.cast((library or self._library)[function.symbol], ctypes.c_void_p)
        return ctypes.byref(Target(code, shape, Pair(*low), Pair(*high)))

    def call(self, function: Function, point: Point, library: ctypes.CDLL | None = None) -> Result:
        """Run the function, from another build of GSL if one is given."""
        out = Pair()
        status = self._library.probe_call(self._target(function, library), Pair(*point), out)
        return Result(status, out[0], out[1])

    def bugs(self, function: Function, point: Point) -> set[Site]:
        """The operations that the paper's rule counts at this input."""
        count = self._library.probe_bugs(self._target(function), Pair(*point), self._site_numbers)
        return {self._sites[number] for number in self._site_numbers[:count]}

    def search(self, function: Function, seed: int) -> list[Point]:
        """The baseline: the inputs that the paper's method reports."""
        count = self._library.probe_search(self._target(function), ctypes.c_uint64(seed), self._found, MAX_INPUTS)
        return [function.point(pair[:]) for pair in self._found[:count]]


@functools.cache
def probe() -> Probe:
    return Probe()
