"""The expected numbers here are counted from the scenario, without either implementation."""

import numpy as np
from invented import scenarios
from invented.files import as_yaml
from invented.running import project
from invented.studies import CUTOFF, END, date, day_of
from invented.trials import on_invented
from pytest import approx


def delay_of(place, dose):
    delays = [s["delay_days"] for s in place.study["vaccination"]["strata"].values() if "dose" in s]
    return delays[-1 if dose == "booster" else dose - 1]


def offered(place, scenario):
    """On each day, by when they would take effect."""
    total = np.zeros(END)
    for entry in scenario["rollout"]:
        first = day_of(entry["from"]) if "from" in entry else scenarios.after_of(scenario)
        for day in range(first + 1, day_of(entry.get("to", date(END))) + 1):
            begun = [row for since, row in entry.get("schedule", {}).items() if since < date(day)]
            amount = sum(begun[-1].values()) if begun else entry.get("daily_doses", 0)
            takes_effect = day + delay_of(place, entry.get("dose", 1))
            total[takes_effect - 1 :: entry.get("repeat_every", END)] += amount
    return total


def people_aged(place, *entries):
    """Those whom any of these is open to."""
    ranges = [range(entry.get("min_age", 0), entry.get("max_age", 89) + 1) for entry in entries]
    return place.population_by_year[list(set().union(*ranges))].sum()


def without_epidemic(place):
    place.study["disease"]["initial"]["infected"] = 0
    return place


@on_invented("rich")
def test_offered_is_given_and_unused(shape, random):
    place, chosen = shape(random), []
    while len(chosen) < 8:
        scenario = scenarios.scenario(random, place)
        counted = [entry for entry in scenario.get("rollout", []) if "coverage" not in entry]
        for entry in counted:
            entry.pop("next_dose_after", None)
        no_record = {"past_doses": {"keep": []}} if "doses" in place.records else {}
        chosen += [scenario | {"rollout": counted} | no_record] if counted else []
    for scenario, result in zip(chosen, project(place, chosen), strict=True):
        accounted = result["doses"].cumsum() + result["unused_doses"]
        assert accounted == approx(offered(place, scenario).cumsum(), abs=1e-3), as_yaml(scenario)
        assert min(result["doses"].min(), result["unused_doses"].min()) > -1e-6


@on_invented("rich", also=[])
def test_a_rewritten_record_offers_the_same_doses(shape, random):
    place = shape(random)
    record = np.array([doses.sum(axis=1) for doses in place.records["doses"].values()])
    chosen = [{}, *({"past_doses": {"priority": scenarios.priority(random)}} for _ in range(2))]
    # Moved so that every dose takes effect within the study.
    rewrites = [{"past_doses": each.get("past_doses", {}) | {"shift_days": 46}} for each in chosen]
    for result in project(place, rewrites):
        assert result["doses"].sum() + result["unused_doses"][-1] == approx(record.sum())


@on_invented("plain", also=["single_dose"])
def test_a_supply_is_used_until_the_willing_have_had_it(shape, random):
    place, chosen, rooms = without_epidemic(shape(random)), [], []
    reachable = 1 - place.study["parameters"]["unreached"]
    for _ in range(6):
        supply, earlier = scenarios.daily_supply(random), random.choice([0, 0.3, 0.7])
        campaign = {"coverage": earlier, "to": date(CUTOFF + 5)}
        chosen.append({"rollout": [campaign, supply | {"from": date(CUTOFF + 5)}]})
        willing = min(supply.get("uptake", 1), reachable) - earlier * reachable
        rooms.append((earlier, max(willing, 0) * people_aged(place, supply)))
    begins = CUTOFF + 5 + delay_of(place, 1)
    for scenario, (earlier, room), result in zip(
        chosen, rooms, project(place, chosen), strict=True
    ):
        by_coverage = earlier * reachable * place.population.sum()
        assert result["doses"][:begins].sum() == approx(by_coverage, abs=1e-3)
        supplied = offered(place, scenario)[begins:].cumsum()
        given = result["doses"][begins:].cumsum()
        assert given == approx(np.minimum(supplied, room), abs=1e-3), as_yaml(scenario)


@on_invented("plain", also=["single_dose"])
def test_overlapping_supplies_stop_together_at_their_uptake(shape, random):
    place = without_epidemic(shape(random))
    ample = {"daily_doses": 40_000, "uptake": 0.6}
    chosen = [
        {"rollout": [scenarios.daily_supply(random) | ample for _ in range(3)]} for _ in range(4)
    ]
    for scenario, result in zip(chosen, project(place, chosen), strict=True):
        willing = 0.6 * people_aged(place, *scenario["rollout"])
        assert result["doses"].sum() == approx(willing), as_yaml(scenario)


@on_invented("plain", also=["single_dose"])
def test_uptake_holds_in_an_epidemic(shape, random):
    place = shape(random)
    uptakes = [random.uniform(0.1, 0.3) for _ in range(4)]
    supplies = [{"daily_doses": 30_000, "uptake": uptake} for uptake in uptakes]
    chosen = [{"rollout": each | {"priority": scenarios.priority(random)}} for each in supplies]
    for uptake, result in zip(uptakes, project(place, chosen), strict=True):
        living = place.population.sum() - result["deaths"].cumsum()
        vaccinated = result["vaccinated_share"] * living
        assert vaccinated.max() <= uptake * place.population.sum() * (1 + 1e-9)
        # Once doses are left over, nobody who is willing is still without one.
        left_over = result["unused_doses"] > 1
        assert left_over.any()
        assert result["vaccinated_share"][left_over].min() >= uptake * (1 - 1e-9)


@on_invented("plain", also=[])
def test_a_dose_waits_28_days(shape, random):
    """Second doses come for ten days, long before anyone has had a first."""
    place = without_epidemic(shape(random))
    second = {"dose": 2, "daily_doses": 100, "to": date(10)}
    last_lot, waits = 10 + delay_of(place, 2), [12, 19, 20, 24, 28, 29, 35]
    chosen = []
    for wait in waits:
        day = last_lot + wait - delay_of(place, 1)
        first = {"daily_doses": 50_000, "from": date(day - 1), "to": date(day)}
        chosen.append({"after": date(0), "rollout": [second, first]})
    for wait, result in zip(waits, project(place, chosen), strict=True):
        still_good = 100 * np.clip(29 - wait, 0, 10)
        assert result["doses"].sum() == approx(50_000 + still_good)
        assert result["unused_doses"][-1] == approx(1000 - still_good, abs=1e-6)
