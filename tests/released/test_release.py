"""Today's code against what each release recorded. One file, so that one process compiles."""

import json
import shutil

import numpy as np
import pytest
import typer
import xarray as xr
import yaml
from pydantic import create_model

import autumn_my
from autumn_my import InputError
from autumn_my.cli.app import app
from autumn_my.config import loading, lookup, releases, schema
from autumn_my.config.blocks.disease import Disease
from autumn_my.config.blocks.targets import Target
from autumn_my.config.study import Study
from autumn_my.engines.age import parameter_map
from autumn_my.results.files import store

from . import surface, uses

# How far, relatively, a projection may be from the release's. Only a corrected fault widens one.
# Each pair is for deaths and for the other measures.
TOLERANCES = {
    "overview": (1e-8, 1e-8),
    # The `icu` walk no longer decides again the fate of the ill: measured 1.1e-2 and 4.7e-5.
    "ireland": (1.2e-2, 1e-4),
    # The same, and doses wait 28 days at most: measured 1.3e-2 and 2.8e-3.
    "malaysia": (1.5e-2, 3e-3),
    "seirv": (1e-8, 1e-8),
}
NOTICE = "is used as it was fitted, with the shipped studies and vaccine values of that time"


def assert_as_released(projection, release, name, basis="fitted"):
    then = json.loads((release / "projections.json").read_text())[name][basis]
    now = uses.figures(projection)
    for figure, values in then.items():
        of_deaths, of_others = TOLERANCES[name]
        tolerance = of_deaths if "deaths" in figure else of_others
        np.testing.assert_allclose(now[figure], values, rtol=tolerance, err_msg=figure)


@pytest.fixture(autouse=True)
def walks_go_on_to_their_last_knot(monkeypatch):
    """As in 0.1.0. With that fault put back, everything else can be held to the release tightly."""
    written = parameter_map._written

    def unending(study):
        found = written(study)
        return found._replace(walks={k: w._replace(last_day=1e9) for k, w in found.walks.items()})

    monkeypatch.setattr(parameter_map, "_written", unending)


def recorded(release, *beginnings):
    facts = (release / "surface.txt").read_text(encoding="utf-8").splitlines()
    found = [fact for fact in facts if fact.startswith(beginnings)]
    assert found
    return found


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copies")
    autumn_my.init(folder)
    return folder


