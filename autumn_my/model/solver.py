"""Stepping the model through one day: decisions, then Runge-Kutta with doses on either side."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from autumn_my.model import dynamics, forcing, new_season, response, triggers
from autumn_my.model.age_curves import age_multiplier
from autumn_my.model.drivers import Drivers
from autumn_my.model.dynamics import Flows, Rates, State, Today
from autumn_my.model.forcing import Moment
from autumn_my.model.initial_state import initial_state
from autumn_my.model.mixing import Contacts, with_presence
from autumn_my.model.parameters import AGE_BANDS, Parameters, Scalar, Tables
from autumn_my.model.response import Perception
from autumn_my.model.seasons import SEVERITY, difference
from autumn_my.model.severity import Detection, adjust_odds, dying_shares, severity, vaccine_risks
from autumn_my.model.structure import Structure
from autumn_my.model.triggers import Switches
from autumn_my.model.vaccination.programme import ByRoute, Programme, Progress
from autumn_my.model.walks import walk_multiplier


class _Stage(NamedTuple):
    moment: Any
    reach: Any
    flow_weight: Any
    trial_weight: Any


# Classical Runge-Kutta, written on its trial states so that no slope has to be kept. With t1 = y
# and t5 = y + h k4 / 2, y + h (k1 + 2 k2 + 2 k3 + k4) / 6 is (t2 + 2 t3 + t4 + t5 − 2 t1) / 3.
_STAGES = _Stage(
    moment=np.array([0, 1, 1, 2]),
    reach=np.array([0.5, 0.5, 1.0, 0.5]),
    flow_weight=np.array([1, 2, 2, 1]) / 6,
    trial_weight=np.array([-2, 1, 2, 1]) / 3,
)


class Carry(NamedTuple):
    """All that passes from one day to the next."""

    state: State
    vaccination: Progress
    switches: Switches | None
    perception: Perception | None


class Day(NamedTuple):
    """What happened in a day, and the conditions at its end."""

    carry: Carry
    flows: Flows
    number: Array
    doses_given: ByRoute
    today: Today
    contacts: Contacts
    detection: Scalar
    caution: Scalar


def _at(tree: Any, index: Array | int | slice | tuple[int, ...]) -> Any:
    return jax.tree.map(lambda leaf: leaf[index], tree)


def _plus(tree: Any, weight: Array | float, change: Any) -> Any:
    return jax.tree.map(lambda value, slope: value + weight * slope, tree, change)


def _along_ages(tree: Any) -> Any:
    """With a value for each age, so that a gradient adds up its slopes in vector registers."""
    return jax.tree.map(lambda leaf: leaf * jnp.ones(AGE_BANDS), tree)


class Solver:
    """One run's constants, with the functions that start it and advance it."""

    def __init__(
        self, structure: Structure, parameters: Parameters, tables: Tables, drivers: Drivers
    ) -> None:
        self.structure, self.parameters, self.tables = structure, parameters, tables
        self.drivers = jax.tree.map(jnp.asarray, drivers)
        self.days, steps = len(drivers.levels.tests) - 1, structure.steps_per_day
        self.rates: Rates = _along_ages(dynamics.rates(parameters, tables))
        self.programme = Programme(structure, parameters.vaccines, tables.parts, self.drivers)
        self.trends = forcing.trends(parameters, tables, self.days, steps)
        dawn, dusk = (_at(self.drivers.levels, end) for end in (slice(-1), slice(1, None)))
        self.moments = forcing.moments(parameters, self.trends, dawn, dusk)
        self.seeding = forcing.seeding(parameters, self.days, steps)
        self.seed_unit = forcing.seed_unit(parameters, tables)
        self.risks = vaccine_risks(parameters.vaccines, drivers.daily.brand_mix)
        noon = np.arange(self.days) + 0.5
        icu_odds = walk_multiplier(parameters, "icu", noon)[:, None] * parameters.strains.icu
        self.icu_share = adjust_odds(parameters.icu_share, icu_odds[..., None, None])
        self.detection_odds = age_multiplier(parameters, "detection")
        self.death_scale = walk_multiplier(parameters, "death", noon)
        self.season_odds = jnp.exp(difference(parameters, SEVERITY, np.arange(self.days)))
        self.first_day = self._conditions(0)

    def _conditions(self, day: Array | int) -> Today:
        risks = self.risks[day if len(self.risks) > 1 else 0]
        icu_share, death_scale = self.icu_share[day], self.death_scale[day]
        treatment, beds = _at((self.drivers.daily.treatment, self.drivers.daily.icu_beds), day)
        parameters = self.parameters
        if parameters.seasons is not None:
            parameters = parameters._replace(
                hospital_adjuster=parameters.hospital_adjuster * self.season_odds[day],
                ifr_adjuster=parameters.ifr_adjuster * self.season_odds[day],
            )
        shares = severity(
            self.structure, parameters, self.tables, risks, icu_share, death_scale, treatment
        )
        dying = None if self.structure.severity_varies else dying_shares(shares, icu_share)
        infection_risk, icu_share, death_scale = _along_ages(
            (risks[0, :, :, None], icu_share, death_scale)
        )
        return Today(infection_risk, icu_share, shares, dying, death_scale, beds)

    def by_age(self, detection: Array) -> Detection:
        """With ages as a last axis."""
        share = _along_ages(detection[..., None])
        if "detection" in self.parameters.age_curves:
            share = adjust_odds(share, jnp.asarray(self.detection_odds))
        return Detection(share, self.structure.detects_beyond_admissions)

    def start(self) -> Carry:
        detection, rules = self.by_age(self.moments.detection[0, 0, 0]), self.drivers.triggers
        state = initial_state(
            self.structure, self.parameters, self.tables, self.rates, self.first_day, detection
        )
        switches = None if rules is None else triggers.all_off(rules, len(self.structure.watched))
        perception = None
        if self.parameters.response is not None:
            flows = None
            if self.structure.responds_to != "icu_occupancy":
                contacts = self._contacts(_at(self.moments, (0, 0, 0)), None, jnp.zeros(()))
                conditions = (self.rates, self.first_day, contacts, detection, 0 * self.seed_unit)
                flows = dynamics.derivative(state, *conditions)[1]
            perception = response.at_first(self._burden(state, flows))
        return Carry(*self.programme.start(state), switches, perception)

    def _burden(self, state: State, flows: Flows | None) -> Scalar:
        return response.burden(self.structure.responds_to, state, flows, self.tables)

    def advance(self, carry: Carry, day: Array) -> Day:
        """From the end of `day` to the end of the next."""
        steps, dose_day = self.structure.steps_per_day, day + self.structure.lead_days
        half = 0.5 / steps
        today = self._conditions(day) if self.structure.severity_varies else self.first_day
        switches, moments, presence = self._behaviour(carry.switches, day)
        reaction, perception, caution = self.parameters.response, carry.perception, jnp.zeros(())
        if reaction is not None and perception is not None:
            heeding = _at(self.drivers.daily.heeding, day)
            perception, caution = response.decide(reaction, heeding, perception)
            moments = moments._replace(contact_scale=moments.contact_scale * (1 - caution))

        def step(both: tuple[State, Progress], inputs: Any) -> tuple[Any, tuple[Flows, ByRoute]]:
            state, progress, before = self.programme.before_a_step(*both, dose_day, half)
            state, flows = self._runge_kutta(state, today, presence, *inputs)
            state, progress, after = self.programme.after_a_step(state, progress, dose_day, half)
            return (state, progress), (flows, before + after)

        at_dawn = new_season.at_dawn(self.parameters, *carry[:2], day)
        by_step = (moments, jnp.asarray(forcing.within_day(steps)), self.seeding[day])
        if steps == 1:
            (state, progress), (flows, given) = step(at_dawn, _at(by_step, 0))
        else:
            (state, progress), each = jax.lax.scan(step, at_dawn, by_step)
            flows, given = jax.tree.map(lambda leaf: leaf.sum(0), each)
        if reaction is not None and perception is not None:
            perception = response.after_a_day(reaction, perception, self._burden(state, flows))
        carry = Carry(state, self.programme.end_of_day(progress, dose_day), switches, perception)
        dusk = _at(_at(moments, -1), -1)
        contacts = self._contacts(dusk, presence, jnp.ones(()))
        return Day(carry, flows, day, given, today, contacts, dusk.detection, caution)

    def _behaviour(
        self, switches: Switches | None, day: Array
    ) -> tuple[Switches | None, Moment, Array | None]:
        """Today's decisions, the conditions under them, and presence at the day's two ends."""
        dawn, dusk = (_at(self.drivers.levels, date) for date in (day, day + 1))
        rules = self.drivers.triggers
        if rules is None or switches is None:
            moments = _at(self.moments, day)
        else:
            dawn = triggers.imposed(rules, triggers.holding(rules, switches), dawn)
            switches = triggers.decide(rules, _at(self.drivers.daily.thresholds, day), switches)
            holds, trends = triggers.holding(rules, switches), _at(self.trends, day)
            dusk = triggers.imposed(rules, holds, dusk)
            transmission = trends.transmission * triggers.transmission(rules, holds)
            trends = trends._replace(transmission=transmission)
            moments = forcing.moments(self.parameters, trends, dawn, dusk)
        presence = None if dawn.presence is None else jnp.stack([dawn.presence, dusk.presence])
        return switches, moments, presence

    def _contacts(self, moment: Moment, presence: Array | None, later: Array) -> Contacts:
        surveyed = self.tables.contacts
        if presence is not None:
            surveyed = with_presence(surveyed, presence, later)
        return Contacts(surveyed, moment.contact_scale)

    def _runge_kutta(
        self,
        state: State,
        today: Today,
        presence: Array | None,
        moments: Moment,
        times_of_day: Float[Array, " 3"],
        seeding: Float[Array, " strain"],
    ) -> tuple[State, Flows]:
        """A fourth-order step. Flows take the same weights, so they are exact totals."""
        length = 1 / self.structure.steps_per_day
        seeds = seeding[:, None] * self.seed_unit
        detection = self.by_age(moments.detection)

        def slope(state: State, index: Array | int) -> tuple[State, Flows]:
            moment = _at(moments, index)
            contacts = self._contacts(moment, presence, times_of_day[index])
            found = detection._replace(share=detection.share[index])
            return dynamics.derivative(state, self.rates, today, contacts, found, seeds)

        @partial(jax.checkpoint, prevent_cse=False)
        def stage(carry: tuple[State, State, Flows], row: _Stage) -> tuple[Any, None]:
            trial, blend, totals = carry
            change, flows = slope(trial, row.moment)
            following = _plus(state, length * row.reach, change)
            totals = _plus(totals, length * row.flow_weight, flows)
            return (following, _plus(blend, row.trial_weight, trial), totals), None

        blend, totals = jax.tree.map(jnp.zeros_like, jax.eval_shape(slope, state, 0))
        # A loop, not four calls: unrolled, the compiler repeats each stage inside the later ones.
        (last, blend, totals), _ = jax.lax.scan(stage, (state, blend, totals), _STAGES)
        return _plus(blend, 1 / 3, last), totals

    def fastest_exit(self) -> Scalar:
        """The largest rate at which people leave a stage."""
        rates = self.rates
        exits = (rates.exit_exposed, rates.exit_i1, rates.exit_i2, rates.immunity_loss)
        return jnp.stack([rate.max() for rate in exits]).max()
