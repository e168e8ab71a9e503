"""The CPU time of a first run on whole projects, by phase, beside that of their own builds."""
import json
import os
import shlex
import shutil
import subprocess
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, NotRequired, TypedDict

from . import product
from .toolchain import BENCH, Failure, output, scratch

PACKAGES = "autoconf automake bear cmake flex g++ libsqlite3-dev sqlite3"


class Project(TypedDict):
    package: str
    setup: list[str]
    inputs: NotRequired[list[str]]


class Run(NamedTuple):
    own: float
    compilers: float
    megabytes: float
    report: bytes


def _prepare(project: Project) -> Path:
    """A copy of the source that its build system has configured."""
    source = Path(output(BENCH / "debian-source", project["package"]).strip())
    tree = source.with_name(source.name + "-configured")
    if not (tree / ".prepared").exists():
        shutil.rmtree(tree, ignore_errors=True)
        shutil.copytree(source, tree, symlinks=True)
        for command in project["setup"]:
            done = subprocess.run(command, shell=True, cwd=tree, capture_output=True, text=True, errors="replace")
            if done.returncode:
                raise Failure(f"{command} failed in {tree}: {done.stderr.strip()[-500:]}\n"
                              f"it may need some of: {PACKAGES}")
        (tree / ".prepared").touch()
    return tree


def _build_seconds(tree: Path, inputs: list[str]) -> float:
    """The database's own commands for the same files, at -O2 unless they name a level."""
    database = next(tree.glob("compile_commands.json"), tree / "build/compile_commands.json")
    rows = {Path(row["directory"], row["file"]).resolve(): row for row in json.loads(database.read_text())}
    chosen = [rows[(tree / name).resolve()] for name in inputs] or list(rows.values())

    def build(row: dict[str, Any]) -> None:
        words = row.get("arguments") or shlex.split(row["command"])
        if "-o" in words:
            del words[words.index("-o"):words.index("-o") + 2]
        subprocess.run([words[0], "-O2", *words[1:], "-o", os.devnull], cwd=row["directory"], capture_output=True)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return product.timed(lambda: list(pool.map(build, chosen))).cpu


def _analyze(tree: Path, arguments: product.Arguments) -> Run:
    report, messages = scratch("report.json"), scratch("messages")
    command: product.Arguments = [product.binary(), "analyze", "--format", "json", "-o", report, *arguments]
    with messages.open("w") as errors:
        pid = subprocess.Popen(command, cwd=tree, stderr=errors).pid
    # Only until it is reaped does Linux tell a process's own time from its children's.
    os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    user, system, child_user, child_system = (int(ticks) / os.sysconf("SC_CLK_TCK") for ticks in fields[11:15])
    _, status, usage = os.wait4(pid, 0)
    if status:
        raise Failure(f"mgde-ir failed in {tree}: {messages.read_text(errors='replace').strip()[-500:]}")
    return Run(user + system, child_user + child_system, usage.ru_maxrss * 1024 / 1e6, report.read_bytes())


def main(options: Namespace) -> bool:
    projects: dict[str, Project] = json.loads((BENCH / "projects.json").read_text())
    if unknown := set(options.names) - set(projects):
        raise Failure(f"there is no project {min(unknown)}; choose from {', '.join(projects)}")
    os.environ.setdefault("MGDE_CLANG", f"clang-{options.llvm}")
    passed = True
    print("CPU seconds. Reading and linking are what is left of mgde-ir's own time in a second run with --cache.")
    print(f"{'':12}{'functions':>10}{'build':>8}{'compile':>9}{'read':>7}{'engine':>8}"
          f"{'builds':>8}{'peak MB':>9}{'cached':>8}")
    for name in options.names or projects:
        tree, inputs = _prepare(projects[name]), projects[name].get("inputs", [])
        arguments = [*(inputs or ["."]), *options.flags]
        build, first, cache = _build_seconds(tree, inputs), _analyze(tree, arguments), scratch("cache")
        filling, cached = (_analyze(tree, ["--cache", cache, *arguments]) for _ in range(2))
        shutil.rmtree(cache)
        ratio, is_same = (first.own + first.compilers) / build, first.report == filling.report == cached.report
        passed &= ratio <= options.max_ratio and is_same
        print(f"{name:12}{len(product.parse(first.report)):10}{build:8.1f}{first.compilers:9.1f}{cached.own:7.1f}"
              f"{first.own - cached.own:8.1f}{ratio:8.1f}{first.megabytes:9.0f}{cached.own + cached.compilers:8.1f}"
              + ("" if is_same else "  the cache changed the report"), flush=True)
    return passed
