"""CIGEN's experiment (ICS 2024): GSL's special functions against their build with -O3 -ffast-math."""
import math
from argparse import Namespace
from collections import Counter
from pathlib import Path

from . import product
from .gsl_calls import Calls, in_c
from .gsl_functions import ONE_ARGUMENT
from .toolchain import Compiler

KINDS = "changed", "worse", "better"
Value = float | None  # None if the call aborts


def _same(a: Value, b: Value) -> bool:
    return a is b if a is None or b is None else a.hex() == b.hex()


def _gap(a: Value, b: Value) -> float:
    if _same(a, b):
        return 0
    return math.inf if a is None or b is None or not (math.isfinite(a) and math.isfinite(b)) else abs(a - b)


def _count(report: product.Report) -> None:
    changes = Counter(function["change"] for function in report.values())
    unfinished = Counter(function["status"] for function in report.values())
    print(f"{len(report)} functions: " + ", ".join(f"{count} {change}" for change, count in changes.most_common())
          + f"; {unfinished['incomplete']} incomplete, {unfinished['skipped']} skipped")
    found = {(symbol, f["kind"], f["level"]) for symbol, function in report.items() for f in function["findings"]
             if f["kind"] in KINDS}
    parting = {symbol for symbol, _, _ in found}
    warned = {symbol for symbol, _, level in found if level == "warning"}
    print(f"results part in {len(parting)} functions, {len(warned)} with a warning; "
          f"in {sum(f.symbol in parting for f in ONE_ARGUMENT)} of the {len(ONE_ARGUMENT)} with one argument")
    for (kind, level), count in sorted(Counter(entry[1:] for entry in found).items()):
        print(f"{count:5} have a {level} that is {kind}")


def _replay(report: product.Report, compiler: Compiler, old: Path, new: Path, verbose: bool) -> bool:
    claims = [(function, finding, witness) for function in report.values() for finding in function["findings"]
              if finding["kind"] in KINDS for witness in finding["witnesses"]]
    callable_claims = [(*claim, body) for claim in claims if (body := in_c(claim[0], claim[2]))]
    calls = Calls(compiler, [claim[-1] for claim in callable_claims])
    plain, fast, literal = compiler.shared(old), compiler.shared(new, "-O3", "-ffast-math"), compiler.shared(new)
    causes: Counter[str] = Counter()
    parted = set()
    differing = old_misses = 0
    for i, (function, finding, witness, _) in enumerate(callable_claims):
        before, computed = (float(text) if text else None for text in (witness.get("before"), witness["computed"]))
        native_old, native_new = calls.run(i, plain), calls.run(i, fast, flushes=True)
        differs = _gap(native_old, native_new) >= _gap(before, computed) / 2 and not _same(native_old, native_new)
        if differs:
            differing += 1
            parted.add(function["symbol"])
        if not _same(native_old, before):
            cause = "the old build gives another result"
            old_misses += 1
        elif _same(native_new, computed):
            cause = ""
        elif _same(calls.run(i, fast), computed):
            cause = "the new build agrees unless it flushes to zero"
        elif _same(calls.run(i, literal), computed):
            cause = "the new build agrees if its back end does not optimise"
        else:
            cause = "the new build gives another result"
        causes[cause] += 1
        if cause and verbose:
            arguments = ", ".join(argument["value"] for argument in witness["arguments"])
            print(f"{function['symbol']}({arguments}) {witness['result']}, {finding['kind']} {finding['level']}: "
                  f"{before}, then {computed}; native {native_old}, then {native_new}: {cause}"
                  + "; no such gap" * (not differs))
    print(f"{len(claims)} witnesses, of which {len(callable_claims)} call a public function with plain data")
    print(f"{differing:5} part natively by at least half the claimed gap, in {len(parted)} functions")
    print(f"{causes.pop('', 0):5} give both results bit for bit")
    for cause, count in causes.most_common():
        print(f"{count:5} do not: {cause}")
    return old_misses == 0  # only -ffast-math leaves the back end free


def main(options: Namespace) -> bool:
    compiler = Compiler(options.llvm, options.opt)
    old, new = compiler.library("gsl"), Compiler(options.llvm, "O3").library("gsl", "-ffast-math")
    in_time = True
    if options.report:
        texts = [options.report.read_bytes()]
    else:
        texts = []
        product.binary()
        comparing = product.timed(lambda: texts.append(product.run([old, new, *options.flags], command="compare")))
        if options.keep:
            options.keep.write_bytes(texts[0])
        analysing = product.timed(lambda: product.run([old, *options.flags]))
        print(f"wall {comparing.wall:.1f} s, CPU {comparing.cpu:.1f} s, {comparing.cpu / analysing.cpu:.2f} times "
              f"analyze on the old module ({analysing.cpu:.1f} s)")
        in_time = comparing.cpu <= float(options.max_ratio) * analysing.cpu
    report = product.parse(texts[0])
    _count(report)
    return _replay(report, compiler, old, new, options.verbose) and in_time
