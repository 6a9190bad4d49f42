"""What Windows does with open files, drives and default encodings, imitated on any system."""

import ast
import errno
import ntpath
import os
from pathlib import Path

import pytest

import autumn_my
from autumn_my import files
from autumn_my.errors import InputError


@pytest.fixture
def result(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_PAUSES_SECONDS", (0, 0, 0))
    (tmp_path / "summary.csv").write_bytes(b"earlier")
    return tmp_path / "summary.csv"


def hold_open(monkeypatch, refusals):
    replace, left = os.replace, iter(range(refusals))

    def guarded(source, target):
        if next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied", source, None, target)
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)


def test_a_file_that_is_open_for_a_moment_is_replaced(result, monkeypatch):
    hold_open(monkeypatch, 3)
    with files.atomic(result) as scratch:
        scratch.write_bytes(b"later")
    assert result.read_bytes() == b"later"


def test_a_file_that_stays_open_is_kept_and_the_cure_is_to_close_it(result, monkeypatch):
    hold_open(monkeypatch, 4)
    with pytest.raises(InputError, match=r"summary\.csv.*Close it"), files.atomic(result) as new:
        new.write_bytes(b"later")
    assert [path.read_bytes() for path in result.parent.iterdir()] == [b"earlier"]


def test_a_result_that_cannot_be_removed_is_named(result):
    files.remove(result)
    files.remove(result)
    result.mkdir()
    with pytest.raises(InputError, match=r"summary\.csv: cannot be removed"):
        files.remove(result)


def test_a_path_on_another_drive_is_given_in_full(result, monkeypatch):
    assert files.path_from(result.parent / "out", result) == Path("../summary.csv")
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", lambda *_: ntpath.relpath("C:\\a.yml", "D:\\out"))
        found = files.path_from(result.parent / "out", result)
    assert found == result.resolve()


def uses_the_systems_encoding(call):
    owner, _, name = ast.unparse(call.func).rpartition(".")
    keywords = {each.arg for each in call.keywords}
    if "encoding" in keywords or owner == "store":
        return False
    if name == "open":
        mode = call.args[0 if owner else 1 :][:1]
        return not mode or (isinstance(mode[0], ast.Constant) and "b" not in mode[0].value)
    is_text = name in ("read_text", "write_text") and bool(owner)
    return is_text or (name == "TextIOWrapper" and len(call.args) < 2)


def test_no_text_file_is_read_or_written_in_the_systems_encoding():
    examples = "p.read_text(); p.open(); open(p, 'w'); p.open('rb'); p.open(encoding='utf-8')"
    judged = [uses_the_systems_encoding(line.value) for line in ast.parse(examples).body]
    assert judged == [True, True, True, False, False]
    assert not [
        f"{path}:{node.lineno}"
        for path in Path(autumn_my.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and uses_the_systems_encoding(node)
    ]
