import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.effectiveness.options import Definitions
from autumn_my.effectiveness.reading.exposure import STATUSES, classify


@pytest.mark.parametrize(
    ("days", "definitions", "status"),
    [
        ((0, None, None), {}, "unvaccinated"),
        ((1, None, None), {}, "partial"),
        ((13, None, None), {"partial": 14}, None),
        ((34, 13, None), {}, "partial"),
        ((35, 14, None), {}, "full"),
        ((28, 7, None), {"full": 7}, "full"),
        ((200, 179, 11), {}, "full"),
        ((200, 179, 11), {"waned": 120}, "waned"),
        ((200, 179, 12), {"waned": 120}, "boosted"),
    ],
)
def test_a_status_starts_on_its_defined_day(days, definitions, status):
    (code,), _ = classify(np.array(days, float)[:, None], Definitions(**definitions))
    assert (STATUSES[code] if code >= 0 else None) == status


@settings(derandomize=True, deadline=None)
@given(*[st.integers(0, 60)] * 2, *[st.integers(0, 30)] * 3)
def test_status_never_falls_as_days_pass(gap, later, partial, full, boosted):
    day = np.arange(-5.0, 200)
    codes, _ = classify([day, day - gap, day - gap - later], Definitions(partial, full, boosted))
    assert (np.diff(codes[codes >= 0]) >= 0).all()
    assert (codes[0], codes[-1]) == (0, 4)
