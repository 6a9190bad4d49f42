"""Writing many trajectories in little room, as plain netCDF that any reader opens."""

from pathlib import Path

import numpy as np
import xarray as xr

SMALLEST = 4_000_000
"""Bytes in memory. A smaller result is stored exactly."""
_KEPT_BITS = 17
"""Of the mantissa's 52: an error of under 4 in a million, so five significant digits."""
TOGETHER = 10
"""Scenarios in a chunk. They share their past, which compresses only if they lie close together."""
_CHUNK = {"scenario": TOGETHER, "draw": 4}


def is_trajectory(variable: xr.DataArray) -> bool:
    return {"scenario", "draw", "date"} <= set(variable.dims) and variable.dtype == np.float64


def rounded(values: np.ndarray) -> np.ndarray:
    """To the nearest number whose other bits are zero."""
    dropped = np.uint64(52 - _KEPT_BITS)
    bits = np.ascontiguousarray(values).view(np.uint64) + (np.uint64(1) << dropped >> np.uint64(1))
    return np.where(np.isfinite(values), (bits >> dropped << dropped).view(np.float64), values)


def write_compactly(result: xr.Dataset, path: Path) -> None:
    """One variable at a time, so that only one rounded copy is ever in memory."""
    result.drop_vars(result.data_vars).to_netcdf(path, engine="h5netcdf")
    for name, variable in result.data_vars.items():
        encoding = {}
        if is_trajectory(variable):
            variable = variable.copy(deep=False, data=rounded(variable.to_numpy()))
            chunks = [min(_CHUNK.get(str(dim), size), size) for dim, size in variable.sizes.items()]
            encoding[name] = {
                "zlib": True,
                "complevel": 2,
                "shuffle": True,
                "chunksizes": (*chunks,),
            }
        labels = " ".join(str(each) for each in variable.coords if each not in variable.dims)
        alone = xr.Dataset({name: variable.variable.copy(deep=False)})
        # A result that was read from a file still has that file's list.
        alone[name].encoding.pop("coordinates", None)
        if labels:
            alone[name].attrs["coordinates"] = labels
        alone.to_netcdf(path, mode="a", engine="h5netcdf", encoding=encoding)
