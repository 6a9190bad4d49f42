"""Tests and beds, by date."""

import numpy as np


def testing_rate(setting, day):
    """x: the trailing mean of daily tests per person."""
    rate = setting.disease["reference_tests"]
    if tests := setting.by_day(setting.records.get("tests", {})):
        last = min(day, setting.cutoff)
        rate = np.mean([tests[last - back] for back in range(14)]) / setting.population.sum()
    return rate * np.prod([entry["times"] for entry in setting.acting("testing", day)])


def beds(setting, day):
    own, new = setting.study.get("icu_capacity"), setting.scenario.get("icu_capacity")
    if isinstance(own, dict):
        own = setting.held(own, day, own[min(own)])
    if new is None or day <= setting.after:
        return own
    if not isinstance(new, dict):
        return new
    if "add" in new:
        return max(own + new["add"], 0) if day > setting.window(new)[0] else own
    return setting.held(new, day, own)


def overflow_death(setting, day):
    chance = setting.disease.get("overflow_death")
    if day > setting.after:
        chance = setting.scenario.get("disease", {}).get("overflow_death", chance)
    return setting.value(chance, day)
