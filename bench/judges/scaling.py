"""Time and memory on generated C, at a usual size and at ten times that."""
from argparse import Namespace
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

from . import product
from .toolchain import Compiler, scratch

FACTOR = 10


class Workload(NamedTuple):
    source: str
    flags: tuple[str, ...] = ()


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def many_functions(count: int) -> Workload:
    """Faulty and sound functions in turn, no two alike."""
    bodies = ["(exp({c} * x) - 1) / x", "log1p({c} * x * x)", "sqrt(x * x + {c}) - x", "sin(x) / ({c} + cos(x))"]
    return Workload("".join(f"double f{i}(double x) {{ return {bodies[i % len(bodies)].format(c=2 + i / count)}; }}\n"
                            for i in range(count)))


def many_operations(count: int) -> Workload:
    """One chain of four operations a line. It stays bounded, and each subtraction has a root of its own."""
    lines = count // 4
    chain = "".join(f"    y = 0.5 * y + sin(x - {1 + i / lines});\n" for i in range(lines))
    return Workload(f"double chain(double x)\n{{\n    double y = 0;\n{chain}    return y;\n}}\n")


def many_elements(count: int) -> Workload:
    return Workload("""double variance(const double *x, int n)
{
    double sum = 0, squares = 0;
    for (int i = 0; i < n; i++) {
        sum += x[i];
        squares += x[i] * x[i];
    }
    return (squares - sum * sum / n) / n;
}
""", ("--array-length", str(count)))


DIMENSIONS: list[tuple[str, Callable[[int], Workload], int]] = [
    ("functions", many_functions, 100), ("operations", many_operations, 200), ("array elements", many_elements, 8)]


def _measure(workload: Workload, options: Namespace) -> tuple[Cost, product.Report]:
    source = scratch("generated.c")
    source.write_text("#include <math.h>\n" + workload.source)
    arguments = [Compiler(options.llvm, options.opt).bitcode(source), *workload.flags, *options.flags]
    report, peak = product.analyze_with_memory(arguments)
    times = [product.timed(lambda: product.run(arguments)) for _ in range(options.repeats)]
    return Cost(median(t.wall for t in times), median(t.cpu for t in times), peak), report


def main(options: Namespace) -> bool:
    passed = True
    print(f"{'':22}{'wall s':>9}{'CPU s':>9}{'peak MB':>9}{'findings':>10}  analyzed")
    for name, generate, usual in DIMENSIONS:
        costs = []
        for size in usual, FACTOR * usual:
            cost, report = _measure(generate(size), options)
            costs.append(cost)
            analyzed = sum(entry["status"] == "analyzed" for entry in report.values())
            findings = sum(len(entry["findings"]) for entry in report.values())
            passed &= 0 < analyzed == len(report)  # a search that gives up is cheap at any size
            print(f"{f'{size} {name}':22}{cost.wall:9.3f}{cost.cpu:9.3f}{cost.megabytes:9.0f}{findings:10}"
                  f"  {analyzed}/{len(report)}")
        print(f"{'  growth':22}" + "".join(f"{large / small:8.1f}x" for small, large in zip(*costs)))
    return passed
