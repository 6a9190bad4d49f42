"""What the property tests share. LAWS_STUDIES is how many studies of a shape each test invents."""

import os
from random import Random

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings, strategies

from invented.files import as_yaml
from invented.scenarios import MENU
from invented.studies import SHAPES

STUDIES = int(os.environ.get("LAWS_STUDIES", "1"))
ROUNDING = 1e-9


def on_invented(*usual, also=tuple(SHAPES), most=STUDIES):
    """Calls a test with `shape`, which invents a place, and a seeded `random`.

    The shapes in `also` are for long runs, with more than one study.
    """
    names = list(dict.fromkeys([*usual, *(also if STUDIES > 1 else ())]))
    seeded = settings(
        max_examples=min(STUDIES, most),
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )

    def decorate(test):
        # Hypothesis begins with the seed 0, so the test's name keeps its examples apart.
        def with_random(shape, number):
            test(shape, Random(f"{test.__name__} {MENU} {number}"))

        with_random.__name__, with_random.__doc__ = test.__name__, test.__doc__
        drawn = seeded(seed(MENU)(given(number=strategies.integers(0, 2**32))(with_random)))
        return pytest.mark.parametrize("shape", [SHAPES[name] for name in names], ids=names)(drawn)

    return decorate


def gaps(found, expected, days=None):
    """For each output that both have, the largest difference as a share of its largest value."""
    result = {}
    for name in sorted(found.keys() & expected.keys()):
        is_daily = name.startswith("daily_") or not name.endswith("_by_age")
        if is_daily or days is None:
            # One person or dose is the least that counts as a scale.
            least = 1e-3 if "share" in name else 1
            scale = max(np.abs(expected[name]).max(), least)
            result[name] = np.abs(found[name] - expected[name])[:days].max(initial=0) / scale
    return result


def assert_same(found, expected, *scenarios, days=None, within=ROUNDING):
    apart = {name: gap for name, gap in gaps(found, expected, days).items() if not gap <= within}
    assert not apart, "\n".join([str(apart), *map(as_yaml, scenarios)])
