"""Score any tool's inputs by the MGDE paper's rule, with the true value taken at the exact double."""
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from . import oracle
from .gsl_functions import Function
from .oracle import Point
from .probe import Site, probe
from .toolchain import Compiler

ADMITTED_ERROR = 1e-6  # from this estimate up, GSL has owned up to the error
Errors = dict[str, float | None]


@contextmanager
def remembered_errors() -> Iterator[Errors]:
    """Relative errors from earlier runs, saved again on the way out: mpmath takes most of a first run's time."""
    path = Compiler().library("gsl").with_name("gsl-errors.json")
    errors: Errors = json.loads(path.read_text()) if path.exists() else {}
    try:
        yield errors
    finally:
        part = path.with_suffix(".part")
        part.write_text(json.dumps(errors))
        part.replace(path)


@dataclass
class Score:
    errors: Errors
    true: int = 0  # inputs at which GSL is wrong
    false: int = 0
    unjudged: int = 0
    bugs: dict[str, set[Site]] = field(default_factory=dict)  # by function, at true inputs that GSL does not own up to

    def add(self, function: Function, point: Point) -> float | None:
        """Count an input, and return the relative error there if it can be judged."""
        result = probe().call(function, point)
        error = None if result.status else self._error(function, point, result.value)
        if error is None:
            self.unjudged += 1
        elif error <= oracle.THRESHOLD:
            self.false += 1
        else:
            self.true += 1
            if result.estimate < ADMITTED_ERROR:
                self.bugs.setdefault(function.name, set()).update(probe().bugs(function, point))
        return error

    def _error(self, function: Function, point: Point, value: float) -> float | None:
        key = f"{function.name}{point} = {value!r}"
        if key not in self.errors:
            true = oracle.true_value(function.exact, point)
            judged = true is not None and (not true or sys.float_info.min <= abs(true) <= sys.float_info.max)
            self.errors[key] = oracle.relative_error(value, true) if judged else None
        return self.errors[key]

    @property
    def bug_count(self) -> int:
        return sum(map(len, self.bugs.values()))

    def reaches(self, bugs: int, functions: int, percent_true: float) -> bool:
        """An input that cannot be judged counts as half a false one."""
        return (self.bug_count >= bugs and len(self.bugs) >= functions
                and 100 * self.true >= percent_true * (self.true + self.false + self.unjudged / 2))

    def __str__(self) -> str:
        judged = self.true + self.false
        return (f"{self.bug_count} bugs in {len(self.bugs)} functions; {self.true}/{judged} inputs true "
                f"({100 * self.true / max(judged, 1):.1f}%), {self.unjudged} unjudged")
