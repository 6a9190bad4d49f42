"""Measurements that need a fresh process: `python -m benchmarks.probes NAME ARGUMENT...`.

Each prints one line of JSON. Imports are late, so that the cores can be chosen before JAX starts.
"""

import datetime
import json
import os
import runpy
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

_ROUNDS = 5


def _paper() -> tuple[Any, Any]:
    from autumn_my.config.loading import load_study

    return fitting_problem(load_study("paper"))


def fitting_problem(study: Any, data: Path | None = None) -> tuple[Any, Any]:
    from autumn_my.analysis.calibration.density import build_problem, target_kinds
    from autumn_my.engines.selection import engine_for
    from autumn_my.inputs.fit_data import read_observations
    from autumn_my.inputs.model_data import read_model_data
    from autumn_my.inputs.study_reader import StudyReader

    reader = StudyReader(study, data)
    engine = engine_for(study, read_model_data(reader))
    observations = read_observations(reader, target_kinds(study, engine))
    return engine, build_problem(study, engine, observations)


def _sampling_time(
    problem: Any, chains: int, draws: int, workers: int, clock: Callable[[], float]
) -> float:
    """Seconds per iteration of the default sampler after its warm-up, with all its bookkeeping."""
    from autumn_my import progress
    from autumn_my.config.blocks.calibration import Calibration
    from autumn_my.inference.sampling import sample
    from autumn_my.workers import open_workers

    stages = {}

    @contextmanager
    def stopwatch(label: str, total: float | None) -> Iterator[Callable[..., None]]:
        began = clock()
        yield lambda steps=1, status="": None
        stages[label] = clock() - began

    settings = Calibration(chains=chains, warmup=min(draws, 500), draws=draws, starts=1)
    with progress.shown_on(stopwatch), open_workers(workers) as pool:
        sample(problem, settings, 0, pool)
    return stages["Sampling"] / (chains * draws)


def _call_time(function: Callable[[], Any], calls: int) -> float:
    import jax

    jax.block_until_ready(function())
    began = time.process_time()
    for _ in range(calls):
        jax.block_until_ready(function())
    return (time.process_time() - began) / calls


def one_core(scratch: str, iterations: str) -> dict[str, Any]:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    from benchmarks.peer import Peer

    engine, problem = _paper()
    import jax

    on_device, position = jax.device_put((problem, jax.numpy.zeros(len(problem.names))))
    density = type(problem).log_density
    solve = partial(jax.jit(density), on_device, position)
    gradient = partial(jax.jit(jax.value_and_grad(density, argnums=1)), on_device, position)
    with Peer(engine, Path(scratch)) as peer:

        def in_turn() -> list[tuple[float, ...]]:
            return [
                (peer.solve_time(20), _call_time(solve, 100), _call_time(gradient, 30))
                for _ in range(_ROUNDS)
            ]

        before = in_turn()
        iteration = _sampling_time(problem, 1, int(iterations), 1, time.process_time)
        medians = map(median, zip(*before, *in_turn(), strict=True))
        found = dict(zip(("peer", "solve", "gradient"), medians, strict=True))
        return found | {
            "iteration": iteration,
            "states": peer.states,
            "difference": peer.difference,
        }


def throughput(workers: str, draws: str) -> dict[str, Any]:
    seconds = _sampling_time(_paper()[1], 4, int(draws), int(workers), time.perf_counter)
    return {"per_second": 1 / seconds}


def smallest_ess(posterior: str) -> dict[str, Any]:
    from autumn_my.results.files.store import read_posterior

    return {"ess": float(read_posterior(Path(posterior))["diagnostics"]["ess_bulk"].min())}


def compiling(*arguments: str) -> dict[str, Any]:
    """Run a command, and add up the time that JAX says it spent. This ends as the command does."""
    import jax.monitoring

    spent: Counter[str] = Counter()

    def listen(event: str, seconds: float, **_: Any) -> None:
        spent[event.rpartition("/")[2]] += seconds

    jax.monitoring.register_event_duration_secs_listener(listen)
    sys.argv[1:], status = arguments, 0
    try:
        runpy.run_module("autumn_my", run_name="__main__")
    except SystemExit as ended:
        status = int(ended.code or 0)
    tracing = spent["jaxpr_trace_duration"] + spent["jaxpr_to_mlir_module_duration"]
    return {"compiling": spent["backend_compile_duration"], "tracing": tracing, "status": status}


def growth(axis: str, posterior: str, draws: str, few: str, many: str) -> dict[str, Any]:
    """Projections of two sizes, without start-up or compiling, which would flatter them."""
    import autumn_my
    from autumn_my import progress
    from autumn_my.config.loading import load_study

    study, count = load_study("paper"), int(draws)
    later = study.start + datetime.timedelta(days=10 * study.day(study.end))
    alone = {"draws": 4 * count, "scenario": ["baseline"]}
    sizes: tuple[dict[str, Any], ...] = {
        "draws": ({"draws": 2 * count}, {"draws": 20 * count}),
        "scenarios": ({"draws": count, "scenario": [few]}, {"draws": count, "scenario": [many]}),
        "days": (alone, alone | {"set": {"end": later}}),
    }[axis]
    starts = {}

    @contextmanager
    def stopwatch(label: str, total: float | None) -> Iterator[Callable[..., None]]:
        starts[label] = time.perf_counter()
        yield lambda steps=1, status="": None

    def seconds(size: dict[str, Any]) -> float:
        project = partial(autumn_my.scenarios, "paper", posterior=posterior, workers=1)
        project(**size | {"draws": 1})
        with progress.shown_on(stopwatch):
            project(**size)
        return time.perf_counter() - starts["Scenarios"]

    return {"seconds": [seconds(size) for size in sizes]}


if __name__ == "__main__":
    probes = (one_core, throughput, smallest_ess, compiling, growth)
    found = {probe.__name__: probe for probe in probes}[sys.argv[1]](*sys.argv[2:])
    print(json.dumps(found))
    sys.exit(found.get("status", 0))
