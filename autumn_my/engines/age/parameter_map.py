"""A study's blocks as the model's parameters and tables."""

import datetime
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from autumn_my.config.blocks.disease import Microdistancing, Seeding, Strain, WalkName
from autumn_my.config.blocks.seasons import TRAITS
from autumn_my.config.blocks.vaccines import OUTCOMES, Vaccination
from autumn_my.config.study import Study
from autumn_my.engines.age.doses.strata import study_wanings
from autumn_my.inputs.data import ModelData
from autumn_my.model.age_curves import basis
from autumn_my.model.parameters import (
    LOCATIONS,
    AgeCurve,
    Parameters,
    Response,
    Season,
    Seasons,
    SharedCurve,
    Stays,
    Strains,
    Tables,
    Vaccines,
    Walk,
)

_MILLION = 1e6
FOR_EVER = 1e12


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class ParameterMap:
    """Builds the model's parameters from named values.

    Each slot is a place in (values, constants). Slots are data, so studies of one shape share
    a compilation.
    """

    slots: Parameters
    constants: np.ndarray
    tables: Tables

    def parameters(self, vector: Array | np.ndarray) -> Parameters:
        # One gather for all, since each would be a kernel to compile and to launch.
        slots, tree = jax.tree.flatten(self.slots)
        found = jnp.concatenate([vector, self.constants])[jnp.concatenate(slots, axis=None)]
        pieces = jnp.split(found, np.cumsum([slot.size for slot in slots])[:-1])
        return jax.tree.unflatten(tree, map(jnp.reshape, pieces, map(jnp.shape, slots)))

    def on_host(self, vectors: np.ndarray) -> Parameters:
        """For vectors on (draw, parameter). Every leaf has the draw as its first axis."""
        pool = np.hstack([vectors, np.tile(self.constants, (len(vectors), 1))])
        return jax.tree.map(lambda slot: pool[:, slot], self.slots)


def parameter_map_for(study: Study, data: ModelData, names: tuple[str, ...]) -> ParameterMap:
    constants: list[float] = []

    def slot(written: Any) -> int:
        if isinstance(written, str):
            return names.index(written)
        is_date = isinstance(written, datetime.date)
        constants.append(study.day(written) if is_date else written)
        return len(names) + len(constants) - 1

    def slots(written: Any) -> np.ndarray:
        return np.vectorize(slot, otypes=[int])(np.array(written, dtype=object))

    filled = jax.tree.map(slots, _written(study), is_leaf=lambda node: type(node) is list)
    return ParameterMap(filled, np.array(constants, dtype=float), _tables(study, data))


def _written(study: Study) -> Any:
    """The parameters as the study wrote them: numbers, dates and names."""
    disease, vaccination = study.disease, study.vaccination
    strains, season = study.strains.values(), study.seasonality
    seedings = [strain.seeding or Seeding(daily=0.0) for strain in strains]
    micro, reinfection = study.mixing.microdistancing, disease.reinfection
    power, response = study.mixing.mobility_power, study.response
    written: dict[str, Any] = {
        "microdistancing": micro.level if micro else 0.0,
        "initially_infected": disease.initial.infected,
        "initially_immune": disease.initial.immune_share,
        "earlier_cases": disease.initial.earlier_cases,
        "immunity_days": reinfection.immunity_days if reinfection else FOR_EVER,
        "reinfection_admission_risk": reinfection.admission_risk if reinfection else 1.0,
        "stays": Stays._make(getattr(disease.stays, key) for key in Stays._fields),
        "strains": Strains._make(
            [[getattr(strain, key) for strain in strains] for key in Strains._fields[:-4]]
            + [
                [seeding.start or 0.0 for seeding in seedings],
                [seeding.days for seeding in seedings],
                [seeding.daily for seeding in seedings],
                [float(seeding.per == "million") for seeding in seedings],
            ]
        ),
        "immune_escape": [
            [strain.immune_escape if past < place else 0.0 for past in range(len(strains))]
            for place, strain in enumerate(strains)
        ],
        "mobility_power": None if power == 2 else power,
        "response": response and Response._make(getattr(response, key) for key in Response._fields),
        "season": season and Season._make((season.amplitude, season.peak)),
        "seasons": _seasons(study),
        "vaccines": _vaccines(vaccination, study.strains),
        "walks": {name: _walk(study, name) for name in study.walks},
        "age_curves": {
            name: AgeCurve._make((study.curve_steps(name), each.sd, basis(each.knots).tolist()))
            for name, each in study.age_curves.items()
        },
    }
    return Parameters._make(
        written[key] if key in written else getattr(disease, key) for key in Parameters._fields
    )


