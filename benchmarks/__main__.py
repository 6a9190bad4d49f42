"""Measure speed and memory, print a Markdown table, and exit with 1 if a target is missed."""

import argparse
import os
import platform
import sys
import tempfile
import time
from importlib import metadata
from pathlib import Path

from benchmarks import footprint, release, speed
from benchmarks.harness import CORES, ROOT, Bench, ChildFailedError, Row

SECTIONS = {
    "solve": speed.solve,
    "sampling": speed.sampling,
    "state": release.state,
    "workers": speed.workers,
    "commands": speed.commands,
    "scaling": footprint.scaling,
    "memory": footprint.memory,
    "cohort": footprint.cohort,
    "line-list": footprint.line_list,
}


def _arguments() -> argparse.Namespace:
    data = os.environ.get("AUTUMN_MY_DATA") or ROOT.parent / "shared" / "data"
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("section", nargs="*", help=f"any of: {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--data", type=Path, default=data, help="the folder of real data")
    parser.add_argument("--quick", action="store_true", help="token sizes, and no verdicts")
    arguments = parser.parse_args()
    if unknown := sorted(set(arguments.section) - set(SECTIONS)):
        parser.error(f"no section '{unknown[0]}'. Choose from: {', '.join(SECTIONS)}.")
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data}: no such folder. Give the real data with --data.")
    return arguments


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return (
        f"{models[0] if models else platform.machine()}, {CORES} of {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, jax {metadata.version('jax')}"
    )


def _show(row: Row, judged: bool) -> None:
    verdict = ("met" if row.passed else "**missed**") if judged else "not judged"
    print(f"| {row.claim} | {row.measured} | {row.target} | {verdict} |", flush=True)


def main() -> int:
    arguments, began, failures = _arguments(), time.perf_counter(), 0
    print(f"{_machine()}.\n\n| What | Measured | Target | Result |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.data.resolve(), Path(scratch), arguments.quick)
        for name in arguments.section or SECTIONS:
            try:
                for row in SECTIONS[name](bench):
                    failures += not (row.passed or arguments.quick)
                    _show(row, judged=not arguments.quick)
            except ChildFailedError as error:
                failures += 1
                _show(Row(name, str(error), "runs", passed=False), judged=True)
    print(f"\n{failures} missed, in {(time.perf_counter() - began) / 60:.1f} minutes.")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
