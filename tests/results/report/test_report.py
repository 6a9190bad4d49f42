"""The report, from the kept results of format 1: as a file, and in a real browser."""

import csv
import html
import io
import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import autumn_my
from autumn_my.errors import InputError
from autumn_my.results.files import store
from autumn_my.results.report import banners
from autumn_my.results.report.folder import Results
from autumn_my.results.report.interactive_chart import MAIN_OUTCOMES, interactive_chart

SMALL_STUDY = Path(__file__).parents[2] / "small-study.yml"
SCRIPT, FORMULA = "<script>window.injected=1</script>", "=1+1"
NAMES = ["baseline", SCRIPT, FORMULA]
CHECKS = "check,group,observed,q05,q50,q95\ncases_by_age,0-17,90,70,80,99\n"


def words(page):
    """What a reader sees, without the scripts."""
    main = page.read_text(encoding="utf-8").partition("<footer>")[0].partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<script.*?</script>|<[^>]+>", " ", main)).split())


def sections(page):
    return re.findall(r'<section id="([\w-]+)">', page.read_text(encoding="utf-8"))


def rewrite(path, **attributes):
    store.write_netcdf(store.read_netcdf(path).assign_attrs(attributes), path)


@pytest.fixture(scope="module")
def fit(unpack):
    folder = unpack() / "fit"
    (folder / "checks.csv").write_text(CHECKS)
    autumn_my.report(folder)
    return folder


@pytest.fixture(scope="module")
def projected(fit):
    return store.read_netcdf(fit / "scenarios.nc")


