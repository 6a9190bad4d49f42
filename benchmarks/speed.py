"""The sections on speed."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from benchmarks.harness import CORES, Bench, Row

# Generous to the peer: plain adaptive Metropolis had not converged on `paper` at four times this.
CAUTIOUS_ITERATIONS = 400
# "About" a figure allows a tenth more.
ABOUT = 1.1


def solve(bench: Bench) -> Iterator[Row]:
    found = bench.one_core
    ms = {name: 1000 * found[name] for name in ("peer", "iteration", "solve", "gradient")}
    yield Row(
        f"Difference from summerepi2 ({found['states']} states) in cases, ICU and deaths",
        f"{found['difference']:.2%} at most",
        "≤ 1%",
        found["difference"] <= 0.01,
    )
    faster = ms["peer"] / ms["iteration"]
    yield Row(
        "A Metropolis iteration against a summerepi2 solve, on one core",
        f"{faster:.1f} times faster ({ms['iteration']:.2f} ms against {ms['peer']:.1f} ms)",
        "≥ 14",
        faster >= 14,
    )
    solves = ms["gradient"] / ms["solve"]
    yield Row(
        "A gradient of the log density",
        f"{solves:.1f} solves ({ms['gradient']:.2f} ms against {ms['solve']:.2f} ms)",
        "≤ 5",
        solves <= 5,
    )


def sampling(bench: Bench) -> Iterator[Row]:
    run = bench.calibration
    ours = bench.probe("smallest_ess", bench.posterior).found["ess"]
    peer_rate = CORES / (CAUTIOUS_ITERATIONS * bench.one_core["peer"])
    rate = ours / run.seconds
    yield Row(
        "Smallest bulk ESS per second, against summerepi2 under plain adaptive Metropolis",
        f"{rate / peer_rate:.0f} times ({rate:.1f} against {peer_rate:.2f}, if that needs only "
        f"{CAUTIOUS_ITERATIONS} iterations for an effective draw)",
        "≥ 20",
        rate >= 20 * peer_rate,
    )
    yield Row(
        "`calibrate paper`",
        f"{run.seconds:.0f} s, ESS {ours:.0f}{', not converged' if run.status else ''}",
        "converged in about 120 s",
        run.status == 0 and run.seconds <= ABOUT * 120,
    )


def workers(bench: Bench) -> Iterator[Row]:
    def rate(count: int) -> float:
        return bench.probe("throughput", count, bench.size(3000, 100)).found["per_second"]

    one, two = rate(1), rate(2)
    with ThreadPoolExecutor(2) as threads:
        apart = sum(threads.map(rate, (1, 1)))
    yield Row(
        "Iterations per second of two workers",
        f"{two / one:.2f} times one worker's; two separate processes get {apart / one:.2f}",
        "≥ 1.6, or 95% of the processes'",
        two >= min(1.6 * one, 0.95 * apart),
    )


def commands(bench: Bench) -> Iterator[Row]:
    seconds = median(bench.python("-m", "autumn_my", "--help").seconds for _ in range(5))
    yield Row("`--help`", f"{seconds:.2f} s", "≤ 0.5 s", seconds <= 0.5)
    first = {}
    for study, limit in (("overview", 180), ("paper", 300)):
        arguments = ("run", study, *bench.lengths, *bench.flags(f"run-{study}"))
        run = bench.probe("compiling", *arguments, cache=study)
        first[study] = arguments, run.found["compiling"]
        yield Row(
            f"`run {study}`, with nothing cached",
            f"{run.seconds:.0f} s, {run.gigabytes:.2f} GB{', not converged' if run.status else ''}",
            f"about {limit} s",
            run.status == 0 and run.seconds <= ABOUT * limit,
        )
    arguments, before = first["overview"]
    again = bench.probe("compiling", *arguments, cache="overview")
    yield Row(
        "Compiling in a second `run overview`",
        f"{again.found['compiling']:.1f} s of {again.seconds:.0f} s, down from {before:.1f} s; "
        f"tracing takes {again.found['tracing']:.1f} s",
        "≤ 5% of the run",
        again.found["compiling"] <= 0.05 * again.seconds,
    )
