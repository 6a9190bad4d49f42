"""The device that JAX uses, and its cache on disk."""

import os
import subprocess
import sys

import jax
import numpy as np
import pytest
from jax._src import compilation_cache, xla_bridge

from autumn_my import compiling

WITH_A_GPU = """
from jax._src import xla_bridge

def start_gpu():
    raise SystemExit("The GPU was started")

xla_bridge.register_backend_factory("invented_gpu", start_gpu, priority=500, fail_quietly=False)
import jax
{first}
print(jax.numpy.ones(2).device.platform, jax.numpy.ones(2).dtype)
"""
ON_A_WORKER = """
import pickle
from autumn_my import cluster
cluster.autumn_my_job(pickle.dumps((abs, [1], {})), cluster._versions())
"""
AS_A_COMMAND = "import autumn_my; autumn_my.run"


@pytest.mark.parametrize("first", [ON_A_WORKER, AS_A_COMMAND], ids=["worker", "command"])
def test_a_gpu_is_left_alone(first):
    unset = {name: value for name, value in os.environ.items() if not name.startswith("JAX_")}
    command = [sys.executable, "-c", WITH_A_GPU.format(first=first)]
    done = subprocess.run(command, env=unset, capture_output=True, text=True)
    assert done.stdout == "cpu float64\n", done.stderr


@pytest.mark.parametrize(
    ("settings", "has_started", "platforms"),
    [
        ({}, False, "cpu"),
        ({}, True, None),
        ({"jax_platforms": "cuda"}, False, "cuda"),
        ({"jax_platforms": ""}, False, ""),
        ({"jax_platform_name": "gpu"}, False, None),
        ({"jax_default_device": "gpu"}, False, None),
    ],
)
def test_the_users_choice_of_device_stands(settings, has_started, platforms, monkeypatch):
    """JAX reads JAX_PLATFORMS and JAX_PLATFORM_NAME into these settings."""
    monkeypatch.setattr(xla_bridge, "backends_are_initialized", lambda: has_started)
    monkeypatch.setattr(compiling, "check_entries", lambda: None)
    monkeypatch.setattr(compiling, "_accepts", lambda flags: False)
    settings = {"jax_platforms": None} | settings
    before = jax.config.values
    try:
        for name, value in settings.items():
            jax.config.update(name, value)
        compiling._configure()
        assert jax.config.values["jax_platforms"] == platforms
    finally:
        for name in ("jax_platforms", *settings):
            jax.config.update(name, before[name])


@pytest.fixture
def cache(tmp_path):
    own = {
        "jax_compilation_cache_dir": str(tmp_path),
        "jax_persistent_cache_min_compile_time_secs": 0,
    }
    before = jax.config.values
    for name, value in own.items():
        jax.config.update(name, value)
    compilation_cache.reset_cache()
    yield tmp_path
    for name in own:
        jax.config.update(name, before[name])
    compilation_cache.reset_cache()


def triple():
    """A new function each time, which JAX can find only on disk."""
    return compiling.compiled(lambda x: 3 * x)(np.arange(3.0)).tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: b"",
        lambda entry: entry[: len(entry) // 2],
        lambda entry: entry[:500] + bytes([entry[500] ^ 1]) + entry[501:],
    ],
    ids=["empty", "cut", "one bit"],
)
def test_a_damaged_entry_is_replaced_and_a_sound_one_is_used(cache, damage, monkeypatch):
    written, put = [], compilation_cache.put_executable_and_time
    monkeypatch.setattr(
        compilation_cache, "put_executable_and_time", lambda *given: written.append(put(*given))
    )
    counts = []
    for is_damaged in (False, False, True, False):
        for entry in cache.iterdir() if is_damaged else ():
            entry.write_bytes(damage(entry.read_bytes()))
        assert triple() == [0, 3, 6]
        counts.append(len(written))
    assert counts == [1, 1, 2, 2]


def test_jax_alone_can_read_an_entry(cache):
    triple()
    (entry,) = (path.read_bytes() for path in cache.iterdir())
    assert b"lambda" in compilation_cache.decompress_executable(entry)