@pytest.fixture(scope="module")
def regions(tmp_path_factory):
    """Written by today's code, with the two awkward names."""
    folder = tmp_path_factory.mktemp("regions")
    files = [folder / "script.yml", folder / "formula.yml"]
    for file, name in zip(files, NAMES[1:], strict=True):
        file.write_text(f"name: {name}\nrollout: {{coverage: 50%}}\n")
    autumn_my.scenarios(
        SMALL_STUDY, scenario=files, region=["North", "South"], out=folder, workers=1
    )
    autumn_my.report(folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Open a folder's page. The test fails if it logs, throws, runs a name or fetches anything."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}), []

    def request(asked):
        if not (asked.is_navigation_request() or asked.url.startswith("data:")):
            faults.append(asked.url)

    def open_report(folder):
        page.goto((folder / "report.html").as_uri())
        page.wait_for_selector("#chart .scatterlayer .trace")
        names = page.evaluate("[...document.querySelectorAll('body [id]')].map(each => each.id)")
        assert len(set(names)) == len(names)
        return page

    page.context.set_offline(True)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", request)
    yield open_report
    injected = page.evaluate("window.injected")
    page.close()
    assert not faults
    assert injected is None


def chart(page):
    """The plotted lines by scenario, and the number of bands."""
    traces = page.evaluate("document.getElementById('chart').data")
    lines = {html.unescape(trace["name"]): trace for trace in traces if "name" in trace}
    return lines, sum("fill" in trace for trace in traces)


def test_findings_come_before_the_evidence_on_a_page_under_8_megabytes(fit):
    assert " ".join(sections(fit / "report.html")) == (
        "summary scenarios forecast roll-out fit drivers ages spread diagnostics assumptions "
        "provenance"
    )
    assert (fit / "report.html").stat().st_size < 8_000_000


def test_every_drawn_figure_is_also_a_file(fit):
    figures = {path.stem: path for path in (fit / "figures").iterdir()}
    assert figures.keys() >= {
        *("scenarios_icu_occupancy", "fit_notifications", "check_cases_by_age", "detection"),
        *("infected_share_by_age", "reproduction_number", "priors_and_posteriors"),
    }
    assert all(Image.open(path).width > 500 for path in figures.values())


def test_the_opening_says_which_scenarios_help_and_which_harm(fit):
    text = words(fit / "report.html")
    assert f"Scenario {SCRIPT} gives clearly fewer deaths than the baseline." in text
    assert f"Scenario {FORMULA} gives clearly more deaths than the baseline." in text
    assert "There are only 3 runs" in text
    assert "is still rising on 11 Apr 2021, at about 59 beds, against a capacity of 30." in text


def test_an_unconverged_fit_is_flagged_before_any_number_even_without_its_posterior(fit, unpack):
    text = words(fit / "report.html")
    assert text.index("has not converged") < text.index("What the model shows")
    (warning,) = banners.banners(Results(unpack() / "batch"))
    assert warning.tone == "alarm"
    assert "has not converged" in warning.text


def test_results_of_another_fit_or_of_none_are_flagged(unpack, regions):
    folder = unpack() / "fit"
    rewrite(folder / "scenarios.nc", posterior_checksum="another")
    texts = [each.text for each in banners.banners(Results(folder))]
    assert any(text.startswith("scenarios.nc was made from another fit") for text in texts)
    assert "North: These scenarios were not fitted to data" in words(regions / "report.html")


@pytest.mark.parametrize(
    ("name", "section", "text"),
    [
        ("batch", "grid", "grid: 4 scenarios"),
        ("batch", "summary", "averted: grid (rollout coverage 80%, vaccine efficacy 0.9)"),
        ("backtest", "backtest", "Scores of past forecasts"),
        ("seirv", "roll-out", "Cheapest trapezoid"),
    ],
)
def test_a_section_appears_when_its_files_are_there(unpack, monkeypatch, name, section, text):
    monkeypatch.setattr("autumn_my.results.report.blocks.render", lambda figure: _dot())
    page = autumn_my.report(unpack() / name)
    assert section in sections(page)
    assert "diagnostics" not in sections(page)
    assert text in words(page)


def _dot():
    """Stands in for a figure, which is slow to draw."""
    Image.new("RGB", (1, 1)).save(image := io.BytesIO(), "png")
    return image.getvalue()


def test_the_largest_chart_is_thinned_to_leave_the_page_under_8_megabytes(fit, projected):
    results, names = Results(fit), [f"scenario {index}" for index in range(24)]
    daily = np.random.default_rng(0).uniform(1e5, 1e6, (3, 24, 2000))
    dates = pd.date_range("2020-01-01", periods=2000)
    results.shown = names
    results.measures = results.measures.isel(scenario=[0] * 24).assign_coords(scenario=names)
    results.bands = xr.Dataset(
        dict.fromkeys(MAIN_OUTCOMES, (("level", "scenario", "date"), daily)),
        {"scenario": names, "date": dates},
    )
    views = interactive_chart([results] * 16).views
    assert views[0]["dates"][-1] == f"{dates[-1]:%Y-%m-%d}"
    unthinned = (fit / "report.html").stat().st_size
    assert unthinned + len(json.dumps(views, separators=(",", ":"))) < 8_000_000


def test_a_page_is_replaced_only_with_force_unless_it_would_not_change(unpack):
    folder = unpack() / "seirv"
    page = autumn_my.report(folder)
    assert autumn_my.report(folder) == page
    page.write_text("edited")
    with pytest.raises(InputError, match="--force"):
        autumn_my.report(folder)
    assert page.read_text() == "edited"
    assert "Cheapest trapezoid" in words(autumn_my.report(folder, force=True))


@pytest.mark.parametrize("file", ["summary.csv", "scenarios.nc", "posterior.nc"])
def test_a_cut_file_is_refused_by_name(unpack, file):
    path = unpack() / "fit" / file
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(InputError, match=file):
        autumn_my.report(path.parent)
    assert not (path.parent / "report.html").exists()


def test_a_spreadsheet_finds_no_formula_among_the_names(regions):
    with (regions / "north" / "summary.csv").open(newline="") as stream:
        names = {row["scenario"] for row in csv.DictReader(stream)}
    assert names == {"baseline", SCRIPT, f"'{FORMULA}"}


def test_the_controls_pick_the_outcome_the_dates_the_scenarios_and_the_bands(visit, fit, projected):
    page = visit(fit)
    page.select_option("#period", "all")
    for outcome, name in [("ICU patients", "icu_occupancy"), ("Deaths", "deaths")]:
        page.select_option("#outcome", outcome)
        lines, bands = chart(page)
        assert (set(lines), bands) == (set(NAMES), 3)
        for scenario, line in lines.items():
            median = projected[name].sel(scenario=scenario).median("draw")
            np.testing.assert_allclose(line["y"], median, atol=0.051)
            assert line["x"] == list(median["date"].dt.strftime("%Y-%m-%d").values)
    page.select_option("#period", "ahead")
    page.locator("#switches input").nth(1).uncheck()
    lines, bands = chart(page)
    assert (set(lines), bands, lines["baseline"]["x"][0]) == ({*NAMES} - {SCRIPT}, 2, "2021-01-13")
    page.uncheck("#bands")
    assert chart(page)[1] == 0


def test_names_stay_text_in_the_heading_the_tables_the_switches_and_the_hover(visit, fit):
    page = visit(fit)
    expect(page.locator("h1")).to_contain_text("<img src=x")
    expect(page.locator("#summary")).to_contain_text("<b>Invented</b> figures.")
    expect(page.locator("#summary tbody th .name")).to_have_text(NAMES)
    expect(page.locator("#switches label")).to_contain_text(NAMES)
    expect(page.locator("#chart")).to_contain_text("ICU capacity: 30")
    page.locator("#chart").hover()
    for name in NAMES:
        value = rf"{re.escape(name)}: [\d.]+ \([\d.]+ to [\d.]+\)"
        expect(page.locator("#chart .hoverlayer")).to_contain_text(re.compile(value))


def test_a_phone_needs_no_sideways_scrolling_and_paper_gets_still_charts(visit, fit):
    page = visit(fit)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    still = page.locator("#scenarios img").first
    expect(still).to_be_hidden()
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= 360")
    page.emulate_media(media="print")
    expect(still).to_be_visible()
    expect(page.locator("#interactive-chart")).to_be_hidden()


def test_several_regions_share_a_table_and_a_chart(visit, regions):
    page = visit(regions)
    expect(page.locator("#regions tbody th")).to_have_text(["North", "South"])
    page.locator("#switches input").first.uncheck()  # Fails if anything covers the controls.
    for region in ("South", "North"):
        page.select_option("#region", region)
        own = store.read_netcdf(regions / region.lower() / "scenarios.nc")["notifications"]
        line = chart(page)[0][FORMULA]
        expected = own.sel(scenario=FORMULA, draw=0, date=line["x"])
        np.testing.assert_allclose(line["y"], expected, atol=0.51)


def test_long_names_of_comparators_do_not_push_a_table_off_the_page(visit, unpack):
    folder = unpack() / "fit"
    long = "lockdown_and_testing[triggers.above=80%,triggers.below=40%,testing.times=2]"
    names = ["baseline", long, f"antivirals_and_{long}"]
    dataset = store.read_netcdf(folder / "scenarios.nc")
    renamed = dict(zip(dataset["scenario"].values, names, strict=True))
    labels = {"scenario": names, "compared_with": ("scenario", ["baseline", "baseline", long])}
    store.write_netcdf(dataset.assign_coords(labels), folder / "scenarios.nc")
    table = store.read_csv(folder / "summary.csv", ["scenario"], text=["scenario"])
    store.write_csv(table.replace({"scenario": renamed}), folder / "summary.csv")
    autumn_my.report(folder, force=True)
    page = visit(folder)
    page.set_viewport_size({"width": 1200, "height": 800})
    expect(page.locator("#summary td .name").last).to_have_text(long)
    spare = "boxes => boxes.map(box => box.scrollWidth - box.clientWidth)"
    assert set(page.locator(".scroll:has(table)").evaluate_all(spare)) == {0}