@pytest.fixture(scope="module")
def other_results(data, tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    uses.use_the_rest(data, out)
    return out


def test_every_function_flag_key_and_shipped_name_is_still_there(release, copies):
    then = recorded(release, "python", "command", "yaml", "shipped", "study")
    assert surface.lost(then, surface.interface(copies)) == []


def test_the_commands_without_a_posterior_still_write_all_that_they_did(release, other_results):
    elsewhere = tuple(f"file {name}/" for name in uses.REGIONS)
    then = [fact for fact in recorded(release, "file") if not fact.startswith(elsewhere)]
    now = [fact for folder in other_results.iterdir() for fact in surface.results(folder)]
    assert surface.lost(then, now) == []


@pytest.mark.parametrize("name", [name for name in uses.REGIONS if name not in uses.SLOW])
def test_a_posterior_serves_every_command_under_its_studys_name(
    release, kept, data, name, tmp_path
):
    out = shutil.copytree(kept / name, tmp_path / name)
    page = uses.use_posterior(name, data, out).read_text(encoding="utf-8")
    assert_as_released(store.read_netcdf(out / "scenarios.nc"), release, name)
    assert surface.lost(recorded(release, f"file {name}/"), surface.results(out)) == []
    assert "mixes studies" not in page and "another fit" not in page


@pytest.mark.parametrize("name", uses.SLOW)
def test_a_slow_studys_posterior_projects_and_is_reported(release, kept, data, name, tmp_path):
    out = shutil.copytree(kept / name, tmp_path / name)
    assert_as_released(uses.project(name, name, data, out, out=out), release, name)
    then = recorded(release, f"file {name}/scenarios.nc", f"file {name}/summary.csv")
    assert surface.lost(then, surface.results(out)) == []
    page = autumn_my.report(out).read_text(encoding="utf-8")
    assert uses.SCENARIOS[name][0] in page and "another fit" not in page


def test_each_region_finds_its_own_posterior_and_no_other(kept, data, tmp_path):
    for region in ("penang", "johor"):
        shutil.copytree(kept / "malaysia", tmp_path / region)
    regions = ["Penang", "Johor", "Selangor"]
    with pytest.raises(InputError, match="region was Penang and is now Johor") as failure:
        uses.project("malaysia", "malaysia", data, tmp_path, region=regions, draws=uses.DRAWS)
    assert list(failure.value.results) == ["Penang"]


@pytest.mark.parametrize("basis", ["given", "fitted"])
@pytest.mark.parametrize("name", uses.REGIONS)
def test_a_copy_from_init_projects_as_it_did(release, kept, data, name, basis):
    study, posterior = kept / "copies" / "params" / f"{name}.yml", kept / name
    projection = uses.project(name, study, data, posterior if basis == "fitted" else None)
    assert_as_released(projection, release, name, basis)
    assert NOTICE not in projection.attrs["notices"]


def test_a_study_that_extends_a_shipped_one_needs_no_new_file(kept, data, tmp_path):
    for shipped in (kept / "copies" / "params").glob("*.yml"):
        (tmp_path / "mine.yml").write_text(f"extends: {shipped.stem}\n")
        region = uses.REGIONS.get(shipped.stem)
        assert len(autumn_my.data("check", tmp_path / "mine.yml", data=data, region=region))


def test_the_package_keeps_the_releases_studies_unchanged(release, kept):
    def contents(folder):
        files = (folder / "params").rglob("*.yml")
        return {file.relative_to(folder): yaml.safe_load(file.read_bytes()) for file in files}

    assert contents(releases.KEPT / release.name) == contents(kept / "copies") != {}


def test_improved_vaccine_files_leave_an_old_posteriors_projection_as_it_was(
    release, kept, data, tmp_path, monkeypatch
):
    shipped = shutil.copytree(kept / "copies", tmp_path / "shipped")
    vaccine = shipped / "params" / "vaccines" / "CoronaVac.yml"
    content = yaml.safe_load(vaccine.read_bytes())
    # Enough to move deaths by more than the tolerance.
    for effects in content["effects"].values():
        for each in (effects, *effects.get("strains", {}).values()):
            each["death_among_cases"] = -2
    vaccine.write_text(yaml.safe_dump(content, sort_keys=False))
    monkeypatch.setattr(lookup, "shipped_root", lambda: shipped)
    monkeypatch.chdir(tmp_path)

    projection = uses.project("malaysia", "malaysia", data, kept / "malaysia")
    assert_as_released(projection, release, "malaysia")
    assert NOTICE in projection.attrs["notices"]
    with pytest.raises(AssertionError, match="Not equal to tolerance"):
        assert_as_released(uses.project("malaysia", "malaysia", data), release, "malaysia", "given")


def test_every_command_uses_an_improved_study_as_it_was_fitted(
    release, kept, data, tmp_path, monkeypatch
):
    shipped = shutil.copytree(kept / "copies", tmp_path / "shipped")
    study = shipped / "params" / "overview.yml"
    study.write_text(study.read_text().replace("\nwalks:\n", "\nwalks:\n  death: {every: 60}\n"))
    monkeypatch.setattr(lookup, "shipped_root", lambda: shipped)
    monkeypatch.chdir(tmp_path)

    out = shutil.copytree(kept / "overview", tmp_path / "out")
    page = uses.use_posterior("overview", data, out).read_text(encoding="utf-8")
    assert_as_released(store.read_netcdf(out / "scenarios.nc"), release, "overview")
    for file in ("scenarios.nc", "prcc.nc", "plan.nc"):
        assert NOTICE in store.read_netcdf(out / file).attrs["notices"]
    assert NOTICE in page
    with pytest.raises(InputError, match=r"': cutoff was 2021-06-30 and is now 2021-05-31\. Cal"):
        autumn_my.scenarios("overview", posterior=out, set={"cutoff": "2021-05-31"})


def test_a_new_result_is_not_taken_for_an_earlier_releases(other_results):
    attributes = store.read_posterior(other_results / "calibrate" / "posterior.nc").attrs
    assert releases.release_that_made(attributes) is None


def test_a_checkpoint_resumes_after_studies_gain_keys(other_results, data, tmp_path, monkeypatch):
    out = shutil.copytree(other_results, tmp_path / "out")
    disease = create_model("Disease", __base__=Disease, added=(float, 1.0))
    target = create_model("Target", __base__=Target, added=(float, 1.0))
    blocks = {"disease": (disease, disease()), "targets": (dict[str, target], {})}
    monkeypatch.setattr(loading, "Study", create_model("Study", __base__=Study, **blocks))

    again = uses.calibrate_small(data, out, resume=True)
    before = store.read_posterior(other_results / "calibrate" / "posterior.nc")
    assert store.fingerprint(again) == store.fingerprint(before)
    assert uses.backtest_small(data, out, resume=True).sizes["origin"] == 1
    for use in (uses.calibrate_small, uses.backtest_small):
        with pytest.raises(InputError, match=r"notifications\.added was 1\.0 and is now 2\.0"):
            use(data, out, {"targets.notifications.added": 2}, resume=True)


class TestTheGuardNotices:
    def test_a_keyword_that_goes_or_changes_its_default(self, release, monkeypatch):
        monkeypatch.setattr(autumn_my, "report", lambda folder, *, overwrite=False: None)
        monkeypatch.setattr(autumn_my, "init", lambda folder, *, force=True: None)
        assert surface.lost(recorded(release, "python"), surface.functions()) == [
            "python init defaults force to False",
            "python report defaults force to False",
            "python report takes the keyword force",
        ]

    def test_a_flag_that_is_renamed(self, release):
        command = typer.main.get_command(app)
        next(each for each in command.commands["run"].params if "--seed" in each.opts).opts = ["-z"]
        lost = surface.lost(recorded(release, "command"), surface.flags(command))
        assert lost == ["command autumn-my run option --seed, default 0"]

    def test_a_key_that_changes_its_default(self, release, tmp_path, monkeypatch):
        disease = create_model("Disease", __base__=Disease, reference_tests=(float, 0.5))
        study = create_model("Study", __base__=Study, disease=(disease, disease()))
        monkeypatch.setitem(schema.MODELS, "study", study)
        autumn_my.init(tmp_path)
        lost = surface.lost(recorded(release, "yaml"), surface.yaml_keys(tmp_path))
        assert lost == ["yaml study disease.reference_tests defaults to 0.0001"]

    def test_a_shipped_parameter_that_is_renamed(self, release, copies, tmp_path):
        study = shutil.copytree(copies, tmp_path / "copies") / "params" / "overview.yml"
        study.write_text(study.read_text().replace("voc_death", "variant_death"))
        lost = surface.lost(recorded(release, "study"), surface.shipped(tmp_path / "copies"))
        assert lost == ["study overview has the parameter voc_death"]

    def test_a_variable_and_a_measure_that_go(self, release, other_results, tmp_path):
        out = shutil.copytree(other_results / "grid", tmp_path / "grid")
        fewer = xr.load_dataset(out / "scenarios.nc", engine="h5netcdf").drop_vars("title")
        store.write_netcdf(fewer, out / "scenarios.nc")
        summary = out / "summary.csv"
        summary.write_text(summary.read_text().replace(",deaths_averted,", ",lives_saved,"))
        assert surface.lost(recorded(release, "file grid/"), surface.results(out)) == [
            "file grid/scenarios.nc / variable title on scenario",
            "file grid/summary.csv measure deaths_averted",
        ]
