"""A state's fit beside the first release's, which runs in an environment of its own."""

import json
import shutil
import subprocess
import sys
import venv
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import ROOT, Bench, Finished, Row

COMMIT = "87f2e0e"
ENVIRONMENT = ROOT / ".venv-release"
STATE = "Melaka"


def _release_python() -> Path:
    python, built = ENVIRONMENT / "bin" / "python", ENVIRONMENT / "built-from.txt"
    if not built.exists() or built.read_text() != COMMIT:
        print(f"Building {ENVIRONMENT.name}.", file=sys.stderr)
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=True)
        source, archive = ENVIRONMENT / "source", ENVIRONMENT / "source.zip"
        subprocess.run(["git", "archive", "--output", archive, COMMIT], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, source)
        install = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
        pins = ("-c", source / "constraints.txt")
        subprocess.run([python, *install, *pins, source], check=True, stdout=sys.stderr)
        built.write_text(COMMIT)
    return python


def state(bench: Bench) -> Iterator[Row]:
    pythons = {"release": _release_python(), "now": Path(sys.executable)}
    study = shutil.copy(ENVIRONMENT / "source" / "params" / "malaysia.yml", bench.scratch)

    def both(*arguments: object, out: str | None = None) -> list[Finished]:
        """Each has a compilation cache of its own, and `{}` in an argument is its name."""
        return [
            bench.python(
                *(str(argument).replace("{}", name) for argument in arguments),
                *(bench.flags(f"{out}-{name}") if out else ()),
                cache=f"state-{name}",
                python=python,
            )
            for name, python in pythons.items()
        ]

    def command(name: str, *arguments: object) -> list[Finished]:
        few = ("--draws", 10) if bench.quick else ()
        return both("-m", "autumn_my", name, study, "--region", STATE, *arguments, *few, out=name)

    then, now = command("calibrate")
    faster = then.cpu_seconds / now.cpu_seconds
    yield Row(
        f"The default fit of {STATE} against the first release's, in CPU time with nothing cached",
        f"{faster:.1f} times faster ({now.cpu_seconds:.0f} s against {then.cpu_seconds:.0f} s)",
        "≥ 2",
        faster >= 2 and not now.status,
    )

    probes = both(Path(__file__).with_name("state_probe.py"), study, STATE)
    before, after = (json.loads(probe.output) for probe in probes)
    faster, solves = before["gradient"] / after["gradient"], after["gradient"] / after["solve"]
    yield Row(
        "Its gradient, on one core",
        f"{faster:.1f} times faster ({after['gradient']:.0f} ms against {before['gradient']:.0f}), "
        f"and {solves:.1f} solves ({after['solve']:.1f} ms each, against {before['solve']:.1f})",
        "≥ 3 times, ≤ 5 solves",
        faster >= 3 and solves <= 5,
    )

    command("scenarios", "--posterior", bench.scratch / "calibrate-{}" / "posterior.nc")
    files = (bench.scratch / f"scenarios-{name}" / "scenarios.nc" for name in pythons)
    large, small = (path.stat().st_size / 1e6 for path in files)
    yield Row(
        "Its `scenarios.nc`",
        f"{small / large:.2f} of the size ({small:.0f} MB against {large:.0f} MB)",
        "≤ 0.25",
        small <= large / 4,
    )
