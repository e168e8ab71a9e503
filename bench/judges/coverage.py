"""The share of all GSL special functions with scalar arguments whose search runs its course."""
import re
import textwrap
from argparse import Namespace
from collections import defaultdict
from pathlib import Path

from . import product
from .toolchain import BENCH, Compiler, output

SCALARS = {"double", "int", "unsigned int", "gsl_mode_t"}
OUTPUTS = {"gsl_sf_result *", "gsl_sf_result_e10 *", "double *"}


def _type_of(parameter: str) -> str:
    """The declaration without const and the name. An array keeps its brackets, and so matches no known type."""
    words = re.findall(r"\w+|\S", parameter)
    return " ".join(word for word in words[:-1] if word != "const")


def scalar_functions() -> dict[str, list[str]]:
    """The parameter types of each function, from GSL's headers so that mgde-ir does not choose its own test.

    Only the form that returns a status counts: the one that returns the value is a wrapper around it.
    """
    folder = Path(output(BENCH / "debian-source", "gsl").strip()) / "specfunc"
    headers = "".join(header.read_text(encoding="latin-1") for header in sorted(folder.glob("gsl_sf_*.h")))
    code = re.sub(r"/\*.*?\*/", "", headers, flags=re.S)
    declared = {symbol: [_type_of(parameter) for parameter in parameters.split(",")]
                for symbol, parameters in re.findall(r"\bint\s+(gsl_sf_\w+)\s*\(([^)]*)\)\s*;", code)}
    return {symbol: types for symbol, types in declared.items()
            if types[0] in SCALARS and types[-1] in OUTPUTS and {*types} <= SCALARS | OUTPUTS and "array" not in symbol}


def main(options: Namespace) -> bool:
    module = Compiler(options.llvm, options.opt).library("gsl")
    defined = set(output(f"llvm-nm-{options.llvm}", "--defined-only", "--just-symbol-name", module).split())
    functions = {symbol: types for symbol, types in scalar_functions().items() if symbol in defined}
    report = product.analyze([module, "--arg", "mode=0", *product.function_flags(functions), *options.flags])

    analyzed = set()
    by_reason = defaultdict(list)
    for symbol in functions:
        entry = report.get(symbol)
        if entry is None:
            by_reason["missing from the report"].append(symbol)
        elif entry["status"] == "analyzed":
            analyzed.add(symbol)
        else:
            # Reasons that differ only in a count, a place or the input are one reason.
            reason = re.sub(r"\S+:\d+(:\d+)?", "PLACE", entry.get("reason", "").replace(symbol, "FUNCTION"))
            reason = re.sub(r"(?<![\w.])-?\d+([.,]\d+)*(e[-+]?\d+)?", "N", reason)
            by_reason[f"{entry['status']}: {reason}"].append(symbol)

    for reason, symbols in sorted(by_reason.items(), key=lambda group: -len(group[1])):
        print(f"{len(symbols):3} {reason}")
        print(textwrap.fill(" ".join(symbols), 120, initial_indent="      ", subsequent_indent="      "))
    real = {symbol for symbol, types in functions.items() if "double" in types}
    for label, group in ("scalar arguments", set(functions)), ("a floating-point argument among them", real):
        count = len(group & analyzed)
        print(f"with {label}: {count}/{len(group)} analyzed ({count / len(group):.1%})")
    return 100 * len(analyzed) >= float(options.min_analyzed) * len(functions)
