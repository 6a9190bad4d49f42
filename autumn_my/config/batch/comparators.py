"""Which member of a grid a scenario is compared with."""

from collections.abc import Sequence

from autumn_my.config.batch.members import Member


def comparator_among(candidates: Sequence[Member], member: Member) -> str:
    """The name of the one candidate that agrees with a scenario on the axes that both have."""
    scenario, example = member.scenario, candidates[0].scenario.name
    if any(each is member for each in candidates):
        raise scenario.error(
            "compare_with",
            "a scenario cannot be compared with itself. Name another, or write "
            "`compare_with: null` for the baseline.",
        )
    if len(candidates) == 1 and scenario.compare_with == example:
        return example
    shared = {key: value for key, value in member.point.items() if key in candidates[0].point}
    matches = [each for each in candidates if shared.items() <= each.point.items()]
    if len(matches) == 1:
        return matches[0].scenario.name
    grid = f"'{scenario.compare_with}' is a grid"
    one = f'or name one member, as in `compare_with: "{example}"`.'
    if not matches:
        values = ", ".join(f"{key}={value}" for key, value in shared.items())
        raise scenario.error(
            "compare_with", f"{grid} with no member at {values}. Give both the same values, {one}"
        )
    own = ", ".join(key for key in candidates[0].point if key not in shared)
    raise scenario.error(
        "compare_with", f"{grid} over {own}. Give this scenario the same under `grid`, {one}"
    )
