"""What each tuned rule of the search earns: mgde-ir is built without it, and measured again."""
import json
import os
import re
from argparse import Namespace
from pathlib import Path
from statistics import mean
from typing import TypedDict

from . import product
from .toolchain import BENCH, ROOT, Compiler, Failure, output, scratch


class Rule(TypedDict):
    """The text that a file has while the rule is on, and what switches it off."""
    name: str
    file: str
    on: str
    off: str


def _build_without(rule: Rule | None) -> Path:
    replaced = {}
    if rule:
        source, changed = ROOT / rule["file"], scratch("changed.go")
        if source.read_text().count(rule["on"]) != 1:
            raise Failure(f"{rule['file']} must hold {rule['on']!r} exactly once, for the rule {rule['name']}")
        changed.write_text(source.read_text().replace(rule["on"], rule["off"]))
        replaced[str(source)] = str(changed)
    overlay, binary = scratch("overlay.json"), scratch("weighed")
    overlay.write_text(json.dumps({"Replace": replaced}))
    output("go", "build", "-overlay", overlay, "-o", binary, "./cmd/mgde-ir", cwd=ROOT)
    return binary


def _bugs(options: Namespace, *flags: str) -> float:
    seeds = map(str, options.seeds)
    text = output(BENCH / "run", "gsl", *flags, "--llvm", options.llvm, "--opt", options.opt, "--seeds", *seeds)
    return mean(map(int, re.findall(r"^seed \d+: (\d+) bugs", text, re.M)))


def _unaided(options: Namespace) -> tuple[float, float]:
    """The functions with an unstable finding in a part of GSL with no ranges, and its millions of steps."""
    module = Compiler(options.llvm, options.opt).library("gsl")
    reports = [product.analyze([module, "--shard", "1/8", "--seed", str(seed)]).values() for seed in options.seeds]
    return (mean(sum(any(f["kind"] == "unstable" for f in entry["findings"]) for entry in r) for r in reports),
            mean(sum(entry.get("steps", 0) for entry in r) for r in reports) / 1e6)


def main(options: Namespace) -> bool:
    rules: list[Rule] = json.loads((BENCH / "rules.json").read_text())
    if unknown := set(options.rules) - {rule["name"] for rule in rules}:
        raise Failure(f"bench/rules.json has no rule {', '.join(sorted(unknown))}")
    print(f"{'without':20} {'bugs, 1':>8} {'bugs, 2':>8} {'unstable':>8} {'steps':>8}")
    for rule in [None, *(rule for rule in rules if not options.rules or rule["name"] in options.rules)]:
        os.environ["MGDE_IR"] = str(_build_without(rule))
        product.binary.cache_clear()
        figures = _bugs(options), _bugs(options, "--two"), *_unaided(options)
        print(f"{rule['name'] if rule else 'nothing':20}", *(f"{figure:8.1f}" for figure in figures), flush=True)
    return True
