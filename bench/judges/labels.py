"""Check a manifest's labels without mgde-ir: each witness shows a fault, and sampling finds none in sound code."""
import math
import random
from argparse import Namespace
from collections.abc import Iterator

from . import manifest, oracle
from .manifest import Case, Parameter
from .oracle import Point
from .toolchain import Compiler

UNSTABLE = 1000  # how many times an error must exceed what conditioning explains
UNIFORM_SAMPLES = 2000


def _error(case: Case, point: Point) -> float | None:
    """The relative error; 0 where the true value is no normal number, and None where mpmath has no answer."""
    true = oracle.true_value(case.exact, point)
    if true is None:
        return None
    if true and not case.returns.least_normal <= abs(true) <= case.returns.largest:
        return 0
    return oracle.relative_error(case.native(*point), true)


def _explained(case: Case, point: Point) -> float:
    """The relative error that conditioning explains: by the derivative, or by moving each argument two ulps."""
    true = oracle.careful_value(case.exact, point)
    if not true:
        return 0
    moved = 0.0
    for i, parameter in enumerate(case.parameters):
        neighbours = (case.point([*point[:i], point[i] * (1 + k * parameter.scalar.epsilon), *point[i + 1:]])
                      for k in (-4, 4))
        moved += max(float(abs((oracle.careful_value(case.exact, x) or true) / true - 1)) for x in neighbours)
    return max(moved, oracle.condition(case.exact, point, true) * case.returns.epsilon)


def _uniform(parameter: Parameter, rng: random.Random) -> float:
    if parameter.scalar.is_integer:
        return rng.randint(int(parameter.low), int(parameter.high))
    return rng.uniform(parameter.low, parameter.high)


def _beside(x: float, rng: random.Random) -> float:
    return x if rng.random() < 0.2 else x * (1 + rng.choice((-1, 1)) * 2 ** -rng.uniform(0, 54))


def _awkward(parameter: Parameter, earlier: list[float], rng: random.Random) -> float:
    """A value of any magnitude, or beside a range's end, a round number or a tie with the earlier arguments."""
    least = max(parameter.low, 2 * parameter.scalar.least_normal * parameter.scalar.epsilon) or 1
    most = max(abs(parameter.low), abs(parameter.high))
    while True:
        plain = _uniform(parameter, rng)
        choices = [plain, 0.0, rng.choice((-1, 1)) * 2 ** rng.uniform(math.log2(least), math.log2(most)),
                   _beside(rng.choice((parameter.low, parameter.high)), rng), _beside(round(plain * 8) / 8, rng)]
        if earlier:
            other = rng.choice(earlier)
            ties = other, -other, -sum(earlier), other + math.pi, 1 / (other or 1), other * rng.randint(2, 9)
            choices += [_beside(other, rng), _beside(rng.choice(ties), rng)]
        if parameter.low <= (x := rng.choice(choices)) <= parameter.high:
            return x


def _dangerous_points(case: Case, witness: Point, rng: random.Random) -> Iterator[Point]:
    """Awkward points, and points around the faulty twin's witness, without end."""
    while True:
        values: list[float] = []
        around_witness = witness and rng.random() < 0.3
        for i, parameter in enumerate(case.parameters):
            near = around_witness and rng.random() < 0.9
            values.append(_beside(witness[i], rng) if near else _awkward(parameter, values, rng))
        if case.covers(point := case.point(values)):
            yield point


def _check_faulty(case: Case, rng: random.Random) -> bool:
    if not case.covers(case.witness):
        print(f"{case.name}: BAD: no witness within the ranges")
        return False
    error, explained = _error(case, case.witness) or 0, _explained(case, case.witness)
    holds = error > max(oracle.THRESHOLD, UNSTABLE * explained)
    samples = (case.point(_uniform(p, rng) for p in case.parameters) for _ in range(UNIFORM_SAMPLES))
    hits = sum((_error(case, point) or 0) > oracle.THRESHOLD for point in samples)
    print(f"{case.name}: {'' if holds else 'BAD: '}witness wrong by {error:.2g}, conditioning explains "
          f"{explained:.2g}; wrong at {hits} of {UNIFORM_SAMPLES} uniform samples")
    return holds


def _check_sound(case: Case, witness: Point, samples: int, rng: random.Random) -> bool:
    worst, judged = 0.0, 0
    for _, point in zip(range(samples), _dangerous_points(case, witness, rng)):
        if (error := _error(case, point)) is None:
            continue
        if error > oracle.THRESHOLD and error > _explained(case, point):
            print(f"{case.name}: BAD: wrong by {error:.2g} at {point}")
            return False
        worst, judged = max(worst, error), judged + 1
    holds = 2 * judged > samples
    print(f"{case.name}: {'' if holds else 'BAD: '}worst error {worst:.2g}; {judged} of {samples} samples judged")
    return holds


def main(options: Namespace) -> bool:
    cases = manifest.read(options.manifest, Compiler(options.llvm, options.opt), options.only)
    witnesses = {case.name + "_fixed": case.witness for case in cases}
    held = 0
    for case in cases:
        rng = random.Random(case.name)
        if case.faulty:
            held += _check_faulty(case, rng)
        else:
            held += _check_sound(case, witnesses.get(case.name, ()), options.samples, rng)
    print(f"{held}/{len(cases)} labels hold")
    return held == len(cases)
