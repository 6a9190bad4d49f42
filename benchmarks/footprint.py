"""The sections on growth and memory."""

import re
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Bench, Finished, Row
from benchmarks.speed import ABOUT

MOST_GIGABYTES = 2


def _grid(bench: Bench, *lengths: int) -> Path:
    """A scenario file whose members all differ, in coverage, mobility and efficacy."""
    keys = ("rollout.coverage", "mobility.return", "parameters.vaccine_efficacy")
    lines = ["rollout: {coverage: 0.5}", "grid:"]
    for key, length in zip(keys, lengths, strict=False):
        lines.append(f"  {key}: {[round((k + 0.5) / length, 3) for k in range(length)]}")
    path = bench.scratch / f"grid-{'-'.join(map(str, lengths))}.yml"
    path.write_text("\n".join(lines))
    return path


def scaling(bench: Bench) -> Iterator[Row]:
    draws = bench.size(50, 2)
    grids = _grid(bench, 10), _grid(bench, 10, 10)
    for axis in ("draws", "scenarios", "days"):
        run = bench.probe("growth", axis, bench.posterior, draws, *grids)
        small, large = run.found["seconds"]
        yield Row(
            f"Ten times the {axis}",
            f"{large / small:.1f} times the time ({small:.1f} s to {large:.1f} s), "
            f"{run.gigabytes:.2f} GB",
            f"about 10, under {MOST_GIGABYTES} GB",
            large <= ABOUT * 10 * small and run.gigabytes < MOST_GIGABYTES,
        )


def memory(bench: Bench) -> Iterator[Row]:
    def scenarios(*flags: object) -> Finished:
        posterior = ("--posterior", bench.posterior)
        return bench.command("scenarios", "scenarios", "paper", *posterior, *flags)

    for draws in (bench.size(500, 10), bench.size(5000, 20)):
        yield _within_memory(f"7 scenarios × {draws:,} draws", scenarios("--draws", draws))
    side, draws = bench.size(10, 2), bench.size(100, 5)
    run = scenarios("--scenario", _grid(bench, side, side, side), "--draws", draws)
    yield _within_memory(f"{side**3:,} scenarios × {draws} draws", run)


def _within_memory(claim: str, run: Finished) -> Row:
    measured = f"{run.seconds:.0f} s, {run.gigabytes:.2f} GB"
    return Row(claim, measured, f"under {MOST_GIGABYTES} GB", run.gigabytes < MOST_GIGABYTES)


def cohort(bench: Bench) -> Iterator[Row]:
    yield _on_a_line_list(bench, "`ve cohort` on {:,} cases", 3, "benchmarks.cohort")


def line_list(bench: Bench) -> Iterator[Row]:
    for form, flags in (("Parquet", ()), ("CSV", ("--csv",))):
        claim = f"`data check` on {{:,}} cases as {form}"
        yield _on_a_line_list(bench, claim, MOST_GIGABYTES, "benchmarks.line_list", *flags)


def _on_a_line_list(bench: Bench, claim: str, most_gigabytes: int, *command: str) -> Row:
    rows = bench.size(5_000_000, 100_000)
    lines = bench.python("-m", *command, "--rows", rows).output.splitlines()
    summary = next(line for line in lines if "s of CPU" in line)
    seconds, _, gigabytes = map(float, re.findall(r"[\d.]+(?= s| GB)", summary))
    return Row(
        claim.format(rows),
        f"{seconds:.0f} s, {gigabytes:.2f} GB",
        f"about 60 s, under {most_gigabytes} GB",
        seconds <= ABOUT * 60 and gigabytes < most_gigabytes,
    )
