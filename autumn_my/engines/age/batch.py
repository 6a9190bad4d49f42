"""The model for a batch of scenarios: one structure, and each scenario's drivers in its shapes."""

from typing import Any

import jax
import numpy as np

from autumn_my.config.changes.response import AS_BASELINE
from autumn_my.config.changes.vaccination import PastDoses
from autumn_my.config.scenario import Scenario
from autumn_my.engines.age import care, triggers
from autumn_my.engines.age.ages import Parts
from autumn_my.engines.age.behaviour import heeding_for, levels_for
from autumn_my.engines.age.doses.brands import brand_mix
from autumn_my.engines.age.doses.offers import Timetable
from autumn_my.engines.age.doses.strata import Strata
from autumn_my.engines.age.features import NEW_STRAIN, Features
from autumn_my.engines.age.setup import Setup
from autumn_my.model.drivers import Daily, Drivers, Levels
from autumn_my.model.structure import Structure


class Batch:
    def __init__(self, setup: Setup, features: Features) -> None:
        self.setup, self.features = setup, features
        study, parts = setup.study, Parts(features.age_limits)
        vaccination, disease = study.vaccination, study.disease
        has_next = {key: slots.has_next for key, slots in features.routes.items()}
        self.strata = Strata(vaccination, has_next, features.boosters_wane)
        self.tables = setup.parameter_map.tables._replace(parts=parts.shares)  # type: ignore[arg-type]
        timeline = range(-features.lead_days, study.day(study.end))
        self.timetable = Timetable(vaccination, features.routes, parts, features.turns, timeline)
        reinfection = disease.reinfection is not None or bool(features.new_strains)
        drifts = study.walks.keys() & {"icu", "death"} or setup.records.brand_doses is not None
        drifts = drifts or (study.seasons is not None and study.seasons.sd.severity > 0)
        self.structure = Structure(
            strains=(*study.strains, *([NEW_STRAIN] if features.new_strains else [])),
            strata=len(self.strata.like),
            routes=self.strata.routes,
            wanings=self.strata.wanings,
            effects_on_odds=vaccination.effects_on == "odds",
            reinfection=reinfection,
            seed_classes_equally=disease.initial.classes == "equal",
            severity_varies=bool(features.severity_varies or reinfection or drifts),
            detects_beyond_admissions=disease.detection_among == "not_admitted",
            lead_days=features.lead_days,
            longest_interval=features.longest_interval,
            watched=tuple(sorted(features.watched)),
            responds_to=study.response.watch if study.response else "",
        )
        self._latest_levels: tuple[Any, Levels] | None = None
        self.baseline = self.drivers(Scenario())

    def drivers(self, scenario: Scenario) -> Drivers:
        study, records, features = self.setup.study, self.setup.records, self.features
        mix = brand_mix(study, records, scenario.past_doses or PastDoses())
        mix = mix[..., self.strata.brands_like]
        if features.extra_brands:
            mix = np.pad(mix, ((0, 0), (0, features.extra_brands), (0, 0)))
        thresholds, rules = None, None
        if room := features.triggers:
            thresholds = triggers.thresholds_for(study, records, scenario, room)
            rules = triggers.triggers_for(study, records, scenario, room, self.structure.watched)
        treatment = care.treatment_for(study, scenario) if features.treatment else None
        beds = care.beds_for(study, records, scenario) if features.overflow else None
        offers, terms = self.timetable.arrays(self.setup.supplies(scenario))
        heeding = heeding_for(study, scenario) if features.heeding else None
        daily = Daily._make((mix, treatment, beds, thresholds, heeding))
        return Drivers(self._levels(scenario), daily, offers, terms, rules)

    def copies_caution(self, scenario: Scenario) -> bool:
        """Whether each draw must be given the caution of its baseline."""
        return self.features.heeding and scenario.response == AS_BASELINE

    def _levels(self, scenario: Scenario) -> Levels:
        """A sensitivity analysis asks for the same ones draw after draw."""
        keys = ("after", "mobility", "schools", "microdistancing", "contacts", "testing")
        written = [getattr(scenario, key) for key in keys]
        if self._latest_levels is None or self._latest_levels[0] != written:
            study, records = self.setup.study, self.setup.records
            levels = levels_for(study, records, scenario, self.features)
            self._latest_levels = (written, levels)
        return self._latest_levels[1]

    def last_common_day(self, drivers: Drivers) -> int:
        """Through this day the drivers give the baseline's run. Negative: not even its start."""
        baseline, days = self.baseline, self.timetable.timeline.stop
        # A level on a date shapes the day before it too.
        on_dates = max(_first_difference(drivers.levels, baseline.levels, days + 1) - 1, 0)
        on_days = _first_difference(drivers.daily, baseline.daily, days)
        lead = self.features.lead_days
        on_offer = _first_difference(drivers.offers, baseline.offers, lead + days) - lead
        return min(on_dates, on_days, on_offer)


def _first_difference(one: Any, other: Any, never: int) -> int:
    first = never
    for mine, theirs in zip(*map(jax.tree.leaves, (one, other)), strict=True):
        if mine is not theirs and (differs := mine != theirs).any():
            first = min(first, int(differs.reshape(len(differs), -1).any(1).argmax()))
    return first


def first_days(drivers: Drivers, days: int, lead_days: int) -> Drivers:
    def cut(tree: Any, length: int) -> Any:
        return jax.tree.map(lambda rows: rows[:length], tree)

    return drivers._replace(
        levels=cut(drivers.levels, days + 1),
        daily=cut(drivers.daily, days),
        offers=cut(drivers.offers, lead_days + days),
    )
