import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

from autumn_my.analysis.plans.linear_programming import descend
from autumn_my.analysis.plans.rules import Limits, in_order, pro_rata

LIMITS = Limits(np.array([7, 7, 3]), 10.0, np.array([100.0, 35.0, 14.0]))


@st.composite
def any_limits(draw):
    days = [7] * draw(st.integers(0, 5)) + [draw(st.integers(1, 7))]
    room = [draw(st.integers(1, 10**7)), *draw(st.lists(st.integers(0, 10**7), max_size=4))]
    return Limits(np.array(days), draw(st.floats(0.5, 1e6)), np.array(room, float))


def assert_obeys(plan, limits):
    assert (plan >= 0).all()
    assert (plan.sum(axis=1) <= limits.daily_supply * (1 + 1e-9)).all()
    assert (limits.days @ plan <= limits.room * (1 + 1e-9)).all()


def test_a_priority_rule_fills_each_group_before_the_next():
    plan = in_order(LIMITS, priority=np.array([0.0, 1, 2]))
    np.testing.assert_allclose(plan, [[3, 5, 2], [10, 0, 0], [3, 0, 0]])


def test_pro_rata_brings_every_group_to_its_ceiling_together():
    shares = np.cumsum(LIMITS.days[:, None] * pro_rata(LIMITS), axis=0) / LIMITS.room
    np.testing.assert_allclose(shares, np.tile([[70 / 149], [140 / 149], [1]], 3))


@settings(derandomize=True, max_examples=50, deadline=None)
@given(any_limits())
def test_the_rules_obey_the_limits_and_waste_no_dose(limits):
    usable = min(limits.room.sum(), limits.daily_supply * limits.days.sum())
    for plan in (pro_rata(limits), in_order(limits, np.arange(len(limits.room)) % 2)):
        assert_obeys(plan, limits)
        assert (limits.days @ plan).sum() == pytest.approx(usable)


@settings(derandomize=True, max_examples=12, deadline=None)
@given(any_limits(), st.integers(0, 100))
def test_a_descent_tries_only_plans_within_the_limits_and_never_ends_worse(limits, seed):
    start = pro_rata(limits)
    wanted = np.random.default_rng(seed).uniform(-1, 2, start.shape) * limits.daily_supply

    def objective(plan):
        assert_obeys(plan, limits)
        return np.sum((plan - wanted) ** 2), 2 * (plan - wanted)

    assert descend(objective, limits, start, 0, rounds=6).value <= objective(start)[0]


def curved(plan):
    weights = np.array([[3.0, 2, 4], [1, 2.5, 1], [2, 0.5, 1]])
    terms = weights * np.exp(-plan / 4)
    return terms.sum() + 0.2 * plan.sum(), 0.2 - terms / 4


def test_a_descent_reaches_the_minimum_that_scipy_finds():
    rows = np.vstack([np.kron(np.eye(3), np.ones(3)), np.kron(LIMITS.days, np.eye(3))])
    theirs = minimize(
        lambda flat: curved(flat.reshape(3, 3))[0],
        np.zeros(9),
        bounds=[(0, None)] * 9,
        constraints=LinearConstraint(rows, ub=[10, 10, 10, *LIMITS.room]),
        tol=1e-12,
    )
    ours = descend(curved, LIMITS, pro_rata(LIMITS), tolerance=1e-3, rounds=200)
    assert ours.settled
    assert ours.value == pytest.approx(theirs.fun, abs=1e-3)
    np.testing.assert_allclose(ours.plan.ravel(), theirs.x, atol=0.02)


def test_a_descent_that_runs_out_of_rounds_says_so():
    assert not descend(curved, LIMITS, pro_rata(LIMITS), tolerance=1e-6, rounds=2).settled
