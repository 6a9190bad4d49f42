"""Age groups, costs, comparators and dated beds: from YAML to the files and the report."""

import json

import numpy as np
import pandas as pd
import pytest

import autumn_my
from autumn_my.results import wording
from autumn_my.results.report.blocks import Gallery, Table, Text
from autumn_my.results.report.folder import Results
from autumn_my.results.report.interactive_chart import interactive_chart
from autumn_my.results.report.sections import age_groups, costs, grid, regions, summary

SCENARIOS = {
    "reopen": "mobility: {return: 50%}\nage_groups: [0, 18, 60]",
    "vaccinate": """
mobility: {return: 50%}
rollout: {coverage: 50%, min_age: 60}
icu_capacity: {add: 600, from: 2021-08-31}
compare_with: reopen
extra_cost: [1000000, A quotation]
costs:
  currency: USD
  dose: 900
  ward_day: [100, A tariff]
  life_expectancy: {0: 20}
  willingness_to_pay: 5000
grid: {rollout.coverage: [20%, 80%]}
""",
}
MOST = "vaccinate[rollout.coverage=80%]"


@pytest.fixture(scope="module")
def batch(tmp_path_factory, made_up_posterior):
    folder = tmp_path_factory.mktemp("reported")
    for name, text in SCENARIOS.items():
        (folder / f"{name}.yml").write_text(text)
    settings = {"posterior": made_up_posterior, "draws": 5, "set": {"costs": None}, "workers": 1}
    files = [folder / f"{name}.yml" for name in SCENARIOS]
    dataset = autumn_my.scenarios("overview", scenario=files, out=folder, **settings)
    return dataset, Results(folder)


def cells(table, name):
    (row,) = (row for row in table.cells() if row[0].text == name)
    return dict(zip(table.header, row, strict=True))


def of_kind(kind, blocks):
    return [block for block in blocks if isinstance(block, kind)]


def test_age_groups_add_up_and_the_weekly_file_and_the_report_agree_with_the_days(batch):
    dataset, results = batch
    for name in ("infections", "notifications", "admissions", "deaths"):
        np.testing.assert_allclose(dataset[f"{name}_by_age_group"].sum("age_group"), dataset[name])
    old = dataset.sel(scenario="reopen", age_group="60+")
    np.testing.assert_allclose(
        old["deaths_by_age_group"].sum("date"),
        old["deaths_by_age"].sel(age=slice(60, None)).sum("age"),
    )
    week = old["admissions_by_age_group"].sel(date=slice("2021-07-08", "2021-07-14")).sum("date")
    written = pd.read_csv(results.folder / "weekly_by_age_group.csv", index_col=[0, 1, 2, 3])
    row = written.loc["reopen", "admissions", "60+", "2021-07-08"]
    assert row["median"] == pytest.approx(np.median(week))
    tables = {table.title: table for table in of_kind(Table, age_groups.blocks(results))}
    shown = cells(tables["Admissions each week: reopen"], "8 Jul 2021")["Age 60+"]
    assert shown.text == wording.count(np.median(week))


def test_a_scenarios_costs_give_the_cost_per_daly_against_its_comparator(batch):
    dataset, results = batch
    totals = dataset.sel(date=slice("2021-07-01", None)).sum("date")
    more = totals.sel(scenario=MOST, drop=True) - totals.sel(scenario="reopen", drop=True)
    cost = 900 * more["doses"] + 100 * (more["hospital_occupancy"] - more["icu_occupancy"]) + 1e6
    ratio = float(cost.mean() / (-20 * more["deaths"]).mean())
    written = pd.read_csv(results.folder / "cost_effectiveness.csv", index_col=[0, 1, 2])
    assert written.loc[MOST, "reopen", "dalys"]["ratio"] == pytest.approx(ratio)

    blocks = list(costs.blocks(results))
    tables = {table.title: table for table in of_kind(Table, blocks)}
    shown = cells(tables["Value for money against reopen"], MOST)
    assert shown["USD per DALY averted"].text == wording.count(ratio)
    sources = {row[0]: row[2] for row in tables["The figures used"].rows}
    assert (sources["Price of a dose"], sources["Price of a ward day"]) == (
        "Assumption",
        "A tariff",
    )
    assert sources[f"Extra cost of {MOST}"] == "A quotation"
    assert any("incomplete for reopen" in block.text for block in of_kind(Text, blocks))
    plane, chances = (each.source.axes[0] for each in of_kind(Gallery, blocks)[1].pictures)
    np.testing.assert_allclose(plane.collections[4].get_offsets()[:, 1], cost)
    np.testing.assert_allclose(sum(line.get_ydata() for line in chances.lines[1:]), 1)


def test_tables_words_and_heat_maps_count_from_the_comparator(batch):
    dataset, results = batch
    deaths = dataset["total_deaths"]
    averted = (deaths.sel(scenario="reopen", drop=True) - deaths).median("draw")
    shown = cells(next(regions.main_tables(results)), MOST)
    assert shown["Compared with"].text == "reopen"
    assert shown["Deaths averted"].text == wording.count(float(averted.sel(scenario=MOST)))
    assert "fewer deaths than reopen" in of_kind(Text, summary.blocks(results))[1].text
    heat_map = of_kind(Gallery, grid.blocks(results))[0].pictures[0]
    np.testing.assert_allclose(heat_map.source.axes[0].images[0].get_array()[0], averted[2:])
    assert "better than reopen" in heat_map.caption


