"""The interpreter beside native code on the 88 GSL functions: its bits, then its speed."""
import subprocess
from argparse import Namespace

from .gsl_functions import ONE_ARGUMENT
from .toolchain import ROOT, Compiler, Failure, output, scratch


def main(options: Namespace) -> bool:
    compiler = Compiler(options.llvm, options.opt)
    module = compiler.library("gsl")
    optimised = Compiler(options.llvm, "O2").library("gsl")
    program = scratch("evaluation")
    output("go", "build", "-o", program, "./bench/evaluation", cwd=ROOT)
    status = subprocess.run([
        program, "--module", module, "--native", compiler.shared(module),
        "--optimised", compiler.shared(optimised, "-O2"), "--samples", str(options.samples),
        "--max-ratio", str(options.max_ratio), *["--verbose"] * options.verbose,
        *(function.symbol for function in ONE_ARGUMENT)]).returncode
    if status not in (0, 1):
        raise Failure(f"bench/evaluation exited with {status}")
    return status == 0
