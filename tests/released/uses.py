"""Uses of the public functions alone, so that a release and today's code can both run them."""

from pathlib import Path

import numpy as np
import pandas as pd

import autumn_my

REGIONS = {"overview": None, "ireland": None, "malaysia": "Penang", "seirv": None}
SLOW = ("ireland", "malaysia")
"""To rank and optimise, which validation/released.py does."""
SCENARIOS = {
    "overview": ["S1", "S6"],
    "ireland": ["S1", "S6"],
    "malaysia": ["no-vaccination", "only-CoronaVac"],
    "seirv": ["no-vaccination", "30-days-earlier"],
}
MEASURES = ("total_infections", "total_notifications", "total_deaths", "peak_icu_occupancy")
DRAWS = 16
"""In each kept posterior. Projections take them all, so no choice of draws comes into it."""

SMALL_PLAN = {
    "optimise.draws": 2,
    "optimise.held_out_draws": 2,
    "optimise.age_groups": [20, 60],
    "seirv.trapezoid.sweep": [105.5],
}
SMALL_SAMPLE = {"sensitivity.draws": DRAWS, "sensitivity.mobility_returns": [0.5]}
_SMALL_STUDY = Path(__file__).parents[1] / "results" / "version_1" / "study.yml"


def options(name, data):
    return {"data": data, "region": REGIONS[name], "workers": 1}


def project(name, study, data, posterior=None, **others):
    given = {"scenario": SCENARIOS[name], "posterior": posterior, **options(name, data)}
    return autumn_my.scenarios(study, **given | others)


def figures(projection):
    """By measure and scenario: the lowest, mean and highest of the draws."""
    return {
        f"{measure} of {scenario}": [float(each(values)) for each in (np.min, np.mean, np.max)]
        for measure in MEASURES
        if measure in projection
        for scenario, values in zip(
            projection["scenario"].values, projection[measure].values, strict=True
        )
    }


def use_posterior(name, data, out):
    """Every command that takes the posterior in `out`, with the least work that it allows."""
    project(name, name, data, out, out=out, hubverse=name != "seirv")
    given = {"posterior": out, "out": out, **options(name, data)}
    autumn_my.sensitivity(name, set=SMALL_SAMPLE | _SAMPLED.get(name, {}), **given)
    autumn_my.optimise(name, set=SMALL_PLAN | {"end": _PLANNED_TO[name]}, **given)
    return autumn_my.report(out)


_PLANNED_TO = {
    "overview": "2021-07-21",
    "ireland": "2021-05-16",
    "malaysia": "2022-05-28",
    "seirv": "2021-11-01",
}
_SAMPLED = {
    # A PRCC needs more draws than inputs, and these have many.
    "overview": {"sensitivity.draws": 32},
    "ireland": {"sensitivity.method": "sobol"},
    "malaysia": {"sensitivity.method": "sobol"},
    "seirv": {
        "sensitivity.scenario": "no-vaccination",
        "sensitivity.outcome": "notifications",
        "end": "2022-01-31",
        "sensitivity.vary": "{vaccine_efficacy: {uniform: [0.5, 0.9]}}",
        "sensitivity.mobility_returns": [],
    },
}


def calibrate_small(data, out, changes=(), resume=False):
    checked = {"data.cases_by_age": "moh", "data.deaths_by_status": "moh", **dict(changes)}
    checked |= {"data.doses": {"preset": "moh", "scale": 0.1}}
    given = {"data": data, "workers": 1, "resume": resume, "set": checked}
    return autumn_my.calibrate(_SMALL_STUDY, out=out / "calibrate", **given)


def backtest_small(data, out, changes=(), resume=False):
    given = {"data": data, "workers": 1, "resume": resume, "set": dict(changes)}
    day = "2021-02-28"
    return autumn_my.backtest(_SMALL_STUDY, from_=day, to=day, out=out / "backtest", **given)


def use_the_rest(data, out):
    """The commands that take no posterior, each with a folder of its own in `out`."""
    small = {"data": data, "workers": 1}
    calibrate_small(data, out)
    backtest_small(data, out)
    short = {"sampler": "laplace", "chains": 1, "draws": 20, "set": {"calibration.starts": 1}}
    autumn_my.calibrate("seirv", out=out / "calibrate-seirv", **short, **small)
    autumn_my.forecast(_SMALL_STUDY, origin="2021-02-28", out=out / "forecast", **small)
    autumn_my.scenarios("overview", scenario="grid", out=out / "grid", **small)
    autumn_my.data("check", "overview", out=out / "data-check")
    for method, (table, flags) in _effectiveness_tables().items():
        table.to_csv(out / "table.csv", index=False)
        autumn_my.ve(method, out / "table.csv", out=out / f"ve-{method}", **flags)
    (out / "table.csv").unlink()


def _effectiveness_tables():
    person, start = np.arange(400), pd.Timestamp("2022-01-01")
    dosed, ill = person % 2 == 0, (person % 3 == 0) & (person % 4 > 0)

    def dates(days, known=True):
        return pd.Series(start + pd.to_timedelta(days, "D")).where(known & (person >= 0))

    doses = {"date_dose1": dates(person % 9 - 40, dosed), "date_dose2": dates(person % 9, dosed)}
    cases = pd.DataFrame({"date": dates(30 + person % 29), "death": ill.astype(int), **doses})
    days = {"start": start, "end": start + pd.Timedelta(days=60)}
    records = pd.DataFrame({**doses, **days, "date_event": dates(25 + person % 31, ill)})
    counts = {"group": ["unvaccinated", "full"], "population": [1000, 1000], "cases": [100, 20]}
    brands = {"brand": ["A", "B"], "doses1": [6, 4], "doses2": [5, 4], "waning": [0.001, 0.004]}
    return {
        "screening": (pd.DataFrame(counts), {}),
        "cohort": (cases, {"every": 14, "vaccine": "BNT162b2"}),
        "rates": (records, {}),
        "matched": (records, {"bootstrap": 50}),
        "portfolio": (pd.DataFrame(brands).assign(efficacy1=[60, 40], efficacy2=[90, 70]), {}),
    }
