"""The questions that open docs/scenarios.md, on a posterior that a release fitted."""

import re
from pathlib import Path
from textwrap import dedent

import numpy as np
import pandas as pd
import pytest
import yaml

from . import uses

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "scenarios.md").read_text(encoding="utf-8").partition("\n## Running")[0]
WRITTEN = dict(re.findall(r"# (\S+)\.yml\n(.*?) *```", PAGE, re.DOTALL))
# So few beds that they are full, even as this invented epidemic ends.
ASKED = {"comparison": None, "end": "2023-01-31", "icu_capacity": 0.01}


@pytest.fixture(scope="module")
def answers(kept, data, tmp_path_factory):
    out = tmp_path_factory.mktemp("answers")
    for name, text in WRITTEN.items():
        (out / f"{name}.yml").write_text(dedent(text))
    files = [out / f"{name}.yml" for name in WRITTEN]
    given = {"scenario": files, "draws": 2, "set": ASKED, "out": out}
    return out, uses.project("malaysia", "malaysia", data, kept / "malaysia", **given)


def test_the_page_shows_fourteen_questions_as_they_are_shipped():
    assert re.findall(r"^(\d+)\. ", PAGE, re.MULTILINE) == [str(n) for n in range(1, 15)]
    for name, text in WRITTEN.items():
        shipped = yaml.safe_load((ROOT / "scenarios" / f"{name}.yml").read_text())
        assert {"title": shipped["title"], **yaml.safe_load(dedent(text))} == shipped


def test_each_measure_averts_deaths_and_each_threat_adds_them(answers):
    averted = answers[1]["deaths_averted"].to_pandas()
    measures = ["masks", "double-testing", "secondary-schools-close", "shielding", "antivirals"]
    measures += ["variant-and-boosters", "six-monthly-boosters", "matched-boosters"]
    assert (averted.loc[[*measures, "icu-lockdown", "more-icu-beds"]] > 0).all(axis=None)
    assert (averted.loc[["variant", "waning-boosters", "icu-overflow"]] < 0).all(axis=None)
    assert (averted.loc[["BNT162b2-boosters", "winter"]] != 0).all(axis=None)


def test_masks_and_winter_scale_the_next_days_reproduction_number(answers):
    next_day = answers[1]["reproduction_number_omicron"].sel(date="2022-05-01")
    ratio = (next_day / next_day.sel(scenario="baseline")).to_pandas()
    assert ratio.loc["masks"].to_numpy() == pytest.approx(0.8, rel=2e-3)
    winter = 1 + 0.2 * np.cos(2 * np.pi * 106 / 365.25)
    assert ratio.loc["winter"].to_numpy() == pytest.approx(winter, rel=2e-3)


def test_the_variant_arrives_in_june_and_boosters_come_every_six_months(answers):
    share = answers[1]["x_share"].sel(scenario="variant", draw=0).to_series()
    assert str(share[share > 0].index[0].date()) == "2022-06-01"
    doses = answers[1]["doses"].sel(draw=0).to_pandas()
    extra = doses.loc["six-monthly-boosters"] - doses.loc["waning-boosters"]
    firsts = extra.index[(extra > 1) & (extra.shift() < 1)]
    assert list(firsts.strftime("%F")) == ["2022-05-13", "2022-11-11"]


def test_the_tables_hold_days_closed_weekly_admissions_and_value_for_money(answers):
    out, runs = answers
    summary = pd.read_csv(out / "summary.csv").set_index(["scenario", "measure"])["median"]
    closed = runs["measures_active"].sel(scenario="icu-lockdown").sum("date").median()
    assert float(summary["icu-lockdown", "days_under_measures"]) == closed >= 28
    assert pd.read_csv(out / "weekly_by_age_group.csv")["age_group"].nunique() == 3
    value = pd.read_csv(out / "cost_effectiveness.csv").query("scenario == 'costed-antivirals'")
    assert set(value["effect"]) == {"dalys", "life_years_lost"} and (value["averted"] > 0).all()
