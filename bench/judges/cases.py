"""Score mgde-ir on functions with known exact results, replaying each witness on native code and in mpmath."""
import math
from argparse import Namespace

from . import manifest, oracle, product
from .manifest import Case
from .toolchain import Compiler

# A tenth of the threshold, since an exact formula may differ a little from the code run in real arithmetic.
RIGHT = oracle.THRESHOLD / 10


def _objection(case: Case, finding: product.Finding, witness: product.Witness) -> str | None:
    """Why this claim is false, if it is."""
    point = case.point(argument["value"] for argument in witness["arguments"])
    if not case.covers(point):
        return f"{point} is out of range"
    native = case.native(*point)
    if not product.same(native, case.returns.round(witness["computed"])):
        return f"at {point} native code gives {native!r}, not {witness['computed']}"
    true = oracle.careful_value(case.exact, point)
    if true is None:
        return f"at {point} mpmath finds no exact result to be wrong about"
    if math.isnan(native) or (true == 0 and native != 0):
        return None
    error = oracle.relative_error(native, true)
    if error <= RIGHT or native == case.returns.round(float(true)):
        return f"at {point} the result is right"
    if finding["kind"] == "unstable" and error < oracle.condition(case.exact, point, true) * case.returns.epsilon:
        return f"at {point} the function itself is ill conditioned"
    return None


def _judge(cases: list[Case], seed: int, options: Namespace) -> bool:
    found = blamed = false = unfinished = 0
    for case in cases:
        ranges = product.range_flags((parameter.low, parameter.high) for parameter in case.parameters)
        flags = ["-f", case.name, "--seed", str(seed), *ranges, *options.flags]
        report = product.analyze([case.module, *flags])[case.name]
        if report["status"] != "analyzed":
            unfinished += 1
            print(f"{case.name}: {report['status']}: {report.get('reason')}")
        lines = set()
        for finding, witness in product.claims(report):
            if objection := _objection(case, finding, witness):
                false += 1
                print(f"{case.name}: false {finding['kind']} finding: {objection}")
            elif finding["kind"] == "unstable":
                lines.add(finding["location"]["line"])
        if not case.faulty:
            continue
        found += bool(lines)
        if not lines:
            print(f"{case.name}: missed")
        elif case.lines and not lines & case.lines:
            print(f"{case.name}: blamed {sorted(lines)}, not one of {sorted(case.lines)}")
        else:
            blamed += 1
    faults = sum(case.faulty for case in cases)
    print(f"seed {seed}: {len(cases)} functions; found {found}/{faults}, right line {blamed}/{faults}, "
          f"{false} false findings, {unfinished} not analyzed")
    return not (false or unfinished or 100 * found < options.min_found * faults
                or 100 * blamed < options.min_blamed * faults)


def main(options: Namespace) -> bool:
    cases = manifest.read(options.manifest, Compiler(options.llvm, options.opt), options.only)
    return all([_judge(cases, seed, options) for seed in options.seeds])
