"""Keep what a release does, for later versions to be tested against.

From the root of the checkout, with the release's source in RELEASE:

    PYTHONPATH=RELEASE:$PWD python -P -m tests.released.record SCRATCH

Fits that are already in SCRATCH are not made again.
"""

import contextlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

import autumn_my

from . import surface, uses
from .invented_data import write_invented_data

HERE = Path(__file__).resolve().parent
KEPT = Path("autumn_my", "config", "released")


def fit(name, data, out):
    if not (out / "posterior.nc").exists():
        short = {"sampler": "laplace", "chains": 2, "draws": 20, "set": {"calibration.starts": 1}}
        autumn_my.calibrate(name, out=out, force=True, **short, **uses.options(name, data))


def thin(name, fitted, kept):
    with xr.open_datatree(fitted / "posterior.nc", engine="h5netcdf") as whole:
        groups = {group.path: group.to_dataset().load() for group in whole.subtree}
    for path, group in groups.items():
        if "draw" in group.dims:
            groups[path] = group.isel(draw=np.arange(uses.DRAWS // group.sizes["chain"]))
    kept.mkdir()
    if name == "overview":  # Its observations are real, and the others' are invented.
        del groups["/observed_data"], groups["/fit"]
    else:
        for table in fitted.glob("*.csv"):
            shutil.copy(table, kept)
    xr.DataTree.from_dict(groups).to_netcdf(kept / "posterior.nc", engine="h5netcdf")


def record(scratch, work):
    release, version = Path(autumn_my.__file__).resolve().parents[1], autumn_my.__version__
    if release == HERE.parents[1]:
        sys.exit("This is the checkout's own code. Put the release first on PYTHONPATH.")
    if (release / KEPT / version).exists():
        sys.exit(f"{version} was released before this source. Give each release its own version.")
    data, kept, out = write_invented_data(work / "data"), work / "kept", work / "out"
    autumn_my.init(kept / "copies")
    facts, projections = surface.interface(kept / "copies"), {}
    for name in uses.REGIONS:
        fit(name, data, scratch / name)
        thin(name, scratch / name, kept / name)
        projections[name] = {
            "given": uses.figures(uses.project(name, name, data)),
            "fitted": uses.figures(uses.project(name, name, data, kept / name)),
        }
        uses.use_posterior(name, data, shutil.copytree(kept / name, out / name))
        for given in (kept / name).iterdir():
            (out / name / given.name).unlink()
    uses.use_the_rest(data, out)
    facts += [fact for folder in out.iterdir() for fact in surface.results(folder)]

    folder = HERE / version
    folder.mkdir(exist_ok=True)
    (folder / "surface.txt").write_text("\n".join(sorted(set(facts))) + "\n", encoding="utf-8")
    (folder / "projections.json").write_text(json.dumps(projections, indent=1) + "\n")
    shutil.make_archive(str(folder / "files"), "zip", kept)
    frozen = HERE.parents[1] / KEPT / version / "params"
    shutil.copytree(release / "params", frozen, dirs_exist_ok=True)


if __name__ == "__main__":
    fits = Path(sys.argv[1]).resolve()
    # In the checkout, the name of a study would find today's params/.
    with tempfile.TemporaryDirectory() as temporary, contextlib.chdir(temporary):
        record(fits, Path(temporary))
