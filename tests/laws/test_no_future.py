from invented import scenarios
from invented.running import project
from invented.studies import END, date
from invented.trials import assert_same, on_invented


def later_entry(key, random, place, scenario, day):
    """What to merge into a scenario so that it has one more entry, which begins after a day."""
    if key in scenarios.LISTS:
        entry = scenarios.entry_for(key, random, place.study, scenario | {"after": date(day)})
        return {key: [{"from": date(day)} | entry, *scenario.get(key, [])]}
    entries = {
        "testing": {"times": random.uniform(0, 3), "from": date(day)},
        "new_strain": scenarios.new_strain(random, place.study, day) | {"arrives": date(day)},
        "icu_capacity": random.choice([{"add": 50, "from": date(day)}, {date(day + 1): 3}]),
    }
    return {key: entries[key]}


@on_invented("rich")
def test_a_later_entry_leaves_the_days_before_it(shape, random):
    place, trios, days = shape(random), [], []
    others = random.sample([*scenarios.LISTS[1:], "testing", "new_strain", "icu_capacity"], 3)
    for key in ("rollout", "rollout", *others):
        without = scenarios.scenario(random, place)
        if key in scenarios.LISTS:
            without[key] = without.get(key, [])[: 1 if key == "triggers" else 3]
        elif without.pop(key, None) and key == "new_strain":
            without["rollout"] = [r for r in without.get("rollout", []) if "matched_to" not in r]
        days.append(random.randint(scenarios.after_of(without), END - 20))
        added = [without | later_entry(key, random, place, without, days[-1]) for _ in range(2)]
        trios.append([without, *added])
    results = iter(project(place, [scenario for trio in trios for scenario in trio]))
    for (without, *added), day in zip(trios, days, strict=True):
        expected = next(results)
        for scenario in added:
            assert_same(next(results), expected, scenario, without, days=day)


@on_invented("plain")
def test_a_scenario_is_the_baseline_through_after(shape, random):
    place = shape(random)
    chosen = [scenarios.scenario(random, place) for _ in range(6)]
    chosen = [{key: each[key] for key in each if key != "past_doses"} for each in chosen]
    baseline, *results = project(place, [{}, *chosen])
    for scenario, result in zip(chosen, results, strict=True):
        assert_same(result, baseline, scenario, days=scenarios.after_of(scenario))
