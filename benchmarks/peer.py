"""summerepi2 in an environment and a process of its own, fed with the same inputs as our model."""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any, Self

import numpy as np

from autumn_my.analysis.posterior.draws import parameter_draws
from autumn_my.config.scenario import Scenario
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.inputs.study_reader import StudyReader
from benchmarks.harness import ROOT

ENVIRONMENT = ROOT / ".venv-peer"
_HERE = Path(__file__).parent
_EXEMPT_DAYS = 3


def _python() -> Path:
    """The peer's interpreter. Its environment is built afresh whenever the pins change."""
    pins, built = _HERE / "peer-requirements.txt", ENVIRONMENT / "built-from.txt"
    python = ENVIRONMENT / "bin" / "python"
    if not built.exists() or built.read_text() != pins.read_text():
        print(f"Building {ENVIRONMENT.name}.", file=sys.stderr)
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=True)
        install = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps")
        subprocess.run([python, *install, "-r", pins], check=True, stdout=sys.stderr)
        built.write_text(pins.read_text())
    return python


def _facts(engine: AgeEngine, values: dict[str, float], days: int) -> dict[str, Any]:
    study = engine.study
    return {
        "days": days,
        "values": values,
        "disease": study.disease.model_dump(),
        "population": StudyReader(study, None).population().tolist(),
        "contacts": np.asarray(engine.fitting.tables.contacts).tolist(),
        "mobility": np.asarray(engine.fitting.baseline.levels.mobility[: days + 1]).tolist(),
        "tests": (engine.setup.records.tests[: days + 1] * study.disease.reference_tests).tolist(),
        "microdistancing_midpoint": study.day(study.mixing.microdistancing.midpoint),
    }


class Peer:
    """Solves `paper` at the priors' medians, as far as the last day of its targets."""

    def __init__(self, engine: AgeEngine, scratch: Path) -> None:
        study = engine.study
        draws = parameter_draws(study, None, None, 0)
        values = {name: float(column[0]) for name, column in draws.items()}
        days = max(study.day(target.last) for target in study.targets.values())
        facts = scratch / "peer.json"
        facts.write_text(json.dumps(_facts(engine, values, days)))
        self.process = subprocess.Popen(
            [_python(), _HERE / "peer_model.py", facts],
            # Its older compiler aborts on our flags.
            env={name: value for name, value in os.environ.items() if name != "XLA_FLAGS"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        answer = json.loads(self.process.stdout.readline())
        ours = next(engine.project(draws, [Scenario()], tuple(answer["curves"]), days))
        self.states: int = answer["states"]
        self.difference = max(
            _difference(ours[name][0], np.array(curve)) for name, curve in answer["curves"].items()
        )

    def solve_time(self, solves: int) -> float:
        print(solves, file=self.process.stdin, flush=True)
        return float(self.process.stdout.readline())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.communicate()


def _difference(ours: np.ndarray, theirs: np.ndarray) -> float:
    """Relative, with a floor of 0.2% of the peak. The peer's first days' flows are too coarse."""
    return float(np.max((np.abs(ours - theirs) / (theirs + 0.002 * theirs.max()))[_EXEMPT_DAYS:]))
