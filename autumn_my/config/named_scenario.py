"""The scenario that a block of a study names."""

from autumn_my.config import limits
from autumn_my.config.batch.members import members
from autumn_my.config.batch.scenarios import load_scenarios
from autumn_my.config.lookup import find_file
from autumn_my.config.scenario import BASELINE, Scenario
from autumn_my.config.study import Study
from autumn_my.notices import Notices


def named_scenario(study: Study, block: str, name: str) -> Scenario:
    if name == BASELINE:
        return Scenario()
    key = f"{block}.scenario"
    path = find_file("scenario", name, [study.folder_of(block)], str(study.error(key, "")))
    member, *others = members(study, path, limits.SCENARIOS, Notices())
    if others:
        raise study.error(key, f"'{name}' is a grid of scenarios. Name a single scenario.")
    return member.scenario.model_copy(update={"compare_with": None})


def comparator_of(study: Study, block: str, scenario: Scenario) -> Scenario:
    """What a named scenario's `compare_with` means, or the baseline."""
    if scenario.path is None:
        return Scenario()
    baseline, own, *others = load_scenarios(study, [scenario.path])
    found = next((each for each in others if each.name == own.compare_with), baseline)
    if found.family:
        raise study.error(
            f"{block}.scenario", f"'{own.name}' is compared with a grid. Name a single scenario."
        )
    return found
