"""The random paths by which walks go on after the cut-off, and the seasons that are unseen."""

import math
import zlib
from typing import get_args

import numpy as np

from autumn_my.config.blocks.disease import WalkName
from autumn_my.config.study import Study
from autumn_my.engines.interface import Draws
from autumn_my.model.parameters import Onward, Seasons
from autumn_my.model.walks import ONWARD_EVERY

PATH = "path of the walks"
"""Each draw's seed travels with its parameters, under a name that none of them can have."""


def drawn_paths(study: Study, count: int, seed: int) -> dict[str, np.ndarray]:
    """Regions differ in theirs, or a sum over regions would have all their luck alike."""
    if all(study.seasons_seen) and not any(walk.goes_on for walk in study.walks.values()):
        return {}
    random = np.random.default_rng([seed, 9, count, zlib.crc32(study.region.encode())])
    return {PATH: random.integers(2**52, size=count).astype(float)}


def onward(study: Study, name: WalkName, values: Draws, count: int) -> Onward | None:
    """By draw. A later `end` only adds steps. Without seeds, a walk takes its median path."""
    first = max(study.walk_days(name)[1], study.day(study.observed_to))
    weeks = math.ceil((study.day(study.end) - first) / ONWARD_EVERY)
    if not study.walks[name].goes_on or weeks < 1:
        return None
    steps, stream = np.zeros((count, weeks)), get_args(WalkName).index(name)
    for draw, path in enumerate(values.get(PATH, ())):
        steps[draw] = np.random.default_rng([int(path), stream]).normal(size=weeks)
    return Onward._make((np.full(count, float(first)), steps))


def with_unseen(study: Study, seasons: Seasons | None, values: Draws) -> Seasons | None:
    """By draw. An unseen season differs as the fitted ones do. Without seeds it is the usual one.

    The variance between seasons is drawn from its scaled inverse chi-square posterior, whose
    prior is the study's `sd`, counted as `sd_weight` seasons.
    """
    if seasons is None or study.seasons is None:
        return None
    steps, is_seen = np.array(seasons.steps), np.array(study.seasons_seen)
    weight, stream = study.seasons.sd_weight, len(get_args(WalkName))
    for draw, path in enumerate(values.get(PATH, ())):
        random = np.random.default_rng([int(path), stream])
        squares = weight + np.square(steps[draw][:, is_seen]).sum(axis=1)
        sd = np.sqrt(squares / random.chisquare(weight + is_seen.sum(), len(squares)))
        drawn = sd * random.normal(size=(len(is_seen), len(sd)))
        steps[draw][:, ~is_seen] = drawn[~is_seen].T
    return Seasons._make((seasons.every, seasons.sd, steps, seasons.curve))
