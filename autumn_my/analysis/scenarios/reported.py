"""Which of a model's outputs a study reports."""

from collections.abc import Sequence
from typing import NamedTuple

from autumn_my.analysis.scenarios.age_groups import COUNTED
from autumn_my.analysis.scenarios.summary import COUNTS
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.interface import Engine
from autumn_my.errors import suggestion


class Reported(NamedTuple):
    daily: tuple[str, ...]
    by_age: tuple[str, ...]
    """Over the whole run."""
    by_group: tuple[str, ...]
    """The daily outputs that age groups divide."""
    measured_only: tuple[str, ...]
    """Their days are not kept, but a reader must know of lost doses and of measures in force."""


def check_outputs(study: Study, engine: Engine, scenarios: Sequence[Scenario]) -> None:
    if not study.outputs:
        return
    known = engine.for_batch(scenarios).outputs
    for name in study.outputs:
        if name not in known:
            raise study.error("outputs", f"there is no output '{name}'. {suggestion(name, known)}")
    if COUNTS.keys().isdisjoint(study.outputs):
        counts = ", ".join(name for name in COUNTS if name in known)
        raise study.error("outputs", f"scenarios are compared by a count. Add one of: {counts}.")


def reported(engine: Engine, listed: Sequence[str], scenarios: Sequence[Scenario]) -> Reported:
    """Everything, if none is listed. The engine is that of the batch."""
    daily = tuple(listed or engine.outputs)
    by_age = tuple(name for name in engine.outputs_by_age if name.startswith(daily))
    by_group = tuple(name for name in (listed or COUNTED) if name in COUNTED)
    told = ["unused_doses", *["measures_active"] * any(each.triggers for each in scenarios)]
    others = tuple(name for name in told if name in engine.outputs and name not in daily)
    return Reported(daily, by_age, by_group, others)
