from pathlib import Path

import pytest
import xarray as xr

from autumn_my.commands.job import for_each_region
from autumn_my.errors import InputError, RegionsFailed
from autumn_my.results.files import store

STUDY = Path(__file__).parents[1] / "small-study.yml"
BOTH = ["North", "South"]


def test_one_region_writes_to_the_folder_and_several_to_a_subfolder_each(tmp_path):
    def work(job):
        return job.out, job.study.seirv.population

    assert for_each_region(work, STUDY, out=tmp_path, region="South") == (tmp_path, 20_000)
    assert for_each_region(work, STUDY, out=tmp_path, region=[*BOTH, "north"]) == {
        "North": (tmp_path / "north", 1_000_000),
        "South": (tmp_path / "south", 20_000),
    }


def test_regions_that_each_use_every_worker_do_not_deadlock():
    def work(job):
        return sum(job.workers.map(lambda n: sum(job.workers.map(abs, range(n))), range(5)))

    assert for_each_region(work, STUDY, region=BOTH, workers=2) == {"North": 10, "South": 10}


@pytest.mark.parametrize("workers", [1, 2])
def test_one_failing_region_does_not_lose_the_other(workers):
    def work(job):
        if job.study.region == "North":
            raise InputError("no cases.")
        return "done"

    with pytest.raises(RegionsFailed, match=r"1 of 2 regions failed\.\nNorth: no cases") as failure:
        for_each_region(work, STUDY, region=BOTH, workers=workers)
    assert failure.value.results == {"South": "done"}


def test_a_fault_of_ours_is_raised_as_it_is_once_the_other_regions_are_done():
    done = []

    def work(job):
        done.append(job.study.region)
        return 1 / (job.study.region == "South")

    with pytest.raises(ZeroDivisionError):
        for_each_region(work, STUDY, region=BOTH, workers=1)
    assert done == BOTH


def test_a_file_in_the_last_regions_folder_stops_the_first_from_starting(tmp_path):
    store.write_text("earlier", tmp_path / "south" / "a.csv")
    started, options = [], {"writes": ["a.csv"], "out": tmp_path, "region": BOTH}
    with pytest.raises(InputError, match=r"already holds a\.csv.*--force"):
        for_each_region(started.append, STUDY, **options)
    assert not started
    for_each_region(started.append, STUDY, force=True, **options)
    assert len(started) == 2


def test_each_region_finds_its_own_posterior_in_a_folder_or_a_dictionary(tmp_path):
    fits = {
        name: xr.DataTree.from_dict({"posterior": xr.Dataset({"a0": (("chain", "draw"), [[a0]])})})
        for name, a0 in zip(BOTH, (1.0, 2.0), strict=True)
    }
    for name, fit in fits.items():
        store.write_netcdf(fit, tmp_path / name.lower() / "posterior.nc")
    for given in (tmp_path, fits):
        found = for_each_region(
            lambda job, given=given: job.posterior(given)["posterior"]["a0"].item(),
            STUDY,
            region=BOTH,
        )
        assert found == {"North": 1.0, "South": 2.0}
