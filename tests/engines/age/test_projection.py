import jax
import numpy as np
import pytest

from autumn_my.engines.age import kernels


def test_a_scenario_equals_the_baseline_until_it_changes_whatever_the_order(town):
    lockdown = {"after": town.day(60), "mobility": {"work": 0.5}}
    masks = {"after": town.day(90), "microdistancing": 0.3}
    baseline, locked, masked = town.run_all([{}, lockdown, masks])
    assert np.array_equal(locked["infections"][:60], baseline["infections"][:60])
    assert locked["infections"][60] < baseline["infections"][60]
    assert np.array_equal(masked["infections"][:90], baseline["infections"][:90])
    for first, again in zip((masked, locked), town.run_all([masks, lockdown]), strict=True):
        assert all(np.array_equal(first[name], again[name]) for name in first)


def test_twenty_scenarios_that_differ_in_values_are_traced_once(town, monkeypatch):
    town.run()
    monkeypatch.setattr(kernels, "run_between", lambda *_: pytest.fail("traced again"))
    scenarios = [
        {"after": town.day(k), "schools": k / 20, "rollout": {"coverage": k / 25}}
        for k in range(1, 21)
    ]
    assert len({run["infections"].sum() for run in town.run_all(scenarios)}) == 20


@pytest.mark.parametrize(
    ("change", "days", "expected"),
    [
        ({"mobility": {"work": 0.5}}, [9, 10], [1, (3 + 0.25) / 4]),
        ({"mobility": {"home": {"level": 0, "over_days": 4}}}, [11, 13], [3.25 / 4, 3 / 4]),
        ({"schools": {"path": {"2021-01-21": 0, "2021-01-31": 1}}}, [19, 24], [0.75, 3.25 / 4]),
        ({"microdistancing": 0.5}, [9, 10], [1, (1 + 3 * 0.25) / 4]),
        ({"parameters": {"contact_rate": 0.05}}, [9, 10], [1, 2]),
    ],
)
def test_changes_scale_transmission_from_the_day_after(town, change, days, expected):
    run = town.run({"after": town.day(10), **change}, disease={"initial": {"infected": 0}})
    assert run["reproduction_number"][days] / 2 == pytest.approx(expected, rel=1e-4)


def test_a_random_walk_is_linear_between_knots_and_held_after_the_last(town):
    walk = {"every": 10, "sd": 0.1, "momentum": 0.5, "to": town.day(20)}
    engine = town.engine(walks={"transmission": walk}, disease={"initial": {"infected": 0}})
    values = {"contact_rate": 0.025, "transmission_step_01": 2.0, "transmission_step_02": -3.0}
    daily = jax.jit(engine.history(("reproduction_number",), 40))(values)["reproduction_number"]
    assert np.log(daily[np.array([4, 9, 19, 39])] / 2) == pytest.approx([0.1, 0.2, 0, 0], abs=1e-4)


def test_shorter_steps_begin_only_on_the_day_that_needs_them(town):
    """Otherwise a change far ahead would move the days before it, by the solver's error."""
    late = {"after": town.day(10), "mobility": {"work": {"path": {town.day(150): 1}}}}
    surge = {"work": {"path": {town.day(150): 1, town.day(151): 5}}}
    changes = {"parameters": {"contact_rate": 0.014}, "disease": {"susceptibility": [1] * 16}}
    early = {"rollout": {"coverage": 0.1}}
    calm, wild = town.run_all([late | early, late | early | {"mobility": surge}], **changes)
    assert wild["infections"].max() > 50_000
    assert np.array_equal(wild["infections"][:150], calm["infections"][:150])
