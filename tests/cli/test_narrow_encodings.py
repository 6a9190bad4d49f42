"""Output on a console or pipe that is not UTF-8, as on Windows."""

import io
import sys

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

from autumn_my import progress
from autumn_my.cli import app, main, progress_bars, session, terminal
from autumn_my.cli.narrow_encodings import writable

ENCODINGS = ["cp1252", "cp437", "ascii", "cp932", "utf-8"]


def pipe(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)


def shown(stream):
    return stream.buffer.getvalue().decode(stream.encoding)


@pytest.mark.parametrize(
    ("text", "encoding", "expected"),
    [
        ("−0.5 (−0.7–0.1)", "cp1252", "-0.5 (-0.7–0.1)"),
        ("−0.5, ≥ 2, 4 × 100…", "ascii", "-0.5, >= 2, 4 x 100..."),
        ("β(t), λ and θ = 2", "cp1252", "beta(t), lambda and theta = 2"),
        ("Côte 北京 αβ", "cp1252", r"Côte \u5317\u4eac \u03b1\u03b2"),
        ("−β 北京 caf\udce9", "utf-8", r"−β 北京 caf\udce9"),
    ],
    ids=range(5),
)
def test_only_what_the_encoding_lacks_is_replaced(text, encoding, expected):
    assert writable(text, encoding) == expected


@given(st.text(st.characters()), st.sampled_from(ENCODINGS))
def test_any_text_can_be_written(text, encoding):
    once = writable(text, encoding)
    assert once.encode(encoding).decode(encoding) == once
    assert len(once) >= len(text)


@pytest.mark.parametrize("encoding", ENCODINGS[:3])
def test_tables_stay_aligned_and_notices_and_progress_are_shown(encoding, monkeypatch):
    monkeypatch.setattr(sys, "stdout", out := pipe(encoding))
    monkeypatch.setattr(sys, "stderr", err := pipe(encoding))
    with session.session(), progress.task("北京"):
        terminal.show_table("θ", ["Region", "PRCC"], [["北京", "−0.25"], ["Kedah", "0.50"]])
        progress.log.warning("a → b")
    title, *lines = shown(out).strip("\n").splitlines()
    assert title == "theta"
    assert lines[2].startswith(r"\u5317\u4eac") and lines[2].endswith("-0.25")
    assert len({len(line) for line in lines}) == 1
    assert shown(err).startswith("\\u5317\\u4eac ...\nNotice: a -> b\n")


@pytest.mark.parametrize("encoding", ENCODINGS[:3])
def test_a_live_bar_is_drawn(encoding, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen = Console(file=pipe(encoding), force_terminal=True, force_interactive=True, width=100)
    monkeypatch.setattr(progress_bars, "errors", screen)
    with session.session(), progress.task("Hà Nội", 4) as advance:
        advance(2, "λ −1")
        with progress.task("Inner"):
            pass
    assert all(text in shown(screen.file) for text in (r"N\u1ed9i", "50%", "lambda -1"))


def run(monkeypatch, *words):
    monkeypatch.setattr(sys, "stdout", out := pipe("cp1252"))
    monkeypatch.setattr(sys, "stderr", err := pipe("cp1252"))
    monkeypatch.setattr(sys, "argv", ["autumn-my", *words])
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    with pytest.raises(SystemExit) as ended:
        main()
    return ended.value.code, shown(out) + shown(err)


def every_command(command, *words):
    yield words
    for name, inner in getattr(command, "commands", {}).items():
        yield from every_command(inner, *words, name)


def test_every_help_page_and_both_kinds_of_error_are_shown(monkeypatch):
    for words in every_command(typer.main.get_command(app)):
        status, text = run(monkeypatch, *words, "--help")
        assert (status, text[:6]) == (0, "Usage:")
    for words in (["北京"], ["report", "北京"]):
        status, text = run(monkeypatch, *words)
        assert status == 2
        assert r"\u5317\u4eac" in text
