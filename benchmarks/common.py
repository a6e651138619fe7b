"""What the benchmarks share: generated networks, timed processes and Markdown. It does not import eros."""

import argparse
import json
import os
import platform
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from importlib.metadata import version
from math import inf, isfinite
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from tests.reference.checker import check
from tests.reference.generator import generate
from tests.reference.scenarios import check_scenarios

ROOT = Path(__file__).resolve().parent.parent
FEATURES = ("phases", "tight", "retrofit")
KINDS = ((), *((feature,) for feature in FEATURES))
CLOSE = 1e-4  # two costs within this share of each other count as the same

Sheet = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """A generated network. `features` are options of the generator."""

    matches: int
    seed: int
    features: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return "+".join(self.features) or "plain"

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.matches}"

    @contextmanager
    def written(self) -> Iterator[tuple[Sheet, Path]]:
        """The flowsheet, and a temporary file that holds it."""
        sheet = generate(self.matches, self.seed, **dict.fromkeys(self.features, True))
        with TemporaryDirectory() as folder:
            path = Path(folder, f"{self.name}.yaml")
            path.write_text(yaml.safe_dump(sheet, sort_keys=False), encoding="utf-8")
            yield sheet, path


@dataclass(frozen=True)
class Run:
    """A whole process. `cost` is the checker's, or infinity if there is a `fault`."""

    seconds: float
    cost: float
    fault: str = ""


Watcher = Callable[[int], AbstractContextManager[object]]


def timed(module: str, arguments: Sequence[object], limit: float, watch: Watcher = nullcontext) -> tuple[float, str]:
    """The wall time and output of `python -m module`; the limit and no output if it is cut off there.

    `watch` is entered with the process id for as long as the process runs.
    """
    command, began = [sys.executable, "-m", module, *map(str, arguments)], time.perf_counter()
    pipe = subprocess.PIPE
    # A group of its own lets a cut-off end the workers too, which would otherwise slow the next run.
    with subprocess.Popen(command, cwd=ROOT, stdout=pipe, stderr=pipe, encoding="utf-8", process_group=0) as process:
        try:
            with watch(process.pid):
                output, errors = process.communicate(timeout=limit if isfinite(limit) else None)
                seconds = time.perf_counter() - began
        except subprocess.TimeoutExpired:
            return limit, ""
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
    if process.returncode and errors:
        progress(errors.rstrip())
    return seconds, output


def judged(sheet: Sheet, seconds: float, output: str) -> Run:
    """Put a JSON result through the checker."""
    result = json.loads(output) if output else {"status": "no result"}
    if result["status"] not in ("solved", "stopped"):
        return Run(seconds, inf, result["status"])
    faults, cost = (check_scenarios if "scenarios" in sheet else check)(sheet, result)
    return Run(seconds, inf, faults[0]) if faults else Run(seconds, float(cost))


def run_eros(sheet: Sheet, path: Path, *options: str, limit: float = inf, watch: Watcher = nullcontext) -> Run:
    return judged(sheet, *timed("eros", ["optimize", path, *options, "--json", "-"], limit, watch))


def parser(description: str | None) -> argparse.ArgumentParser:
    class Formatter(argparse.RawDescriptionHelpFormatter, argparse.ArgumentDefaultsHelpFormatter):
        pass

    return argparse.ArgumentParser(description=description, formatter_class=Formatter)


def count(text: str) -> int:
    """An option that must be a whole number above 0."""
    if (number := int(text)) < 1:
        raise argparse.ArgumentTypeError("it must be above 0")
    return number


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def machine(*packages: str) -> str:
    """The CPU, the cores that this process may use, and the versions, with those of the further packages."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    cpu = next(models, platform.processor() or platform.machine())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    versions = ", ".join(f"{name} {version(name)}" for name in ("eros-hen", "numpy", "scipy", *packages))
    return f"{cpu}, {cores} cores; {platform.system()}, Python {platform.python_version()}, {versions}."


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Markdown, with the first column to the left and the others to the right."""
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, rule, *rows))


def shown(value: float, style: str = ",.0f") -> str:
    return format(value, style) if isfinite(value) else "–"


def publish(*paragraphs: str) -> None:
    print(*paragraphs, sep="\n\n")
