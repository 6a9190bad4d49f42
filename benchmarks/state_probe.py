"""Milliseconds for a solve and a gradient: `state_probe.py STUDY REGION`, in either release."""

import json
import os
import sys
import time
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any

_ROUNDS = 30


def _problem(path: str, region: str) -> Any:
    from autumn_my.config.loading import load_study

    study = load_study(path, region=region)
    if find_spec("autumn_my.engines"):
        return import_module("benchmarks.probes").fitting_problem(study)[1]
    folder, load, engine, problem = (
        import_module(f"autumn_my.{name}")
        for name in ("inputs.folder", "inputs.load", "analysis.engine", "analysis.problem")
    )
    inputs = load.Inputs(study, folder.data_folder(None))
    return problem.build_problem(study, inputs, engine.engine_for(study, inputs))[0]


def main(path: str, region: str) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    problem = _problem(path, region)
    import jax

    arguments = jax.device_put((problem, jax.numpy.zeros(len(problem.names))))
    density = type(problem).log_density
    calls = {"solve": jax.jit(density), "gradient": jax.jit(jax.value_and_grad(density, argnums=1))}
    spent: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(_ROUNDS):
        for name, call in calls.items():
            began = time.process_time()
            jax.block_until_ready(call(*arguments))
            spent[name].append(1000 * (time.process_time() - began))
    print(json.dumps({name: median(times) for name, times in spent.items()}))


if __name__ == "__main__":
    # The folder that it is run in says which release it measures.
    sys.path[0] = str(Path.cwd())
    main(*sys.argv[1:])
