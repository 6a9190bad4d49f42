"""An invented study and its scenarios, as the files that a user would write."""

from itertools import pairwise

import pandas as pd
import yaml

from invented.studies import BRANDS


def _labels(ages):
    return [*(f"{age}-{following - 1}" for age, following in pairwise(ages)), f"{ages[-1]}+"]


_BANDS = _labels(range(0, 80, 5))
_DOSES = (1, 2, 3)


class _Plain(yaml.SafeDumper):
    def ignore_aliases(self, data):
        return True


def as_yaml(content):
    return yaml.dump(content, Dumper=_Plain, sort_keys=False, default_flow_style=None, width=100)


def write_yaml(path, content):
    path.write_text(as_yaml(content))
    return path


def _table(folder, name, rows):
    pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    return {"file": f"{name}.csv"}


def _doses(folder, records):
    rows, groups = [], _labels(records["dose_ages"])
    for date, doses in records["doses"].items():
        parts = dict(zip(groups, doses.T, strict=True)) | records["brand_doses"][date]
        columns = {
            f"{part} dose {n}": by_dose[n - 1] for part, by_dose in parts.items() for n in _DOSES
        }
        rows.append({"date": date} | columns)

    def columns_of(parts):
        return {part: [f"{part} dose {n}" for n in _DOSES] for part in parts}

    layout = {"period": "day", "ages": columns_of(groups), "brands": columns_of(BRANDS)}
    return _table(folder, "doses", rows) | layout


def write_study(folder, place):
    records = place.records
    contacts = [
        {"location": location, "age": _BANDS[a], "contact_age": _BANDS[b], "contacts": met}
        for location, matrix in records["contacts"].items()
        for a, row in enumerate(matrix)
        for b, met in enumerate(row)
    ]
    data = {
        "population": {"values": dict(zip(range(0, 85, 5), records["population"], strict=True))},
        "contacts": _table(folder, "contacts", contacts),
    }
    if "mobility" in records:
        rows = [{"date": date} | levels for date, levels in records["mobility"].items()]
        data["mobility"] = _table(folder, "mobility", rows) | {"baseline": 1}
    if "tests" in records:
        rows = [{"date": date, "tests": tests} for date, tests in records["tests"].items()]
        data["tests"] = _table(folder, "tests", rows)
    if "doses" in records:
        data["doses"] = _doses(folder, records)
    return write_yaml(folder / "study.yml", place.study | {"data": data})


def write_scenarios(folder, scenarios):
    return [write_yaml(folder / f"s{at}.yml", scenario) for at, scenario in enumerate(scenarios)]
