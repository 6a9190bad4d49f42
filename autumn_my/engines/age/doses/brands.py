"""The mix of brands in the strata that have no brand of their own."""

import numpy as np
from jaxtyping import Float

from autumn_my.config.changes.vaccination import PastDoses
from autumn_my.config.study import Study
from autumn_my.engines.age.doses.offers import on_timeline
from autumn_my.engines.age.doses.strata import dose_delay
from autumn_my.engines.age.records import Records


def brand_mix(
    study: Study, records: Records, past: PastDoses
) -> Float[np.ndarray, "#day brand stratum"]:
    """Shares of each of the study's strata's latest dose, among those recorded so far."""
    vaccination = study.vaccination
    brands = list(vaccination.vaccines) or [""]
    shares = {past.brand: 1.0} if past.brand is not None else vaccination.mix
    fixed = np.array([shares.get(brand, float(not shares)) for brand in brands])
    days = 1 if records.brand_doses is None else study.day(study.end)
    mix = np.tile((fixed / fixed.sum())[None, :, None], (days, 1, len(vaccination.names)))
    if records.brand_doses is None or past.brand is not None:
        return mix
    for place, stratum in enumerate(vaccination.strata, start=1):
        dose = vaccination.last_dose(stratum)
        first = records.first_dose_day + past.shift_days + dose_delay(vaccination, dose)
        daily = on_timeline(first, records.brand_doses[:, dose - 1], range(min(first, 0), days))
        given = daily.cumsum(0)[-days:]
        begun = given.sum(1) > 0
        mix[begun, :, place] = given[begun] / given[begun].sum(1, keepdims=True)
    return mix
