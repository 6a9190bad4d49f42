"""The values that a scenario gives to a study's parameters, draw by draw."""

import numpy as np

from autumn_my.config.changes.parameters import Times
from autumn_my.config.checks.study import used_quantities
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.interface import Draws


def new_values(study: Study, scenario: Scenario, values: Draws) -> dict[str, np.ndarray]:
    """Whether a multiple is still a value that the parameter can take depends on the draws."""
    changed = dict(values)
    for name, change in scenario.parameters.items():
        if not isinstance(change, Times):
            changed[name] = np.full(np.shape(values[name]), change)
            continue
        changed[name] = change.times * np.asarray(values[name])
        for _, written, domain in used_quantities(study):
            for extreme in (changed[name].min(), changed[name].max()) if written == name else ():
                if not domain.holds(extreme):
                    raise scenario.error(
                        f"parameters.{name}",
                        f"times {change.times:g} makes it {extreme:.3g} in a draw, but it is "
                        f"{domain.words}. Use a factor nearer 1, or give a value.",
                    )
    return changed