def _seasons(study: Study) -> Seasons | None:
    if (seasons := study.seasons) is None:
        return None
    steps = [[step or 0.0 for step in study.season_steps(trait)] for trait in TRAITS]
    curve = seasons.curve
    shared = curve and SharedCurve._make((study.season_curve_steps, curve.sd))
    sds = [getattr(seasons.sd, trait) for trait in TRAITS]
    return Seasons._make((seasons.every, sds, steps, shared))


def _walk(study: Study, name: WalkName) -> Walk:
    walk = study.walks[name]
    written: dict[str, Any] = {
        "steps": study.walk_steps(name),
        "knots": study.walk_knots(name),
        "last_day": study.walk_days(name)[1],
        "offset": 0.0,
        "offset_day": 0.0,
    }
    own = {key: getattr(walk, key) for key in ("sd", "momentum", "return_days", "every")}
    return Walk(**written, **own)


def _vaccines(vaccination: Vaccination, strains: dict[str, Strain]) -> Vaccines:
    efficacy, among_cases = efficacies(vaccination, tuple(strains))
    brands, strata = len(efficacy), vaccination.strata
    return Vaccines._make(
        (
            efficacy.tolist(),
            among_cases.tolist(),
            [[1.0, *(stratum.infection_share for stratum in strata.values())]] * brands,
            np.zeros((brands, 1 + len(strata))).tolist(),
            [[strain.vaccine_escape] * (1 + len(strata)) for strain in strains.values()],
            [
                strata[vaccination.names[waning.target]].after_days
                for waning in study_wanings(vaccination)
            ],
            vaccination.severity_power,
            vaccination.unreached,
        )
    )


def efficacies(vaccination: Vaccination, strains: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Numbers or names on (brand, outcome, strain, stratum), and 1 for those among cases."""
    brands: list[Any] = list(vaccination.vaccines) or [None]
    shape = (len(brands), 1 + len(OUTCOMES), len(strains), len(vaccination.names))
    efficacy, among_cases = np.full(shape, 0.0, dtype=object), np.zeros(shape)
    for b, brand in enumerate(brands):
        for s, strain in enumerate(strains):
            for v, stratum in enumerate(vaccination.strata, start=1):
                by_outcome = _by_outcome(vaccination, brand, stratum, strain)
                efficacy[b, :, s, v], among_cases[b, :, s, v] = zip(*by_outcome, strict=True)
    return efficacy, among_cases


def _by_outcome(
    vaccination: Vaccination, brand: str | None, stratum: str, strain: str
) -> list[tuple[float | str, bool]]:
    if brand is None:
        return [(vaccination.strata[stratum].efficacy, False)] * (1 + len(OUTCOMES))
    given = vaccination.efficacies(brand, stratum, strain)
    found = [(given.get("infection", 0.0), False)]
    for outcome in OUTCOMES:
        if f"{outcome}_among_cases" in given:
            found.append((given[f"{outcome}_among_cases"], True))
        else:
            found.append((given[outcome], False) if outcome in given else found[-1])
    return found


def _tables(study: Study, data: ModelData) -> Tables:
    disease = study.disease
    assert data.population is not None and data.contacts is not None
    people = data.population.to_numpy(dtype=float)
    population = np.append(people[:15], people[15:].sum())
    micro = study.mixing.microdistancing or Microdistancing()
    numbers: dict[str, Any] = {
        "population": population,
        "contacts": data.contacts.sel(location=list(LOCATIONS)).to_numpy(),
        "susceptibility": disease.susceptibility,
        "symptomatic": disease.symptomatic,
        "hospitalised": disease.hospitalised,
        "fatality": disease.fatality[:-1],
        "fatality_over_80": disease.fatality[-1],
        "share_over_80": np.append(np.zeros(15), people[16:].sum() / population[-1]),
        "initial_unit": population.sum() / _MILLION if disease.initial.per == "million" else 1.0,
        "reference_tests": disease.reference_tests * population.sum(),
        "parts": np.ones((1, len(population))),
        "microdistancing_midpoint": study.day(micro.midpoint),
        "microdistancing_rate": micro.rate,
    }
    arrays: dict[str, Any] = {key: np.asarray(value, dtype=float) for key, value in numbers.items()}
    return Tables(**arrays)
