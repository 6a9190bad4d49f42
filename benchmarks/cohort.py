"""Time `ve cohort` on synthetic line lists of the size and form of the ministry's.

Run: python -m benchmarks.cohort [--rows N] [--csv] [further flags of `ve cohort`]
"""

import argparse
import multiprocessing
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from benchmarks.timer import timed_python

TRUTH = {"partial": 40, "full": 80, "boosted": 95}
FIRST_DAY = np.datetime64("2020-01-25")
BRANDS = {"p": "Pfizer", "s": "Sinovac", "a": "AstraZeneca", "c": "Cansino", "h": "Sinopharm"}


def write_lists(rows: int, cases_path: Path, deaths_path: Path) -> None:
    random = np.random.default_rng(0)
    day = np.sort(random.triangular(0, 700, 1200, rows).astype(int))
    age = np.minimum(random.gamma(3.5, 10, rows), 105).astype(int)
    first = day - np.round(random.normal(620 - 2 * age, 50))
    first[random.random(rows) < 0.15] = np.nan
    days = [np.where(first > gap, first - gap, np.nan) for gap in (0, 21, 200)]
    days[2][random.random(rows) < 0.4] = np.nan
    primary, booster = random.choice(5, (2, rows), p=[0.5, 0.38, 0.1, 0.015, 0.005])
    cases = pd.DataFrame({"date": FIRST_DAY + day})
    for dose, (since, brand) in enumerate(zip(days, (primary, primary, booster), strict=True), 1):
        cases[f"days_dose{dose}"] = pd.array(since, "Int16")
        codes = np.where(np.isnan(since), -1, brand)
        cases[f"brand{dose}"] = pd.Categorical.from_codes(codes, list(BRANDS))
    shares = {"import": 0.01, "cluster": 0.02, "symptomatic": 0.6, "comorb": 0.1, "male": 0.5}
    for name, share in (shares | {"malaysian": 0.92}).items():
        cases[name] = (random.random(rows) < share).astype("int8")
    cases = cases.assign(state=random.integers(1, 17, rows), district=1, age=age)
    ve = np.select([days[2] >= 12, days[1] >= 14, days[0] >= 1], list(TRUTH.values())[::-1], 0)
    log_odds = -4.9 + (age - 40) / 14 - (day - 600) / 400 + np.log1p(-ve / 100)
    dead = cases[random.random(rows) < expit(log_odds)]
    deaths = dead[["age", "male", "malaysian", "comorb", "state"]].assign(
        date_positive=dead["date"], date_announced=dead["date"] + pd.Timedelta(days=40)
    )
    for dose in (1, 2, 3):
        since = pd.to_timedelta(dead[f"days_dose{dose}"].astype(float), "D")
        deaths[f"date_dose{dose}"] = dead["date"] - since
        deaths[f"brand{dose}"] = dead[f"brand{dose}"].cat.rename_categories(BRANDS)
    deaths.to_csv(deaths_path, index=False)
    (cases.to_csv if cases_path.suffix == ".csv" else cases.to_parquet)(cases_path, index=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--csv", action="store_true", help="CSV in place of Parquet")
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = folder / f"cases.{'csv' if options.csv else 'parquet'}", folder / "deaths.csv"
        # A child inherits its parent's peak memory, so this process must stay small.
        writer = multiprocessing.Process(target=write_lists, args=(options.rows, *files))
        writer.start()
        writer.join()
        command = ("autumn_my", "ve", "cohort", *files, "--out", folder, "--quiet", *flags)
        (seconds, processor, gigabytes, status), _ = timed_python("-m", *command)
        if status:
            sys.exit("ve cohort failed")
        table = pd.read_csv(folder / "ve.csv", index_col="group")
    print(f"{options.rows:,} rows: {seconds:.0f} s, {processor:.0f} s of CPU, {gigabytes:.2f} GB")
    print(table.loc[list(TRUTH), ["ve", "lower", "upper"]].assign(truth=TRUTH).round(1))


if __name__ == "__main__":
    main()
