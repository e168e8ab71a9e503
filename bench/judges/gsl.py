"""Bugs found in GSL's special functions, by mgde-ir, the baseline or another tool."""
import json
import math
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path

from . import oracle, product
from .gsl_functions import ONE_ARGUMENT, TWO_ARGUMENTS, Function
from .gsl_score import Score, remembered_errors
from .oracle import Point
from .probe import probe
from .toolchain import Compiler, Failure

# Given a seed: the inputs reported for each function's name, and any faults in the report itself.
Search = Callable[[int], tuple[dict[str, list[Point]], list[str]]]


def arguments(module: Path, functions: Sequence[Function], seed: int, flags: Sequence[str]) -> product.Arguments:
    """The arguments of one mgde-ir run over functions that share their ranges."""
    chosen = product.function_flags(function.symbol for function in functions)
    if len(functions[0].ranges) > 1:
        chosen += product.range_flags(functions[0].ranges)
    if any(function.takes_mode for function in functions):
        chosen += ["--arg", "mode=0"]
    return [module, "--seed", str(seed), "--result", "result.val", "--where", "ret == 0 && result.err < 1e-6",
            *chosen, *flags]


def _product_search(functions: list[Function], options: Namespace) -> Search:
    compiler = Compiler(options.llvm, options.opt)
    module = compiler.library("gsl")
    native = compiler.native(module)
    native.gsl_set_error_handler_off()
    batches = [[function] for function in functions] if options.two else [functions]

    def search(seed: int) -> tuple[dict[str, list[Point]], list[str]]:
        report: product.Report = {}
        for batch in batches:
            report |= product.analyze(arguments(module, batch, seed, options.flags))
        inputs: dict[str, list[Point]] = {function.name: [] for function in functions}
        faults = []
        for function in functions:
            entry = report[function.symbol]
            if entry["status"] != "analyzed":
                faults.append(f"{function.name}: {entry['status']}: {entry.get('reason')}")
            for _, witness in product.claims(entry):
                point = function.point([float(argument["value"]) for argument in witness["arguments"]])
                value = probe().call(function, point, native).value
                if not product.same(float(witness["computed"]), value):
                    faults.append(f"{function.name}{point}: computed {witness['computed']}, native {value!r}")
                inputs[function.name].append(point)
        return inputs, faults

    return search


def _listed_inputs(functions: list[Function], path: Path) -> dict[str, list[Point]]:
    try:
        listed = json.loads(path.read_text())
        return {function.name: [(x,) for x in map(float.fromhex, listed.get(function.symbol, [])) if math.isfinite(x)]
                for function in functions}
    except (AttributeError, TypeError, ValueError) as error:
        raise Failure(f"{path}: not lists of hexadecimal floats by symbol: {error}") from error


def _search(functions: list[Function], options: Namespace) -> Search:
    if options.baseline:
        return lambda seed: ({function.name: probe().search(function, seed) for function in functions}, [])
    if options.inputs:
        inputs = _listed_inputs(functions, options.inputs)
        return lambda seed: (inputs, [])
    return _product_search(functions, options)


def main(options: Namespace) -> bool:
    functions = TWO_ARGUMENTS if options.two else ONE_ARGUMENT
    search = _search(functions, options)
    claims_are_confirmed = not (options.baseline or options.inputs)
    passed = True
    for seed in options.seeds:
        inputs, faults = search(seed)
        with remembered_errors() as errors:
            score = Score(errors)
            for function in functions:
                for point in dict.fromkeys(inputs[function.name]):
                    error = score.add(function, point)
                    if claims_are_confirmed and error is not None and error <= oracle.THRESHOLD:
                        print(f"not confirmed by mpmath: {function.name}{point}, relative error {error:.2g}")
        if options.verbose:
            for name, sites in score.bugs.items():
                print(f"{name:22}", *sorted(f"{site.file}:{site.line}:{site.column}" for site in sites))
        for fault in faults:
            print(fault)
        print(f"seed {seed}: {score}" + (f", {len(faults)} faults" if faults else ""))
        passed &= not faults and score.reaches(options.min[0], options.min[1], options.min_true)
    return passed
