"""The command line. It imports a mode only after checking for its tools, so that --help needs none of them."""
import argparse
import importlib
import importlib.util
import math
import os
import platform
import re
import shlex
import shutil
import sys
from pathlib import Path

from .toolchain import ROOT, Failure

DESCRIPTION = """Measure mgde-ir against native code and mpmath. With no mode, print every figure in docs/benchmarks.md.
Arguments after -- go to mgde-ir."""
EPILOG = """mgde-ir is built from this checkout unless $MGDE_IR names a binary. GSL, musl and the projects come from
Debian's source packages, and are built once into ${XDG_CACHE_HOME:-~/.cache}/mgde-bench.
Exit status: 0 passed, 1 a check or a limit failed, 2 could not measure."""
EVERY_FIGURE = [
    "gsl --seeds 1 2 3 4 5", "gsl --seeds 1 2 3 4 5 -- --method paper", "gsl --seeds 1 2 3 4 5 --baseline",
    "gsl --two --seeds 1 2 3", "gsl --two --seeds 1 2 3 --baseline", "gsl --llvm 22 --opt O2", "gsl --llvm 14",
    "cases --seeds 1 2 3 4 5", "cases bench/musl.json", "library gsl", "library musl", "speed", "evaluation",
    "coverage", "scaling", "compare", "projects"]
DEBIAN_PYTHON = "/usr/bin/python3"


