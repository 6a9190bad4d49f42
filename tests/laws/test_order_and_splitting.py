from invented import scenarios
from invented.running import project
from invented.studies import END, date, day_of
from invented.trials import assert_same, on_invented


def assert_pairs_agree(place, pairs):
    results = project(place, [scenario for pair in pairs for scenario in pair])
    for pair, one, other in zip(pairs, results[::2], results[1::2], strict=True):
        assert_same(one, other, *pair)


def backwards(written, key=None):
    """Every list and every block. Only `priority` means something by its order."""
    if isinstance(written, dict):
        return {key: backwards(value, key) for key, value in reversed(written.items())}
    if isinstance(written, list) and key != "priority":
        return [backwards(each) for each in reversed(written)]
    return written


def with_entries(scenario, key, *entries):
    return scenario | {key: [*scenario.get(key, [])[:2], *entries]}


@on_invented("rich")
def test_order_changes_nothing(shape, random):
    place, pairs = shape(random), []
    for key in ("rollout", *scenarios.LISTS):
        scenario = scenarios.scenario(random, place)
        more = [scenarios.entry_for(key, random, place.study, scenario) for _ in range(2)]
        scenario = scenario | {key: [*scenario.get(key, [])[: 2 * (key != "triggers")], *more]}
        pairs.append((scenario, backwards(scenario)))
    assert_pairs_agree(place, pairs)


@on_invented("plain")
def test_order_changes_nothing_between_supplies_that_tie(shape, random):
    """They are open to as many years of age, at one uptake, and run out of the same people."""
    place, pairs = shape(random), []
    for _ in range(3):
        supplies = [
            {"daily_doses": 9000, "min_age": age, "max_age": age + 24, "uptake": 0.7}
            | {"priority": scenarios.priority(random)}
            for age in random.choices([18, 30, 33], k=3)
        ]
        pairs.append(({"rollout": supplies}, {"rollout": supplies[::-1]}))
    assert_pairs_agree(place, pairs)


def a_rollout(random, place, scenario, *forms):
    while True:
        entry = scenarios.rollout(random, place.study, scenario)
        if entry.keys() & set(forms):
            return entry


def scaled(entry, by):
    if "daily_doses" in entry:
        return entry | {"daily_doses": entry["daily_doses"] * by}
    rows = entry["schedule"].items()
    return entry | {"schedule": {d: {age: n * by for age, n in row.items()} for d, row in rows}}


@on_invented("rich")
def test_two_supplies_equal_their_sum(shape, random):
    place, pairs = shape(random), []
    for form in ("daily_doses", "daily_doses", "schedule"):
        scenario = scenarios.scenario(random, place)
        whole, part = a_rollout(random, place, scenario, form), random.choice([0.5, 0.2])
        parts = scaled(whole, part), scaled(whole, 1 - part)
        pairs.append([with_entries(scenario, "rollout", *each) for each in ([whole], parts)])
    assert_pairs_agree(place, pairs)


@on_invented("plain")
def test_adjacent_windows_equal_their_union(shape, random):
    place, pairs = shape(random), []
    for key in ("rollout", "rollout", "contacts", "treatment"):
        scenario = scenarios.scenario(random, place)
        if key == "rollout":
            whole = a_rollout(random, place, scenario, "daily_doses")
        else:
            whole = scenarios.entry_for(key, random, place.study, scenario)
        first, middle, last = sorted(random.sample(range(scenarios.after_of(scenario), END), 3))
        whole |= {"from": date(first), "to": date(last)}
        if "repeat_every" in whole:
            whole["repeat_every"] = day_of(whole["to"]) - first + 3
        parts = whole | {"to": date(middle)}, whole | {"from": date(middle)}
        pairs.append([with_entries(scenario, key, *each) for each in ([whole], parts)])
    assert_pairs_agree(place, pairs)


@on_invented("rich")
def test_adjacent_ages_equal_their_union(shape, random):
    place, pairs = shape(random), []
    for key in ("rollout", "rollout", "contacts", "treatment"):
        scenario = scenarios.scenario(random, place)
        if key == "rollout":
            whole = a_rollout(random, place, scenario, "coverage")
        else:
            whole = scenarios.entry_for(key, random, place.study, scenario)
        youngest, middle, oldest = sorted(random.sample(range(90), 3))
        whole |= {"min_age": youngest, "max_age": oldest}
        parts = whole | {"max_age": middle - 1}, whole | {"min_age": middle}
        pairs.append([with_entries(scenario, key, *each) for each in ([whole], parts)])
    assert_pairs_agree(place, pairs)
