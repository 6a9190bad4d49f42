"""The commands and probes that the benchmarks run, each in a child process."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.timer import timed_python

ROOT = Path(__file__).resolve().parents[1]
CORES = 2


class Row(NamedTuple):
    claim: str
    measured: str
    target: str
    passed: bool


class Finished(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float
    status: int
    output: str

    @property
    def found(self) -> dict[str, Any]:
        """What a probe printed."""
        return json.loads(self.output.splitlines()[-1])


class ChildFailedError(Exception):
    pass


@dataclass
class Bench:
    data: Path
    scratch: Path
    quick: bool

    def size(self, real: int, quick: int) -> int:
        return quick if self.quick else real

    def python(
        self, *arguments: object, cache: str = "cache", python: Path | None = None
    ) -> Finished:
        """Each name of `cache` is a compilation cache of its own, which starts empty."""
        environment = os.environ | {
            "AUTUMN_MY_DATA": str(self.data),
            "AUTUMN_MY_CACHE": str(self.scratch / cache),
        }
        environment.pop("JAX_COMPILATION_CACHE_DIR", None)
        python = python or Path(sys.executable)
        # Another environment must not find this checkout's package in its working folder.
        folder = ROOT if python == Path(sys.executable) else self.scratch
        environment.pop("PYTHONPATH", None)
        cost, output = timed_python(
            *arguments, python=python, cwd=folder, env=environment, stdout=subprocess.PIPE
        )
        if cost.failed:
            command = " ".join(map(str, (python, *arguments)))
            raise ChildFailedError(f"{command} ended with status {cost.status}")
        return Finished(*cost, output)

    def probe(self, name: str, *arguments: object, cache: str = "cache") -> Finished:
        return self.python("-m", "benchmarks.probes", name, *arguments, cache=cache)

    def flags(self, out: str) -> list[object]:
        return ["--out", self.scratch / out, "--force", "--quiet", "--workers", CORES]

    def command(self, out: str, *arguments: object) -> Finished:
        return self.python("-m", "autumn_my", *arguments, *self.flags(out))

    @property
    def lengths(self) -> list[object]:
        """Flags that cut a calibration short in a quick run."""
        return ["--warmup", 200, "--draws", 200] if self.quick else []

    @cached_property
    def calibration(self) -> Finished:
        """`calibrate paper`, after a token run has filled the compilation cache."""
        self.command("paper", "calibrate", "paper", "--warmup", 200, "--draws", 200)
        return self.command("paper", "calibrate", "paper", *self.lengths)

    @property
    def posterior(self) -> Path:
        path = self.scratch / "paper" / "posterior.nc"
        if not path.exists():
            self.command("paper", "calibrate", "paper", *self.lengths)
        return path

    @cached_property
    def one_core(self) -> dict[str, Any]:
        """Our kernels and the peer's solve, timed in turn on one core."""
        return self.probe("one_core", self.scratch, self.size(6000, 300)).found
