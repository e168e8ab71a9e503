"""True values and condition numbers, from mpmath."""
import signal
from collections.abc import Callable
from typing import Any, TypeAlias

from mpmath import mp, mpf

Real: TypeAlias = Any  # mpmath publishes no types
Formula: TypeAlias = Callable[..., Real]
Point = tuple[float, ...]  # an integer argument is an int

THRESHOLD = 1e-3  # the relative error above which a result is wrong


def _expire(*_: object) -> None:
    raise TimeoutError


def true_value(formula: Formula, point: Point, bits: int = 160, seconds: float = 2) -> Real | None:
    """The real part of the formula, or None where two precisions do not agree within the CPU time allowed."""
    spread = max(abs(mp.mag(x)) if x else 0 for x in point)
    signal.signal(signal.SIGPROF, _expire)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        values = []
        for extra in (0, 80):
            with mp.workprec(bits + 3 * spread + extra):
                values.append(mp.re(formula(*(x if isinstance(x, int) else mpf(x) for x in point))))
        rough, fine = values
        return fine if mp.isfinite(fine) and abs(rough - fine) <= abs(fine) * 1e-20 else None
    except (TimeoutError, ArithmeticError, ValueError, mp.NoConvergence):
        return None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def careful_value(formula: Formula, point: Point) -> Real | None:
    """true_value, first with enough bits to span every double's exponent."""
    wide = true_value(formula, point, bits=2400, seconds=1)
    return true_value(formula, point, bits=300) if wide is None else wide


def condition(formula: Formula, point: Point, true: Real) -> float:
    """The sum of the formula's condition numbers in its floating-point arguments."""
    def nudged(i: int) -> Formula:
        return lambda *x: formula(*x[:i], x[i] * (1 + mpf(2) ** -100), *x[i + 1:])

    with mp.workprec(400):
        moved = (careful_value(nudged(i), point) for i, x in enumerate(point) if isinstance(x, float) and x)
        return float(sum(abs((value or true) / true - 1) for value in moved) * 2 ** 100)


def relative_error(computed: float, true: Real) -> float:
    if mp.isnan(computed):
        return float("inf")
    return float(abs((computed - true) / true)) if true else float(computed != 0)