def _positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("bench/run", description=DESCRIPTION, epilog=EPILOG,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    modes = parser.add_subparsers(dest="mode", title="modes (each has --help)", metavar="MODE")

    def mode(name: str, summary: str) -> argparse.ArgumentParser:
        added = modes.add_parser(name, help=summary, description=summary)
        added.add_argument("--llvm", default="19", metavar="N", help="compile with clang-N (default: 19)")
        added.add_argument("--opt", default="O0", choices=["O0", "O1", "O2", "O3"], help="default: O0")
        return added

    gsl = mode("gsl", "bugs found in GSL's special functions, by the MGDE paper's rule")
    searcher = gsl.add_mutually_exclusive_group()
    searcher.add_argument("--baseline", action="store_true", help="score the paper's method on native code instead")
    searcher.add_argument("--inputs", type=Path, metavar="JSON",
                          help="score another tool's inputs instead: lists of hexadecimal floats by symbol")
    gsl.add_argument("--two", action="store_true", help="the 18 two-argument functions, not the 88 one-argument ones")
    gsl.add_argument("--min", type=int, nargs=2, default=[0, 0], metavar=("BUGS", "FUNCTIONS"), help="fail below these")
    gsl.add_argument("--min-true", type=float, default=0, metavar="PERCENT", help="fail if fewer inputs are true")
    gsl.add_argument("-v", "--verbose", action="store_true", help="list each function's bugs")

    cases = mode("cases", "faults found, lines blamed and false findings, on functions with known exact results")
    cases.add_argument("--min-found", type=float, default=100, metavar="PERCENT", help="default: 100")
    cases.add_argument("--min-blamed", type=float, default=0, metavar="PERCENT", help="default: 0")

    labels = mode("labels", "check the cases themselves against mpmath, without mgde-ir")
    labels.add_argument("--samples", type=_positive, default=5000, help="per sound function (default: 5000)")

    speed = mode("speed", "time beside the baseline, peak memory, and one function beside the whole run")
    speed.add_argument("--max-ratio", type=float, default=math.inf, help="fail above this wall-time ratio")

    library = mode("library", "a whole library with no flags: warnings, time beside the compiler's, memory, the cache")
    library.add_argument("name", choices=["gsl", "musl"])
    library.add_argument("--max-ratio", type=float, default=math.inf, help="fail above this ratio of CPU times")

    projects = mode("projects", "whole projects: CPU time by phase beside their builds, memory, the cache")
    projects.add_argument("names", nargs="*", metavar="NAME", help="names from bench/projects.json (default: all)")
    projects.add_argument("--max-ratio", type=float, default=math.inf, help="fail above this many builds")

    compare = mode("compare", "GSL against its -O3 -ffast-math build: results that part, their native replay, time")
    compare.add_argument("--max-ratio", type=float, default=math.inf, help="fail above this ratio of CPU times")
    compare.add_argument("--keep", type=Path, metavar="JSON", help="save the report")
    compare.add_argument("--report", type=Path, metavar="JSON", help="judge this saved report, and time nothing")
    compare.add_argument("-v", "--verbose", action="store_true", help="list the witnesses that do not replay")

    evaluation = mode("evaluation", "the interpreter's bits and speed beside native code, on the 88 GSL functions")
    evaluation.add_argument("--samples", type=_positive, default=10000, help="per function (default: 10000)")
    evaluation.add_argument("--max-ratio", type=float, default=math.inf, help="fail above this ratio to native -O2")
    evaluation.add_argument("-v", "--verbose", action="store_true", help="list each function's times")

    coverage = mode("coverage", "the share of all GSL special functions that end analyzed, and the rest by reason")
    coverage.add_argument("--min-analyzed", type=float, default=0, metavar="PERCENT", help="fail below this")

    scaling = mode("scaling", "time and memory at ten times the functions, operations and array elements")

    weigh = mode("weigh", "what each tuned rule of the search earns, by building mgde-ir without it")
    weigh.add_argument("rules", nargs="*", metavar="RULE", help="names from bench/rules.json (default: all)")

    for seeded in gsl, cases, weigh:
        seeded.add_argument("--seeds", type=int, nargs="+", default=[1], metavar="N", help="default: 1")
    for listed in cases, labels:
        listed.add_argument("manifest", type=Path, nargs="?", default=ROOT / "testdata/faults/cases.json",
                            help="default: testdata/faults/cases.json; bench/musl.json lists an accurate libm")
        listed.add_argument("--only", metavar="FUNCTION", help="just this case")
    for timed in speed, scaling:
        timed.add_argument("--repeats", type=_positive, default=7, help="runs to take the median of (default: 7)")
    return parser


def _parse(words: list[str]) -> argparse.Namespace:
    split = words.index("--") if "--" in words else len(words)
    parser = _parser()
    options = parser.parse_args(words[:split])
    options.flags = words[split + 1:]
    if options.mode == "gsl" and options.inputs and options.two:
        parser.error("--inputs takes one-argument functions only")
    if options.mode == "evaluation" and options.flags:
        parser.error("evaluation does not run mgde-ir, so it takes no arguments for it")
    if options.mode is None and options.flags:
        parser.error("arguments for mgde-ir need a mode")
    return options


def _require_tools(runs: list[argparse.Namespace]) -> None:
    packages = {"make": "make", "xz": "xz-utils", "time": "time"}
    for version in {"19", *(options.llvm for options in runs)}:
        packages |= {f"clang-{version}": f"clang-{version}", f"llvm-link-{version}": f"llvm-{version}"}
    missing = sorted(package for program, package in packages.items() if not shutil.which(program))
    if not importlib.util.find_spec("mpmath"):
        # Debian's package serves only Debian's interpreter, which may not be the first on PATH.
        if sys.executable != DEBIAN_PYTHON and os.path.exists(DEBIAN_PYTHON):
            os.execv(DEBIAN_PYTHON, [DEBIAN_PYTHON, *sys.argv])
        missing.append("python3-mpmath")
    if missing:
        raise Failure("tools are missing; on Debian 12, run\n"
                      f"  sudo apt-get install --no-install-recommends {' '.join(missing)}")


def _run(options: argparse.Namespace) -> bool:
    return bool(importlib.import_module(f"{__package__}.{options.mode}").main(options))


def _run_everything() -> bool:
    runs = {command: _parse(shlex.split(command)) for command in EVERY_FIGURE}
    _require_tools(list(runs.values()))
    os.chdir(ROOT)
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
          + " ".join(platform.libc_ver()))
    passed = True
    for command, options in runs.items():
        print(f"\n$ bench/run {command}", flush=True)
        passed &= _run(options)
    return passed


def main() -> int:
    options = _parse(sys.argv[1:])
    if binary := os.environ.get("MGDE_IR"):
        os.environ["MGDE_IR"] = os.path.abspath(shutil.which(binary) or binary)
    try:
        if options.mode is None:
            return 0 if _run_everything() else 1
        _require_tools([options])
        return 0 if _run(options) else 1
    except (Failure, OSError) as error:
        print(f"bench/run: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
