"""The days on which the entries of a scenario act. Day i ends on date i + 1."""

import numpy as np

from autumn_my.config.changes.audience import Window
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study


def first_day(study: Study, scenario: Scenario) -> int:
    return study.day(scenario.after or study.cutoff)


def days_of(study: Study, scenario: Scenario, entry: Window) -> range:
    """It may run past the study's end."""
    first = study.day(entry.first) if entry.first else first_day(study, scenario)
    return range(first, study.day(entry.last or study.end))


def on_days(study: Study, scenario: Scenario, entry: Window) -> np.ndarray:
    window, days = days_of(study, scenario, entry), np.arange(study.day(study.end))
    return (window.start <= days) & (days < window.stop)


def on_dates(study: Study, scenario: Scenario, entry: Window) -> np.ndarray:
    return np.append(False, on_days(study, scenario, entry))
