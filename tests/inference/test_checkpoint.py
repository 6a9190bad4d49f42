import json

import numpy as np
import pytest

from autumn_my.errors import InputError
from autumn_my.inference.checkpoint import Checkpoint, section

IDENTITY = {"seed": 1, "parameters": {"rate": {"uniform": (0, 1)}}}


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "checkpoint.npz"
    Checkpoint(path, IDENTITY).save({"chains": {"trace.values": np.arange(3.0)}})
    return path


def test_arrays_come_back_as_they_were_saved(path):
    arrays = section(Checkpoint(path, IDENTITY).load(), "chains")
    np.testing.assert_array_equal(arrays["trace.values"], [0, 1, 2])


def test_a_changed_run_is_refused_with_each_change(path):
    changed = {"seed": 2, "parameters": {"rate": {"uniform": (0, 2)}}}
    with pytest.raises(InputError, match="seed was 1 and is now 2") as refusal:
        Checkpoint(path, changed).load()
    assert "parameters.rate.uniform was [0, 1] and is now [0, 2]" in str(refusal.value)


@pytest.mark.parametrize("kept", [0, 10, 200, -30])
def test_a_truncated_file_is_refused(path, kept):
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match="damaged"):
        Checkpoint(path, IDENTITY).load()


def test_pickled_content_is_never_loaded(path):
    header = json.dumps({"format_version": 1, "identity": IDENTITY})
    np.savez(path, header=np.array(header), state=np.array([{"an": "object"}]))
    with pytest.raises(InputError, match="damaged"):
        Checkpoint(path, IDENTITY).load()


def test_a_later_format_is_refused(path):
    np.savez(path, header=np.array(json.dumps({"format_version": 3})))
    with pytest.raises(InputError, match="format version 3"):
        Checkpoint(path, IDENTITY).load()
