"""Time `data check` on a synthetic line list of the ministry's size, by state and by age.

Run: python -m benchmarks.line_list [--rows N] [--csv] [further flags of `data check`]
"""

import argparse
import multiprocessing
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from autumn_my.config.regions import STATES
from benchmarks.cohort import write_lists
from benchmarks.timer import timed_python

_DATA = ("deaths", "icu", "tests", "doses", "mobility")


def write_study(rows: int, people: Path, study: Path) -> None:
    scratch = people.with_name("coded.parquet")
    write_lists(rows, scratch, people.with_name("deaths.csv"))
    cases = pd.read_parquet(scratch)
    cases["state"] = pd.Categorical.from_codes(cases["state"] - 1, [each.name for each in STATES])
    (cases.to_csv if people.suffix == ".csv" else cases.to_parquet)(people, index=False)
    source = {"file": people.name, "line_list": True, "region_column": "state"}
    keys = {
        "extends": "ireland",
        "region": "Malaysia",
        "data": dict.fromkeys(_DATA) | {"cases": source, "cases_by_age": dict(source)},
        "targets": {"deaths": None, "icu_occupancy": None},
    }
    study.write_text(yaml.safe_dump(keys), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--csv", action="store_true", help="CSV in place of Parquet")
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        people, study = folder / f"cases.{'csv' if options.csv else 'parquet'}", folder / "list.yml"
        # A child inherits its parent's peak memory, so this process must stay small.
        writer = multiprocessing.Process(target=write_study, args=(options.rows, people, study))
        writer.start()
        writer.join()
        command = ("autumn_my", "data", "check", study, "--out", folder, "--quiet", *flags)
        (seconds, processor, gigabytes, status), _ = timed_python("-m", *command)
        if status:
            sys.exit("data check failed")
    print(f"{options.rows:,} rows: {seconds:.0f} s, {processor:.0f} s of CPU, {gigabytes:.2f} GB")


if __name__ == "__main__":
    main()
