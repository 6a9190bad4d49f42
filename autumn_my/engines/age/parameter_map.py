"""A study's blocks as the model's structure, parameters and tables."""

import datetime
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from autumn_my.config.blocks.disease import Microdistancing, Seeding
from autumn_my.config.blocks.vaccines import OUTCOMES, Vaccination
from autumn_my.config.study import Study
from autumn_my.inputs.data import ModelData
from autumn_my.model.parameters import (
    LOCATIONS,
    Parameters,
    Stays,
    Strains,
    Structure,
    Tables,
    Transfer,
    Vaccines,
    Walk,
)

_MILLION = 1e6
_FOR_EVER = 1e12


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
        pool = jnp.concatenate([vector, self.constants])
        return jax.tree.map(lambda slot: pool[slot], self.slots)

    def on_host(self, vector: np.ndarray) -> Parameters:
        pool = np.concatenate([vector, self.constants])
        return jax.tree.map(lambda slot: pool[slot], self.slots)


def structure_of(study: Study) -> Structure:
    vaccination = study.vaccination
    place = vaccination.names.index
    transfers = tuple(
        Transfer(
            sources=tuple(map(place, vaccination.sources_of(name))),
            target=place(name),
            dose=None if stratum.dose is None else stratum.dose - 1,
        )
        for name, stratum in vaccination.strata.items()
    )
    return Structure(
        strains=tuple(study.strains),
        strata=vaccination.names,
        transfers=transfers,
        effects_on_odds=vaccination.effects_on == "odds",
        reinfection=study.disease.reinfection is not None,
        seed_classes_equally=study.disease.initial.classes == "equal",
    )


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

    efficacy, among_cases = _efficacies(study)
    filled = jax.tree.map(slots, _written(study, efficacy), is_leaf=lambda node: type(node) is list)
    return ParameterMap(filled, np.array(constants, dtype=float), _tables(study, data, among_cases))


def _written(study: Study, efficacy: np.ndarray) -> Any:
    """The parameters as the study wrote them: numbers, dates and names."""
    disease, vaccination = study.disease, study.vaccination
    strains, strata = study.strains.values(), vaccination.strata.values()
    seedings = [strain.seeding or Seeding(daily=0.0) for strain in strains]
    micro, reinfection = study.mixing.microdistancing, disease.reinfection
    written: dict[str, Any] = {
        "microdistancing": micro.level if micro else 0.0,
        "initially_infected": disease.initial.infected,
        "initially_immune": disease.initial.immune_share,
        "immunity_days": reinfection.immunity_days if reinfection else _FOR_EVER,
        "reinfection_admission_risk": reinfection.admission_risk if reinfection else 1.0,
        "stays": Stays._make(getattr(disease.stays, key) for key in Stays._fields),
        "strains": Strains._make(
            [[getattr(strain, key) for strain in strains] for key in Strains._fields[:-3]]
            + [
                [seeding.start or 0.0 for seeding in seedings],
                [seeding.days for seeding in seedings],
                [seeding.daily for seeding in seedings],
            ]
        ),
        "vaccines": Vaccines._make(
            (
                efficacy.tolist(),
                [1.0, *(stratum.infection_share for stratum in strata)],
                [1.0, *(stratum.after_days for stratum in strata)],
                vaccination.severity_power,
                vaccination.unreached,
            )
        ),
        "walks": {
            name: Walk._make(
                (study.walk_steps(name), walk.sd, walk.momentum, walk.first or 0.0, walk.every)
            )
            for name, walk in study.walks.items()
        },
    }
    return Parameters._make(
        written[key] if key in written else getattr(disease, key) for key in Parameters._fields
    )


def _efficacies(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """Efficacies on (brand, outcome, strain, stratum), and which are among cases."""
    vaccination = study.vaccination
    brands: list[Any] = list(vaccination.vaccines) or [None]
    shape = (len(brands), 1 + len(OUTCOMES), len(study.strains), len(vaccination.names))
    efficacy, among_cases = np.full(shape, 0.0, dtype=object), np.zeros(shape, dtype=bool)
    for b, brand in enumerate(brands):
        for s, strain in enumerate(study.strains):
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


def _tables(study: Study, data: ModelData, among_cases: np.ndarray) -> Tables:
    disease = study.disease
    assert data.population is not None and data.contacts is not None
    people = data.population.to_numpy(dtype=float)
    population = np.append(people[:15], people[15:].sum())
    per_million = [
        strain.seeding is not None and strain.seeding.per == "million"
        for strain in study.strains.values()
    ]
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
        "seed_unit": np.where(np.array(per_million)[:, None], population / _MILLION, 1.0),
        "microdistancing_midpoint": study.day(micro.midpoint),
        "microdistancing_rate": micro.rate,
    }
    arrays: dict[str, Any] = {key: np.asarray(value, dtype=float) for key, value in numbers.items()}
    arrays["among_cases"] = among_cases
    return Tables(**arrays)
