import os
import tempfile
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_configure(config):
    """Keep the tests, and the processes that they start, out of the user's caches and data."""
    home = tempfile.TemporaryDirectory(prefix="autumn-my-tests-", ignore_cleanup_errors=True)
    environment = pytest.MonkeyPatch()
    config.add_cleanup(home.cleanup)
    config.add_cleanup(environment.undo)
    if hasattr(config, "workerinput"):
        return  # An xdist worker inherits the folders, so compilations are shared.
    for name in [name for name in os.environ if name.startswith("AUTUMN_MY_")]:
        environment.delenv(name)
    environment.setenv("AUTUMN_MY_CACHE", str(Path(home.name, "autumn-my")))
    environment.setenv("XDG_CACHE_HOME", home.name)
    # The matrices are small, and idle threads would spin on the other worker's core.
    environment.setenv("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        reason = "needs the real data and reference files in ../shared"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return SHARED


@pytest.fixture(scope="session")
def data_dir(shared):
    return shared / "data"


@pytest.fixture(
    params=[
        "run",
        "calibrate",
        "scenarios",
        "sensitivity",
        "forecast",
        "backtest",
        "hindcast",
        "optimise",
    ]
)
def study_command(request):
    """The name of each command that computes from a study."""
    return request.param
