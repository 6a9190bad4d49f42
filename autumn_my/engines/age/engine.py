"""The age-stratified model behind the interface that the analyses use."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import jax
import numpy as np
from jax.tree_util import Partial

from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age import kernels
from autumn_my.engines.age.kernels import Names, Request
from autumn_my.engines.age.parameter_map import ParameterMap
from autumn_my.engines.age.projection import Projection
from autumn_my.engines.age.setup import Setup
from autumn_my.engines.interface import Draws, Output
from autumn_my.inputs.data import ModelData
from autumn_my.model.parameters import Drivers, Structure

_AT_CUTOFF = "infected_share_at_cutoff_by_age"
BY_AGE = {
    "notifications_by_age": Output("flow", "people", "Notified cases over the whole run"),
    "deaths_by_age": Output("flow", "people", "Deaths over the whole run"),
    "infected_share_by_age": Output("share", "share", "Share ever infected, at the end"),
    _AT_CUTOFF: Output("share", "share", "Share ever infected, at the cut-off"),
}
_OUTPUTS = {
    "infections": Output("flow", "people per day", "New infections"),
    "incidence": Output("flow", "people per day", "Incidence of active disease"),
    "notifications": Output("flow", "people per day", "Notified cases"),
    "deaths": Output("flow", "people per day", "Deaths"),
    "icu_occupancy": Output("stock", "people", "ICU occupancy"),
    "hospital_occupancy": Output("stock", "people", "Hospital occupancy"),
    "recovered_share": Output("share", "share", "Share recovered"),
    "vaccinated_share": Output("share", "share", "Share vaccinated"),
    "infected_share": Output("share", "share", "Share ever infected"),
    "detection": Output("share", "share", "Share of symptomatic people detected"),
    "doses": Output("flow", "doses per day", "Doses taking effect"),
    "unused_doses": Output("stock", "doses", "Doses unused so far"),
    "reproduction_number": Output("stock", "infections per infection", "Reproduction number"),
}


class AgeEngine(Setup):
    def __init__(self, study: Study, data: ModelData) -> None:
        super().__init__(study, data)
        self.outputs = _OUTPUTS | _strain_outputs(self.structure.strains)
        self.outputs_by_age = BY_AGE
        self.notices: tuple[str, ...] = ()

    def history(self, outputs: tuple[str, ...], days: int) -> Partial:
        whole = len(self.dates)
        drivers = Drivers._make(part[: days + (len(part) > whole)] for part in self.baseline)
        structure, parameter_map = (
            replace(self.structure, steps_per_day=self.fitting_steps),
            self.parameter_map,
        )
        if not drivers.doses.any():
            structure, parameter_map, drivers = _unvaccinated_only(
                structure, parameter_map, drivers
            )
        request = Request(structure, tuple(outputs))
        return Partial(kernels.history, request, Names(self.names), parameter_map, drivers)

    def project(
        self,
        values: Draws,
        scenarios: Sequence[Scenario],
        outputs: Sequence[str] | None = None,
        days: int | None = None,
    ) -> Iterator[dict[str, np.ndarray]]:
        names = (*self.outputs, *BY_AGE) if outputs is None else tuple(outputs)
        sources = {name: "infected_share_by_age" if name == _AT_CUTOFF else name for name in names}
        measured = tuple(dict.fromkeys(sources.values()))
        ends = {_AT_CUTOFF: max(self.study.day(self.study.cutoff), 1)}
        for daily in Projection(self, values, measured, days or len(self.dates)).run(scenarios):
            yield {
                name: _over_the_run(name, daily[source][:, : ends.get(name)])
                for name, source in sources.items()
            }


def _over_the_run(name: str, daily: np.ndarray) -> np.ndarray:
    if name not in BY_AGE:
        return daily
    return daily.sum(1) if BY_AGE[name].kind == "flow" else daily[:, -1].copy()


def _strain_outputs(strains: tuple[str, ...]) -> dict[str, Output]:
    shares = {
        f"{strain}_share": Output("share", "share", f"Share of incidence that is {strain}")
        for strain in strains[1:]
    }
    overall = _OUTPUTS["reproduction_number"]
    return shares | {
        f"reproduction_number_{strain}": overall._replace(label=f"{overall.label} of {strain}")
        for strain in strains
    }


def _unvaccinated_only(
    structure: Structure, parameter_map: ParameterMap, drivers: Drivers
) -> tuple[Structure, ParameterMap, Drivers]:
    """The same model without the strata that nobody has reached."""

    def first(by_stratum: Any) -> Any:
        return by_stratum[..., :1] if by_stratum.ndim else by_stratum

    slots = parameter_map.slots._replace(vaccines=jax.tree.map(first, parameter_map.slots.vaccines))
    tables = parameter_map.tables._replace(among_cases=first(parameter_map.tables.among_cases))
    return (
        replace(structure, strata=structure.strata[:1], transfers=()),
        replace(parameter_map, slots=slots, tables=tables),
        drivers._replace(
            doses=drivers.doses[:, :0],
            dose_rate=drivers.dose_rate[:, :0],
            brand_mix=first(drivers.brand_mix[:1]),
        ),
    )