def test_dated_beds_are_stored_and_drawn(batch):
    dataset, results = batch
    assert "icu_capacity" not in dataset.attrs
    chance = cells(summary.side_by_side(results), MOST)["Chance over capacity"]
    assert chance.detail == "1,250 to 1,850 beds"
    (view,) = interactive_chart([results]).views
    beds = [
        dict(zip(view["dates"], each["values"], strict=True))
        for each in view["outcomes"][0]["beds"]
    ]
    assert [(each["2021-08-31"], each["2021-09-01"]) for each in beds] == [
        (1250, 1250),
        *[(1250, 1850)] * 2,
    ]


def test_a_run_without_them_leaves_no_stale_table_and_reports_a_capacity_of_0(tmp_path):
    stale = [tmp_path / "cost_effectiveness.csv", tmp_path / "weekly_by_age_group.csv"]
    for path in stale:
        path.write_text("scenario\n")
    changes = {"costs": None, "icu_capacity": 0}
    dataset = autumn_my.scenarios(
        "overview", scenario="S1", set=changes, out=tmp_path, force=True, workers=1
    )
    assert not any(path.exists() for path in stale)
    assert (dataset.attrs["icu_capacity"], "total_cost" in dataset) == (0, False)
    assert cells(summary.side_by_side(Results(tmp_path)), "S1")["Over 0 beds"].text == "yes"


def test_an_seirv_study_has_costs_and_is_told_what_it_cannot_use(tmp_path, shared):
    (file := tmp_path / "none.yml").write_text(
        "past_doses: {keep: []}\ncosts: {icu_day: 5, life_expectancy: {0: 20}}\nextra_cost: 7"
    )
    dataset = autumn_my.scenarios(
        "seirv", scenario=file, data=shared / "data", out=tmp_path, workers=1
    )
    cost = 77.35 * dataset["doses"].sum("date") + 846.10 * dataset["total_notifications"]
    np.testing.assert_allclose(dataset["total_cost"], cost + np.array([[0], [7]]))
    notices = json.loads(dataset.attrs["notices"])
    assert any("no use is made of icu_day, life_expectancy" in each for each in notices)
    (table,) = costs.tables(Results(tmp_path))
    assert table.header[1:] == ["Cost (MYR)", "Cost averted (MYR)"]


@pytest.mark.parametrize("first", ["2021-08-01", "2021-07-01"])
def test_an_option_that_differs_before_the_days_compared_is_incomplete(tmp_path, first):
    july, september = "{daily_doses: 1000, to: 2021-07-10}", "{daily_doses: 9, from: 2021-09-01}"
    texts = {
        "july": f"rollout: {july}\nextra_cost: 5",
        "september": f"rollout: {september}",
        "both": f"rollout: [{july}, {september}]\nextra_cost: 5\ncompare_with: july",
        "delayed": f"rollout: {september}\ncompare_with: july",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.yml").write_text(text)
    # The doses protect nobody, so only their cost tells these apart.
    changes = {"comparison.from": first, "vaccine_efficacy": 0}
    files = [tmp_path / f"{name}.yml" for name in texts]
    dataset = autumn_my.scenarios("overview", scenario=files, set=changes, out=tmp_path, workers=1)
    written = pd.read_csv(tmp_path / "cost_effectiveness.csv").dropna(subset="not_costed")
    marked = set(written[["scenario", "compared_with", "not_costed"]].itertuples(index=False))
    pairs = [("july", "baseline"), ("delayed", "july")] * (first == "2021-08-01")
    assert marked == {(*pair, "before_comparison.from") for pair in pairs}
    results = Results(tmp_path)
    cautions = [each.text for each in of_kind(Text, costs.blocks(results))]
    for texts in (cautions, [table.note for table in costs.tables(results)]):
        told = [each for each in texts if "--set comparison.from=" in each]
        assert len(told) == len(pairs)
        assert all(f"for {name}:" in text for text, (name, _) in zip(told, pairs, strict=True))
    told = [each for each in json.loads(dataset.attrs["notices"]) if "wrong sign" in each]
    assert [each.partition(":")[0] for each in told] == ["july, delayed"] * bool(pairs)


def test_a_heat_map_keeps_percent_signs_and_orders_values_beside_a_null(tmp_path):
    (path := tmp_path / "g.yml").write_text(
        "extends: icu-lockdown\n"
        "grid: {triggers.above: [100%, null, 50%], testing.times: [10, 2, null]}"
    )
    dataset = autumn_my.scenarios("overview", scenario=path, out=tmp_path, workers=1)
    axes = of_kind(Gallery, grid.blocks(Results(tmp_path)))[0].pictures[0].source.axes[0]
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["not set", "50%", "100%"]
    assert [tick.get_text() for tick in axes.get_yticklabels()] == ["not set", "2", "10"]
    averted = dataset["deaths_averted"].sel(scenario="g[triggers.above=50%,testing.times=10]")
    assert axes.images[0].get_array()[2, 1] == pytest.approx(averted.item(), rel=1e-5)
