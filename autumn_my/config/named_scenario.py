"""The scenario that a block of a study names."""

from autumn_my.config import limits
from autumn_my.config.batch.members import members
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
