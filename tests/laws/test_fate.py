import numpy as np
from invented import scenarios
from invented.files import as_yaml
from invented.running import project
from invented.studies import CUTOFF, between, date
from invented.trials import on_invented
from pytest import approx

LAST_INFECTION = 24
STOP = {"level": 0, "from": date(LAST_INFECTION)}


def with_known_fatality(place, random):
    """Only age decides who dies, and stays are short enough for everyone's to end in the study."""
    study, disease = place.study, place.study["disease"]
    highest = random.choice([0.02, 0.6])
    disease["fatality"] = [between(random, 0, highest) for _ in range(15)] + [highest] * 2
    disease["symptomatic"] = [between(random, 0.3, 1) for _ in range(16)]
    disease["stays"] |= {"before_ward": 2, "ward": 2, "before_icu": 2}
    study["parameters"] |= {
        "ifr_adjuster": 1,
        "incubation_days": 4,
        "active_days": 4,
        "icu_days": 2,
    }
    disease.get("reinfection", {})["admission_risk"] = 1
    study.get("strains", {}).get("second", {}).update(death=1, seeding={"daily": 0})
    for walk in [study["walks"]["death"]] if "walks" in study else []:
        walk["sd"] = 0
    for stratum in study["vaccination"]["strata"].values():
        if "efficacy" in stratum:
            stratum["infection_share"] = 1
    for brand in study["vaccination"].get("vaccines", {}).values():
        for effects in brand["effects"].values():
            effects.pop("death", None)
            effects["death_among_cases"] = 0
    return np.array(disease["fatality"][:16])


def moving_the_classes(random, place):
    after = random.randrange(1, LAST_INFECTION - 5)
    names = ("symptomatic_adjuster", "hospital_adjuster")
    shares = {name: between(random, 0, 0.95) for name in ("icu_share", "detection_at_reference")}
    values = shares | {name: {"times": random.choice([0, 0.5, 4, 30])} for name in names}
    return {
        "after": date(after),
        "parameters": scenarios.sometimes(random, 0.6, **values),
        "testing": {"times": between(random, 0, 5)},
        "treatment": scenarios.treatment(random) | {"death": 0, "from": date(after + 3)},
        "rollout": scenarios.coverage(random) | {"to": date(after + 4)},
        "contacts": STOP,
    }


@on_invented("rich", also=["plain"])
def test_deaths_are_infections_times_fatality(shape, random):
    place = shape(random)
    fatality = with_known_fatality(place, random)
    chosen = [moving_the_classes(random, place) for _ in range(6)]
    results = project(place, chosen)
    place.study["parameters"]["contact_rate"] = 0
    infected_at_start = project(place, [{}])[0]["deaths_by_age"]
    for scenario, result in zip(chosen, results, strict=True):
        expected = infected_at_start + fatality * result["daily_infections_by_age"].sum(axis=0)
        assert result["deaths_by_age"] == approx(expected, rel=1e-5), as_yaml(scenario)


@on_invented("rich", also=["plain"])
def test_a_change_of_severity_does_not_reach_those_already_ill(shape, random):
    """The new cases have three stages of two days or more to pass, which 2% do in a day."""
    place = shape(random)
    changes = [
        {"parameters": {"ifr_adjuster": 0}},
        {"parameters": {"hospital_adjuster": {"times": 0.5}}},
        {"parameters": {"symptomatic_adjuster": {"times": 0.5}, "icu_share": {"times": 0.5}}},
        {"treatment": {"reach": 1, "admission": 1, "death": 1}},
    ]
    baseline, *results = project(place, [{}, *changes])
    for change, result in zip(changes, results, strict=True):
        overnight = result["deaths"][CUTOFF] / baseline["deaths"][CUTOFF]
        assert overnight == approx(1, abs=0.05), change
    assert results[0]["deaths"][-1] < 0.05 * baseline["deaths"].max()
