"""The scenario that a block of a study names."""

from autumn_my.config.loading import load_scenarios
from autumn_my.config.lookup import find_file
from autumn_my.config.scenario import BASELINE, Scenario
from autumn_my.config.study import Study


def named_scenario(study: Study, block: str, name: str) -> Scenario:
    if name == BASELINE:
        return Scenario()
    key = f"{block}.scenario"
    path = find_file("scenario", name, [study.folder_of(block)], str(study.error(key, "")))
    _, scenario, *others = load_scenarios(study, [path])
    if others:
        raise study.error(key, f"'{name}' is a grid of scenarios. Name a single scenario.")
    return scenario
