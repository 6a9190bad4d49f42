"""How each draw's unseen seasons differ from the usual one, as inputs to rank."""

import numpy as np

from autumn_my.config.blocks.seasons import TRAITS
from autumn_my.config.study import Study
from autumn_my.engines.interface import Draws
from autumn_my.engines.onward import PATH, with_unseen
from autumn_my.model.parameters import Seasons


def unseen_traits(study: Study, draws: Draws, days: slice) -> dict[str, np.ndarray]:
    """Of the seasons that overlap these days, in units of `seasons.sd`."""
    if (seasons := study.seasons) is None or PATH not in draws:
        return {}
    usual = np.zeros(len(draws[PATH]))
    fitted = [[draws[step] if step else usual for step in study.season_steps(t)] for t in TRAITS]
    steps = np.moveaxis(np.array(fitted), -1, 0)
    seen = Seasons._make(steps if name == "steps" else None for name in Seasons._fields)
    drawn = with_unseen(study, seen, draws)
    assert drawn is not None
    counted = range(days.start // seasons.every, (days.stop - 1) // seasons.every + 1)
    places = [place for place in counted if not study.seasons_seen[place]]
    return {
        f"{f'season_{place + 1}' if len(places) > 1 else 'coming_season'}_{trait}": np.asarray(
            drawn.steps[:, row, place]
        )
        for place in places
        for row, trait in enumerate(TRAITS)
        if getattr(seasons.sd, trait)
    }
