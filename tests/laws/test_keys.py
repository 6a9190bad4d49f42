"""What each key must do, in cases where the answer is known without a second model."""

import numpy as np
from invented import scenarios
from invented.running import project
from invented.studies import CUTOFF, END, PLACES, between, date
from invented.trials import assert_same, gaps, on_invented
from pytest import approx

DAYS = np.arange(1, END + 1)


def brief(place):
    """Stays so short that an epidemic which stops by day 25 is over within the study."""
    place.study["disease"]["stays"] |= {"before_ward": 2, "ward": 2, "before_icu": 2}
    place.study["parameters"] |= {"incubation_days": 4, "active_days": 4, "icu_days": 2}
    return place


def seeded_late(place):
    """Nobody is ill until this scenario's strain comes, and nobody is infected after day 25."""
    place.study["disease"]["initial"]["infected"] = 0
    strain = {"name": scenarios.NEW_STRAIN, "daily": 50, "days": 4}
    return {"after": date(1), "new_strain": strain, "contacts": {"level": 0, "from": date(24)}}


@on_invented("plain", also=[])
def test_contacts_of_all_ages_equal_mobility(shape, random):
    place, level, at = shape(random), between(random, 0, 1.3), random.choice(PLACES)
    pairs = [
        *({"contacts": {"location": at, "level": level}}, {"mobility": {at: level}}),
        *({"contacts": {"location": "school", "level": level}}, {"schools": level}),
    ]
    baseline, *results = project(place, [{}, *pairs])
    for by_contacts, by_mobility in zip(results[::2], results[1::2], strict=True):
        assert_same(by_contacts, by_mobility)
        assert gaps(by_contacts, baseline)["infections"] > 1e-6


@on_invented("rich")
def test_an_age_that_is_nowhere_catches_nothing(shape, random):
    place, band = shape(random), random.randrange(15)
    absent = {"min_age": 5 * band, "max_age": 5 * band + 4, "level": 0}
    [result] = project(place, [{"contacts": absent}])
    caught = result["daily_infections_by_age"][CUTOFF + 1 :]
    assert caught[:, band] == approx(0, abs=1e-9)
    assert np.delete(caught, band, axis=1).min() > 0


@on_invented("plain", also=[])
def test_treatment_multiplies_admissions_and_deaths_per_infection(shape, random):
    place = brief(shape(random))
    untreated, treatment = seeded_late(place), scenarios.treatment(random)
    years = np.arange(90)
    is_treated = (years >= treatment.get("min_age", 0)) & (years <= treatment.get("max_age", 89))
    treated = np.array([part.mean() for part in np.split(is_treated, range(5, 80, 5))])
    before, after = project(place, [untreated, untreated | {"treatment": treatment}])

    def per_infection(result, flow):
        infected = result["daily_infections_by_age"].sum(axis=0) + 50 * 4
        return result[f"daily_{flow}_by_age"].sum(axis=0) / infected

    for flow, efficacy in (("admissions", "admission"), ("deaths", "death")):
        left = 1 - treated * treatment["reach"] * treatment[efficacy]
        assert per_infection(after, flow) == approx(left * per_infection(before, flow), rel=1e-5)


@on_invented("rich", also=[])
def test_a_strain_with_no_differences_only_adds_its_seeds(shape, random):
    place, daily = shape(random), between(random, 5, 100)
    seeding = place.study["strains"]["second"]["seeding"]
    twin = {"name": scenarios.NEW_STRAIN, "arrives": seeding["start"], "days": seeding["days"]}
    [with_twin] = project(place, [{"after": date(0), "new_strain": twin | {"daily": daily}}])
    seeding["daily"] += daily
    [more_seeds] = project(place, [{}])
    with_twin["second_share"] = with_twin["second_share"] + with_twin.pop("x_share")
    del with_twin["reproduction_number_x"], more_seeds["reproduction_number_x"]
    # These are found by iteration, to fewer digits.
    for name in [name for name in more_seeds if name.startswith("reproduction_number")]:
        assert with_twin.pop(name) == approx(more_seeds.pop(name), rel=1e-5)
    assert_same(with_twin, more_seeds)


@on_invented("plain")
def test_measures_are_active_while_any_trigger_holds(shape, random):
    """Measures that change nothing leave an epidemic from which their days can be read off."""
    place = shape(random)
    [baseline] = project(place, [{}])
    idle = {"parameters": {"contact_rate": {"times": 1}}}
    triggers, expected = [], np.zeros(END, bool)
    for watch in ("infections", "icu_occupancy"):
        above = float(baseline[watch][CUTOFF:].max() * random.uniform(0.5, 0.95))
        triggers.append({"watch": watch, "above": above, "then": idle})
        expected[CUTOFF:] |= baseline[watch][CUTOFF - 1 : -1] > above
    never = {"watch": "deaths", "above": 1e9, "then": {"schools": 0}}
    fired, not_fired = project(place, [{"triggers": triggers}, {"triggers": never}])
    assert expected.any()
    assert fired["measures_active"].tolist() == expected.tolist()
    assert_same(not_fired, baseline)


@on_invented("plain", also=[])
def test_triggered_contacts_multiply_the_others_year_by_year(shape, random):
    """Three entries that split one band, of which two come with triggers that always hold."""
    place, youngest = shape(random), 5 * random.randrange(15)
    entries = [
        {"min_age": youngest + first, "max_age": youngest + last, "level": between(random, 0, 0.6)}
        for first, last in ((0, 1), (1, 3), (4, 4))
    ]
    always = [{"watch": "infections", "above": 0, "then": {"contacts": e}} for e in entries[1:]]
    chosen = [{"contacts": entries}, {"contacts": entries[0], "triggers": always}]
    dated, triggered = project(place, chosen)
    assert triggered.pop("measures_active")[CUTOFF:].all()
    assert_same(triggered, dated, *chosen)


@on_invented("plain", also=[])
def test_overflow_with_enough_beds_and_with_none(shape, random):
    place, chance = brief(shape(random)), between(random, 0.5, 1)
    # Nobody dies but for want of a bed.
    place.study["parameters"]["ifr_adjuster"] = 0
    usual = seeded_late(place)
    at_risk = usual | {"disease": {"overflow_death": chance}}
    chosen = [
        usual,
        usual | {"icu_capacity": 0},
        *(at_risk | {"icu_capacity": n} for n in (1e7, 0)),
    ]
    expected, beds_alone, enough, none = project(place, chosen)
    assert_same(beds_alone, expected)
    assert_same(enough, expected)
    assert none["icu_admissions"].sum() > 1
    assert none["deaths"].sum() == approx(chance * none["icu_admissions"].sum(), rel=1e-5)


@on_invented("plain", also=[])
def test_the_reproduction_number_follows_the_seasons(shape, random):
    place, amplitude, peak = shape(random), between(random, 0.05, 0.9), random.randrange(-400, 400)
    place.study["disease"]["initial"]["infected"] = 0
    season = {"amplitude": amplitude, "peak": date(peak)}
    flat, seasonal = project(place, [{}, {"seasonality": season}])
    wave = 1 + amplitude * np.cos(2 * np.pi * (DAYS - peak) / 365.25) * (DAYS > CUTOFF)
    assert seasonal["reproduction_number"] == approx(wave * flat["reproduction_number"])


@on_invented("rich")
def test_outputs_by_age_add_up(shape, random):
    place = shape(random)
    for result in project(place, [scenarios.scenario(random, place) for _ in range(3)]):
        for flow in ("infections", "notifications", "admissions", "deaths"):
            assert result[f"daily_{flow}_by_age"].sum(axis=1) == approx(result[flow])
