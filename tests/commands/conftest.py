import numpy as np
import pytest
import xarray as xr

from autumn_my.config.loading import load_study
from autumn_my.inference.density.priors import quantile


@pytest.fixture(scope="session")
def made_up_posterior():
    """For `overview`: draws from near its priors' medians, which spares a calibration."""
    study, rng = load_study("overview"), np.random.default_rng(0)
    draws = {
        name: (("chain", "draw"), quantile(prior, rng.uniform(0.49, 0.51, (2, 30))))
        for name, prior in study.priors.items()
    }
    about = xr.Dataset(attrs={"study": study.model_dump_json(by_alias=True)})
    return xr.DataTree.from_dict({"/": about, "posterior": xr.Dataset(draws)})
