"""Run mgde-ir and read its report. The binary is $MGDE_IR, or else built from this checkout."""
import functools
import json
import math
import os
import resource
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, NotRequired, TypedDict

from .toolchain import ROOT, Failure, output, scratch

Arguments = Sequence[str | Path]


class Argument(TypedDict):
    name: str
    value: str


class Parameter(TypedDict):
    name: str
    low: str
    high: str


class Scenario(TypedDict):
    name: str
    parameters: list[Parameter]


class Witness(TypedDict):
    arguments: list[Argument]
    result: str
    computed: str
    before: NotRequired[str]
    scenario: NotRequired[str]


class Location(TypedDict):
    file: str
    line: int


class Finding(TypedDict):
    kind: str
    level: str
    level_reason: NotRequired[str]
    location: Location
    witnesses: list[Witness]


class FunctionReport(TypedDict):
    symbol: str
    status: str
    reason: NotRequired[str]
    change: NotRequired[str]
    location: NotRequired[Location]
    parameters: NotRequired[list[Parameter]]
    scenarios: NotRequired[list[Scenario]]
    steps: NotRequired[int]
    findings: list[Finding]


Report = dict[str, FunctionReport]


class Seconds(NamedTuple):
    wall: float
    cpu: float


@functools.cache
def binary() -> str:
    if path := os.environ.get("MGDE_IR"):
        return path
    built = scratch("mgde-ir")
    output("go", "build", "-o", built, "./cmd/mgde-ir", cwd=ROOT)
    return str(built)


def run(arguments: Arguments, under: Arguments = (), command: str = "analyze") -> bytes:
    """The JSON that the command prints, unparsed so that timings leave the parsing out."""
    done = subprocess.run([*under, binary(), command, "--format", "json", *arguments], capture_output=True)
    if done.returncode or not done.stdout:
        raise Failure(f"mgde-ir exited with {done.returncode}: {done.stderr.decode(errors='replace').strip()[-500:]}")
    return done.stdout


def parse(text: bytes) -> Report:
    return {function["symbol"]: function for function in json.loads(text)["functions"]}


def analyze(arguments: Arguments) -> Report:
    return parse(run(arguments))


def analyze_with_memory(arguments: Arguments) -> tuple[Report, float]:
    """The report, and the peak resident memory in MB."""
    # Through GNU time, because Linux counts this interpreter's own peak in that of a direct child.
    record = scratch("peak")
    report = parse(run(arguments, under=["time", "-f", "%M", "-o", record]))
    return report, int(record.read_text()) * 1024 / 1e6


def timed(work: Callable[[], object]) -> Seconds:
    """The time that work takes, in this process and its children."""
    def cpu() -> float:
        uses = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(use.ru_utime + use.ru_stime for use in uses)

    start = Seconds(time.perf_counter(), cpu())
    work()
    return Seconds(time.perf_counter() - start.wall, cpu() - start.cpu)


def function_flags(symbols: Iterable[str]) -> list[str]:
    return [word for symbol in symbols for word in ("-f", symbol)]


def range_flags(ranges: Iterable[tuple[float, float]]) -> list[str]:
    return [word for i, (low, high) in enumerate(ranges, 1) for word in ("--arg", f"{i}={low}:{high}")]


def claims(function: FunctionReport) -> list[tuple[Finding, Witness]]:
    """Each claim that a result is wrong, up to the four witnesses that a finding may have."""
    return [(finding, witness) for finding in function["findings"] if finding["kind"] in ("unstable", "ill-conditioned")
            for witness in finding["witnesses"][:4]]


def same(a: float, b: float) -> bool:
    return a == b or (math.isnan(a) and math.isnan(b))
