"""The whole mgde-ir process on the 88 GSL functions, beside the baseline's search alone."""
from argparse import Namespace
from collections.abc import Sequence
from statistics import median

from . import gsl, product
from .gsl_functions import ONE_ARGUMENT, Function
from .probe import probe
from .product import Seconds
from .toolchain import Compiler


def _summary(times: list[Seconds]) -> str:
    return f"wall {median(t.wall for t in times):.3f} s, CPU {median(t.cpu for t in times):.3f} s"


def main(options: Namespace) -> bool:
    module = Compiler(options.llvm, options.opt).library("gsl")
    native = probe()

    def time_product(functions: Sequence[Function], seed: int) -> Seconds:
        return product.timed(lambda: product.run(gsl.arguments(module, functions, seed, options.flags)))

    def time_baseline(seed: int) -> Seconds:
        return product.timed(lambda: [native.search(function, seed) for function in ONE_ARGUMENT])

    # This run also builds the binary and warms the file cache.
    report, peak = product.analyze_with_memory(gsl.arguments(module, ONE_ARGUMENT, 1, options.flags))
    analyzed = sum(entry["status"] == "analyzed" for entry in report.values())

    # In turns, so that a change in the machine's load falls on both.
    pairs = [(time_product(ONE_ARGUMENT, seed), time_baseline(seed)) for seed in range(1, options.repeats + 1)]
    wall_ratio = median(ours.wall / theirs.wall for ours, theirs in pairs)
    cpu_ratio = median(ours.cpu / theirs.cpu for ours, theirs in pairs)
    print(f"mgde-ir:  {_summary([ours for ours, _ in pairs])} ({analyzed}/{len(ONE_ARGUMENT)} analyzed)")
    print(f"baseline: {_summary([theirs for _, theirs in pairs])}")
    print(f"ratio to the baseline: wall {wall_ratio:.2f}, CPU {cpu_ratio:.2f} (medians over {len(pairs)} seeds)")
    print(f"peak memory: {peak:.0f} MB")

    whole = median(ours.wall for ours, _ in pairs)
    alone = {f.name: median(time_product([f], seed).wall for seed in (1, 2, 3)) for f in ONE_ARGUMENT}
    slowest = max(alone, key=alone.__getitem__)
    for label, wall in ("median", median(alone.values())), (f"slowest ({slowest})", alone[slowest]):
        print(f"one function alone, {label}: wall {wall:.3f} s, {wall / whole:.0%} of the whole run")
    return analyzed == len(ONE_ARGUMENT) and wall_ratio <= float(options.max_ratio)
