"""The time and peak memory of a child process, for the benchmarks and for validation.

A child inherits its parent's peak memory, so the caller should stay small.
"""

import os
import subprocess
import sys
import time
from typing import Any, NamedTuple

NOT_CONVERGED = 3


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float
    status: int

    @property
    def failed(self) -> bool:
        """A fit that has not converged still ran to its end."""
        return self.status not in (0, NOT_CONVERGED)


def timed_python(
    *arguments: object, python: object = sys.executable, **options: Any
) -> tuple[Cost, str]:
    """What a Python costs with these arguments, and its output if `Popen`'s options pipe it."""
    began = time.perf_counter()
    with subprocess.Popen(list(map(str, (python, *arguments))), text=True, **options) as child:
        output = child.stdout.read() if child.stdout else ""
        _, ending, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(ending)
    seconds = time.perf_counter() - began
    gigabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return Cost(seconds, usage.ru_utime + usage.ru_stime, gigabytes, child.returncode), output
