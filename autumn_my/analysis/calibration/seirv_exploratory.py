"""Estimates of the SEIRV model's β(t), γ and starting state from the data alone, with no fitting
of the model. They show whether a polynomial suits ln β, and where to centre the priors.
"""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.polynomial import Polynomial

from autumn_my.config.study import Study
from autumn_my.engines.seirv.engine import SeirvEngine
from autumn_my.errors import InputError
from autumn_my.inference.density.priors import median
from autumn_my.notices import Notices

INCUBATION_DAYS = 5
OPENING_DAYS = 60


def _log_polynomial(series: pd.Series, terms: int, what: str) -> np.ndarray:
    """Least squares of ln(series) on powers of its index. Days of zero have no logarithm."""
    usable = series[np.isfinite(series) & (series > 0)]
    if len(usable) <= terms:
        raise InputError(f"only {len(usable)} days give a positive value of {what}")
    fitted = Polynomial.fit(usable.index, np.log(usable), terms - 1).convert().coef
    return np.pad(fitted, (0, terms - len(fitted)))


def explore(
    daily: pd.DataFrame, dates: pd.DatetimeIndex, population: float, terms: int
) -> xr.Dataset:
    """`dates` begin at day 0. `daily` is indexed by date, may run on beyond them, and has the
    columns `cases`, `recoveries`, `active` and `protected` (the model's u).
    """
    days, lag = len(dates), INCUBATION_DAYS
    data = daily.reindex(pd.date_range(dates[0], periods=days + 2 * lag)).reset_index(drop=True)
    active = data["active"].where(data["active"] > 0)
    exposed = lag * data["cases"].shift(-1)
    recovery = (data["recoveries"].shift(-1) / active)[:days]
    exposures = data["cases"].rolling(lag, center=True).mean().shift(-lag)
    if not recovery.mean() > 0:
        raise InputError("no day has both active cases and recoveries")
    opening = data[1 : min(OPENING_DAYS + 1, days)]
    first_cases, first_recoveries = (
        np.exp(_log_polynomial(opening[name], 2, name)[0]) for name in ("cases", "recoveries")
    )
    initial_exposed, initial_infectious = lag * first_cases, first_recoveries / recovery.mean()
    losses = exposures.interpolate(limit_direction="both") + data["protected"].fillna(0)
    susceptible = (
        population - initial_exposed - initial_infectious - losses.cumsum().shift(1).fillna(0)
    )
    transmission = (exposures * population / (susceptible.where(susceptible > 0) * active))[:days]
    coefficients = _log_polynomial(transmission, terms, "β")
    series = {
        "susceptible": susceptible,
        "exposed": exposed,
        "infectious": data["active"],
        "exposures": exposures,
        "recovery_rate": recovery,
        "transmission_rate": transmission,
        "fitted_transmission_rate": np.exp(Polynomial(coefficients)(np.arange(days))),
    }
    return xr.Dataset(
        {name: ("date", np.asarray(column)[:days]) for name, column in series.items()},
        {"date": dates},
        {
            **{
                f"a{power}": float(each)
                for power, each in enumerate(np.pad(coefficients, (0, 4 - terms)))
            },
            "incubation_days": INCUBATION_DAYS,
            "infectious_days": float(1 / recovery.mean()),
            "initial_exposed": float(initial_exposed),
            "initial_infectious": float(initial_infectious),
        },
    )


def exploratory_estimates(
    study: Study, engine: SeirvEngine, series: pd.DataFrame, notices: Notices
) -> xr.Dataset | None:
    """The estimates from the start to the cut-off, or None and a notice if the data give none."""
    values = study.fixed | {name: median(prior) for name, prior in study.priors.items()}
    given = engine.parameters({name: np.array([value]) for name, value in values.items()})
    protected = given.vaccine_efficacy * (1 - given.waning_rate) * engine.vaccinated
    daily = series.assign(protected=pd.Series(protected, engine.dates - pd.Timedelta(days=1)))
    terms = 4
    while terms > 1 and study.fixed.get(engine.written[terms - 1], engine.written[terms - 1]) == 0:
        terms -= 1
    dates = pd.date_range(study.start, study.cutoff)
    try:
        return explore(daily, dates, engine.setting.population, terms)
    except InputError as error:
        notices.add(f"There are no exploratory estimates: {error}.")
        return None
