"""Invented files through the package's readers and engine, which gives outputs by day and age."""

import tempfile
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import jax
import numpy as np

import autumn_my
from autumn_my.config.loading import load_scenarios, load_study
from autumn_my.engines.selection import engine_for
from autumn_my.inputs.model_data import read_icu_capacity, read_model_data
from autumn_my.inputs.study_reader import StudyReader
from invented.files import write_scenarios, write_study
from invented.trials import STUDIES
from invented.widest import room, widest

tally = Counter()


@contextmanager
def quick_compilation(wanted=STUDIES == 1):
    """For a few short runs, optimising the compiled code takes longer than it saves."""
    before = jax.config.read("jax_disable_most_optimizations")
    jax.config.update("jax_disable_most_optimizations", wanted)
    try:
        yield
    finally:
        jax.config.update("jax_disable_most_optimizations", before)


def project(place, scenarios):
    """Each scenario's outputs at the study's values."""
    tally.update(studies=1, scenarios=len(scenarios))
    scenarios = [*scenarios, widest(place)]
    with tempfile.TemporaryDirectory() as name:
        study = load_study(write_study(Path(name), place))
        chosen = load_scenarios(study, write_scenarios(Path(name), scenarios))[1:]
        reader = StudyReader(study, None)
        data = replace(read_model_data(reader), icu_capacity=read_icu_capacity(reader))
    engine = engine_for(study, data).for_batch(chosen)
    engine.features |= room(place, engine.features)
    values = {name: np.array([value]) for name, value in study.fixed.items()}
    outputs = (*engine.outputs, *engine.outputs_by_age, *engine.outputs_on_request)
    with quick_compilation():
        results = list(engine.project(values, chosen[:-1], outputs))
    return [{name: rows[0] for name, rows in result.items()} for result in results]


def run_command(place, scenarios):
    """What `autumn-my scenarios` gives, notices included."""
    tally.update(studies=1, scenarios=len(scenarios))
    with tempfile.TemporaryDirectory() as name:
        files = write_scenarios(Path(name), scenarios)
        with quick_compilation(True):
            result = autumn_my.scenarios(write_study(Path(name), place), scenario=files, workers=1)
    return result.isel(draw=0)
