"""The cheapest trapezoid roll-out under the SEIRV model, in expectation over parameter draws."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import xarray as xr
from jaxtyping import Array
from scipy.optimize import brentq

from autumn_my.compiling import compiled
from autumn_my.config.blocks.seirv import Costs, Trapezoid
from autumn_my.config.study import Study
from autumn_my.engines.seirv.engine import SeirvEngine
from autumn_my.model.seirv import Daily, Parameters, Setting, solve
from autumn_my.progress import log, task
from autumn_my.workers import SERIAL, Workers

PLANS = ("optimal", "actual", "none")
_COARSE_SHARES = np.linspace(0, 1, 11)


class _Choice(NamedTuple):
    """All that the cost depends on, apart from the roll-out's size and its T1."""

    setting: Setting
    draws: Parameters
    days: np.ndarray
    start: float
    plateau_days: float
    end: float
    person_cost: float
    case_cost: float


def _daily_shares(choice: _Choice, plateau_start: Any) -> Daily:
    """The exact share of the trapezoid's area that falls in each day."""

    def under_ramp(first: Any, last: Any) -> Array:
        rising = (jnp.clip(choice.days, first, last) - first) ** 2 / (2 * (last - first))
        return rising + jnp.maximum(choice.days - last, 0)

    fall = under_ramp(plateau_start + choice.plateau_days, choice.end)
    area = under_ramp(choice.start, plateau_start) - fall
    return jnp.diff(area) / area[-1]


def _cases_by_draw(choice: _Choice, vaccinated: Daily) -> Array:
    return jax.vmap(lambda given: solve(choice.setting, given, vaccinated).notifications)(
        choice.draws
    )


_cases = compiled(_cases_by_draw)


@compiled
def _assess(choice: _Choice, share: Any, plateau_start: Any, direction: Array) -> tuple[Array, ...]:
    """The expected cost, its derivative along (share, T1), and the people vaccinated each day."""

    def cost(share: Array, plateau_start: Array) -> tuple[Array, Daily]:
        vaccinated = share * choice.setting.population * _daily_shares(choice, plateau_start)
        cases = _cases_by_draw(choice, vaccinated).sum(axis=1).mean()
        return choice.person_cost * vaccinated.sum() + choice.case_cost * cases, vaccinated

    return jax.jvp(cost, (share, plateau_start), tuple(direction), has_aux=True)


class _Optimum(NamedTuple):
    share: float
    cost: float
    cost_of_delay: float
    vaccinated: np.ndarray


def _cheapest(job: tuple[_Choice, float]) -> _Optimum:
    """Search the share of the population, from none to all. The cost can have several dips."""
    choice, plateau_start = job

    def assess(share: float, direction: tuple[float, float] = (1.0, 0.0)) -> list[Any]:
        found = _assess(choice, np.float64(share), np.float64(plateau_start), np.array(direction))
        return [np.asarray(part) for part in found]

    slopes = np.array([assess(share)[1] for share in _COARSE_SHARES])
    dips = [
        brentq(lambda share: assess(share)[1], *_COARSE_SHARES[at : at + 2], xtol=1e-9)
        for at in np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
    ]
    share = min([0.0, *dips, 1.0], key=lambda share: assess(share)[0])
    # At an optimum the size adjusts at no cost, so a delay costs its partial derivative.
    cost, delay, vaccinated = assess(share, (0.0, 1.0))
    return _Optimum(share, float(cost), float(delay), vaccinated)


def _cases_job(job: tuple[_Choice, np.ndarray]) -> np.ndarray:
    return np.asarray(_cases(*job))


def _settings(study: Study) -> tuple[Trapezoid, Costs]:
    trapezoid, costs, days = study.seirv.trapezoid, study.seirv.costs, study.day(study.end)
    if costs is None:
        raise study.error(
            "seirv.costs", "there is nothing to minimise. Add {person_vaccinated: ..., case: ...}."
        )
    if trapezoid.end > days:
        raise study.error(
            "seirv.trapezoid.end",
            f"day {trapezoid.end:g} is after the study's last, day {days}. "
            "End the roll-out earlier, or the study later.",
        )
    return trapezoid, costs


def _sweep(optima: Mapping[float, _Optimum], choice: _Choice) -> dict[str, Any]:
    people = choice.setting.population * np.array([optimum.share for optimum in optima.values()])
    days_at_full_rate = (choice.end - choice.start + choice.plateau_days) / 2
    columns = {
        "theta": np.log(np.where(people > 0, people, np.nan) / days_at_full_rate),
        "people_vaccinated": people,
        "expected_cost": [optimum.cost for optimum in optima.values()],
        "cost_of_delay": [optimum.cost_of_delay for optimum in optima.values()],
    }
    return {name: ("plateau_start", column) for name, column in columns.items()}


def cheapest_rollout(
    study: Study, engine: SeirvEngine, values: Mapping[str, np.ndarray], workers: Workers = SERIAL
) -> xr.Dataset:
    """The optimum for each T1, and the study's own T1 set against the real roll-out and none.

    `theta` is NaN where it is cheapest to vaccinate nobody.
    """
    trapezoid, costs = _settings(study)
    choice = _Choice(
        engine.setting,
        engine.parameters(values),
        np.arange(len(engine.dates) + 1.0),
        trapezoid.start,
        trapezoid.plateau_days,
        trapezoid.end,
        costs.person_vaccinated,
        costs.case,
    )
    starts = sorted({trapezoid.plateau_start, *trapezoid.sweep})
    optima = {}
    with task("Optimising the roll-out", len(starts)) as advance:
        found = workers.map(_cheapest, [(choice, start) for start in starts])
        for start, optimum in zip(starts, found, strict=True):
            optima[start] = optimum
            advance()
    chosen = optima[trapezoid.plateau_start]
    if not np.isfinite(chosen.cost):
        raise engine.failure()
    if chosen.share in (0, 1):
        who = "the whole population" if chosen.share else "nobody"
        log.warning("At these costs the cheapest roll-out is at a limit: it vaccinates %s.", who)
    daily = np.array([chosen.vaccinated, engine.vaccinated, np.zeros(len(engine.dates))])
    cases = np.array(list(workers.map(_cases_job, [(choice, plan) for plan in daily])))
    cost = costs.person_vaccinated * daily.sum(axis=1)[:, None] + costs.case * cases.sum(axis=2)
    policy = xr.Dataset(
        {
            "vaccinated": (("plan", "date"), daily, {"units": "people per day"}),
            "notifications": (("plan", "draw", "date"), cases, {"units": "people per day"}),
            "cost": (("plan", "draw"), cost, {"units": costs.currency}),
            **_sweep(optima, choice),
        },
        {"plan": list(PLANS), "date": engine.dates, "plateau_start": starts},
        {
            "plateau_start": trapezoid.plateau_start,
            "currency": costs.currency,
            "waning": study.seirv.waning,
            "population": engine.setting.population,
        },
    )
    return policy if engine.vaccinated.any() else policy.drop_sel(plan="actual")
