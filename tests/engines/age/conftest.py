import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from autumn_my.config.checks.scenario import check_scenario
from autumn_my.config.checks.study import check_study
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.engines.age.engine import AgeEngine
from autumn_my.inputs.data import ModelData
from autumn_my.model.parameters import LOCATIONS

START = datetime.date(2021, 1, 1)
DAYS = 400
PEOPLE = 1_000_000


def date(day):
    return START + datetime.timedelta(days=day)


def town_data(people):
    """A town with equal age bands, in which everyone meets ten people a day."""
    population = pd.Series(np.append(np.ones(15), [0.5, 0.5]) * people / 16, range(0, 85, 5))
    matrices, dims = np.full((4, 16, 16), 10 / 64), ("location", "age", "contact_age")
    return ModelData(population, xr.DataArray(matrices, {"location": list(LOCATIONS)}, dims))


def merged(base, changes):
    return base | {
        key: merged(base[key], value) if isinstance(value, dict) and key in base else value
        for key, value in changes.items()
    }


# One shape of model serves nearly every test here, so it is compiled once. Nobody is detected or
# admitted and everyone is fully infectious for 2 + 6 days, so R0 = 80 × contact_rate.
STUDY = {
    "region": "Town",
    "start": START,
    "cutoff": START,
    "end": date(DAYS),
    "disease": {
        "contact_rate": "contact_rate",
        "incubation_days": 4,
        "active_days": 6,
        "asymptomatic_infectiousness": 1,
        "symptomatic_adjuster": 1,
        "ifr_adjuster": 0,
        "hospital_adjuster": 0,
        "icu_share": 0.2,
        "detection_at_reference": 0,
        "susceptibility": [1] * 16,
        "initial": {"infected": 10, "classes": "by_severity"},
        "reinfection": {"immunity_days": 1e12},
    },
    "strains": {"first": {}, "second": {"seeding": {"daily": 0}}},
    "vaccination": {
        "strata": {"one": {"dose": 1}, "two": {"dose": 2}, "waned": {"after_days": 1e12}}
    },
    "parameters": {"contact_rate": 0.025},
}


@pytest.fixture(scope="session")
def town():
    class Tools:
        day = staticmethod(date)
        data = staticmethod(lambda: town_data(PEOPLE))

        @staticmethod
        def engine(people=PEOPLE, doses=None, mobility=None, **changes):
            study = Study.model_validate(merged(STUDY, changes))
            check_study(study)
            return AgeEngine(study, replace(town_data(people), doses=doses, mobility=mobility))

        @classmethod
        def run(cls, scenario=None, people=PEOPLE, **changes):
            return cls.run_all([scenario or {}], people, **changes)[0]

        @classmethod
        def run_all(cls, scenarios, people=PEOPLE, **changes):
            engine = cls.engine(people, **changes)
            values = {name: np.array([value]) for name, value in engine.study.fixed.items()}
            chosen = [Scenario.model_validate(scenario) for scenario in scenarios]
            for scenario in chosen:
                check_scenario(scenario, engine.study)
            results = engine.project(values, chosen)
            return [{name: rows[0] for name, rows in result.items()} for result in results]

    return Tools
