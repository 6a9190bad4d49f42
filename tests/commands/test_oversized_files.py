"""A file beyond the limit is refused by its size alone. These are sparse, so they take no room."""

import hashlib
import os

import pytest

import autumn_my
from autumn_my.config import limits
from autumn_my.errors import InputError

REFUSAL = f"has {limits.TABLE_BYTES + 1:,} bytes, beyond the limit"


@pytest.fixture(autouse=True)
def nothing_is_checksummed(monkeypatch):
    monkeypatch.setattr(hashlib, "file_digest", lambda stream, _: pytest.fail(stream.name))


@pytest.fixture
def huge(tmp_path):
    path = tmp_path / "moh" / "epidemic" / "cases_malaysia.csv"
    path.parent.mkdir(parents=True)
    path.write_bytes(b"date,cases_new\n2021-01-01,1\n")
    os.truncate(path, limits.TABLE_BYTES + 1)
    yield path
    path.unlink()


def only_cases(source):
    return {"targets": "null", "data": "null", "data.cases": source}


@pytest.mark.parametrize("command", ["check", "fetch"])
def test_a_studys_file(command, huge, tmp_path):
    with pytest.raises(InputError, match=REFUSAL):
        autumn_my.data(command, "seirv", set=only_cases("moh"), data=tmp_path)


def test_a_file_of_records(huge):
    with pytest.raises(InputError, match=REFUSAL):
        autumn_my.ve("cohort", huge)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_which_might_never_end(tmp_path):
    os.mkfifo(tmp_path / "cases.csv")
    writer = os.open(tmp_path / "cases.csv", os.O_RDWR)
    with pytest.raises(InputError, match="is a folder or a device"):
        autumn_my.data("check", "seirv", set=only_cases("{file: cases.csv}"), data=tmp_path)
    os.close(writer)
