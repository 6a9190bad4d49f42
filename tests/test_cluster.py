"""A real dask scheduler and two worker processes, all on loopback."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import autumn_my.compiling
from autumn_my import cluster
from autumn_my.errors import InputError
from autumn_my.workers import open_workers

FROM_FILES = """
region: Erewhon
start: 2021-01-01
cutoff: 2021-02-01
end: 2021-03-01
data:
  cases: {file: daily.csv, cumulative: false}
  population: {values: %s}
  contacts: {files: {home: c.csv, work: c.csv, school: c.csv, other_locations: c.csv}}
parameters: {contact_rate: 0.03, incubation_days: 5, active_days: 6, infectious_seed: 10,
  asymptomatic_infectiousness: 0.4, symptomatic_adjuster: 1, ifr_adjuster: 1, icu_share: 0.1,
  detection_at_reference: 0.01}
"""


@contextmanager
def scheduler_with_workers(folder, count):
    """Each worker has an empty folder of its own, and no nanny to bring it back."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **options)
        )
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
        command += ["--dashboard-address=127.0.0.1:0"]
        processes = {}
        for index in range(count):
            home = folder / f"worker-{index}"
            home.mkdir()
            process = subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            processes[process.pid] = process
        scheduler.wait_for_workers(count, timeout=300)
        yield scheduler, processes


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with scheduler_with_workers(tmp_path_factory.mktemp("cluster"), 2) as started:
        yield started


@pytest.fixture
def address(running):
    return running[0].scheduler_address


@pytest.fixture
def sent(monkeypatch):
    """The module of each job that went to the scheduler."""
    modules, submit = [], cluster._Cluster.submit

    def recording(self, function, job):
        modules.append(function.__module__.rpartition(".")[2])
        return submit(self, function, job)

    monkeypatch.setattr(cluster._Cluster, "submit", recording)
    return modules


def test_a_fresh_worker_keeps_double_precision(address):
    thirds = [jnp.asarray(number / 3) for number in range(1, 5)]
    with open_workers(scheduler=address) as workers:
        assert workers.count == 2
        back = list(workers.map(lambda value: float(value * 1), thirds))
    assert back == [number / 3 for number in range(1, 5)]


def test_a_run_of_two_regions_gives_the_same_numbers_as_on_this_machine(address, sent):
    study = Path(__file__).parent / "small-study.yml"
    options = {"region": ["North", "South"], "sampler": "metropolis", "warmup": 40, "draws": 10}
    local = autumn_my.run(study, workers=1, **options)
    remote = autumn_my.run(study, scheduler=address, **options)
    for region, results in local.items():
        xr.testing.assert_equal(remote[region]["posterior"], results["posterior"])
        assert remote[region]["summary"].equals(results["summary"])
        assert remote[region]["sensitivity"].equals(results["sensitivity"])
    assert set(sent) >= {
        "search",
        "compiled_steps",
        "posterior_predictive",
        "reductions",
        "ranking",
    }


def _forbid_files_in(folder):
    def refuse(event, arguments):
        if event == "open" and str(arguments[0]).startswith(folder):
            raise FileNotFoundError(f"A worker opened {arguments[0]}")

    sys.addaudithook(refuse)


@pytest.fixture
def private_study(running, tmp_path):
    """An age-stratified study whose files, and results, the workers are unable to open."""
    cases = 200 * np.exp(0.02 * np.arange(150))
    dates = pd.date_range("2021-01-01", periods=150, name="date")
    pd.DataFrame({"cases": cases.round()}, dates).to_csv(tmp_path / "daily.csv")
    np.savetxt(tmp_path / "c.csv", 0.15 + np.eye(16), delimiter=",")
    (tmp_path / "study.yml").write_text(FROM_FILES % dict.fromkeys(range(0, 85, 5), 1_000_000))
    (tmp_path / "grid.yml").write_text("grid: {contact_rate: [0.02, 0.025, 0.03]}")
    with Client(running[0], set_as_default=False) as client:
        client.run(_forbid_files_in, str(tmp_path))
        with pytest.raises(FileNotFoundError, match="A worker opened"):
            client.run((tmp_path / "daily.csv").read_text)
    return tmp_path / "study.yml"


def test_scenario_chunks_need_no_shared_disk(private_study, address, sent, monkeypatch):
    monkeypatch.setattr("autumn_my.analysis.scenarios.batch._SCENARIOS_PER_JOB", 2)
    grid, out = private_study.with_name("grid.yml"), private_study.with_name("out")
    local = autumn_my.scenarios(private_study, scenario=grid, workers=1)
    remote = autumn_my.scenarios(private_study, scenario=grid, scheduler=address, out=out)
    xr.testing.assert_identical(remote, local)
    assert sent == ["reductions", "reductions", "inert_keys"]
    assert (out / "summary.csv").is_file()


def test_backtest_origins_need_no_shared_disk(private_study, address, sent):
    origins = {"from_": "2021-04-24", "to": "2021-05-01", "every": 7}
    local = autumn_my.backtest(private_study, workers=1, **origins)
    remote = autumn_my.backtest(private_study, scheduler=address, **origins)
    xr.testing.assert_identical(remote, local)
    assert remote["quantiles"].sel(model="mechanistic", target="notifications").notnull().all()
    assert sent == ["one_origin"] * 2


def test_bad_input_found_on_a_worker_is_raised_here(address):
    def refuse(name):
        raise InputError(f"{name}: is wrong.")

    with open_workers(scheduler=address) as workers, pytest.raises(InputError, match="a: is wrong"):
        list(workers.map(refuse, ["a"]))


def test_a_worker_with_other_versions_is_refused(address):
    with open_workers(scheduler=address) as workers:
        workers.executor.versions = "autumn-my 0.0.1"
        with pytest.raises(InputError, match="same versions"):
            list(workers.map(abs, [1]))


def test_killing_a_worker_in_the_middle_of_a_job_loses_nothing(running, address, tmp_path):
    victim = next(iter(running[1].values()))
    victim_pid, busy = victim.pid, tmp_path / "busy"

    def job(seed):
        if os.getpid() == victim_pid:
            busy.touch()
            time.sleep(600)
        return np.random.default_rng(seed).normal()

    def seeds():
        yield from range(4)
        for _ in range(6000):
            if not busy.exists():
                time.sleep(0.05)
        victim.kill()
        yield from range(4, 8)

    with open_workers(scheduler=address) as workers:
        results = list(workers.map(job, seeds()))
    assert busy.exists()
    assert results == [np.random.default_rng(seed).normal() for seed in range(8)]


def test_losing_the_scheduler_is_an_error_not_a_hang(tmp_path):
    with (
        scheduler_with_workers(tmp_path, 1) as (scheduler, _),
        open_workers(scheduler=scheduler.scheduler_address) as workers,
    ):
        waiting = workers.executor.submit(time.sleep, 600)
        scheduler.close()
        with pytest.raises(InputError, match="connection was lost"):
            waiting.result()


def test_an_address_where_nothing_listens_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot connect"), open_workers(scheduler=address):
            pass
