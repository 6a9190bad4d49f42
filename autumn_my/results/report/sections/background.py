"""What the results assume, and how they were made."""

import json
from collections.abc import Iterator
from typing import Any

import yaml

from autumn_my.results.report.blocks import Block, Listing, Points, Table, Text
from autumn_my.results.report.folder import Results
from autumn_my.results.report.sections.summary import past_behaviour, walks_going_on
from autumn_my.results.wording import day, label, number

_LONGEST_DEFINITION = 400
_LABELS = ("name", "title", "family", "grid_point", "grid", "costs")
_SHARES = (" return", " coverage", " uptake")


def assumptions(results: Results) -> Iterator[Block]:
    study = results.study
    if not study:
        return
    if results.measures is None:
        yield from (Text(note, "caution") for note in study["notes"])
    if results.measures is not None or results.posterior is not None:
        yield Points("The model", list(_model(results)))
    if len(results.shown) > 1:
        rows = [[name, _definition(results, name)] for name in results.shown[1:]]
        yield Table("What each scenario changes", ["Scenario", "Settings"], rows, prose=True)
    if notices := _notices(results):
        yield Points("Notices about the inputs", notices)
    rows = [[name, _parameter(value)] for name, value in study["parameters"].items()]
    yield Table(
        "Fixed values and priors", ["Parameter", "Value or prior"], rows, folded=True, prose=True
    )
    settings = yaml.safe_dump(
        _without_blanks(study), sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    yield Listing("Every setting of the study", settings)


def _model(results: Results) -> Iterator[str]:
    study = results.study
    if study["model"] == "seirv":
        yield "One population of susceptible, exposed, infectious, recovered and vaccinated people."
        yield f"The form of waning is '{study['seirv']['waning']}'."
    else:
        yield "People are in 16 age bands, and meet at home, at work, at school and elsewhere."
        yield f"Strains: {', '.join(map(label, study['strains']))}."
        if seasons := study.get("seasons"):
            yield _seasons(seasons)
        if strata := study["vaccination"]["strata"]:
            yield f"Vaccination groups: {', '.join(['unvaccinated', *strata]).replace('_', ' ')}."
        if response := study.get("response"):
            yield (
                f"{label(response['watch'])} set how cautious people are, beyond what mobility "
                "shows: more of them bring less transmission."
            )
        yield from _deaths_and_beds(results)
    if study["cutoff"] < study["end"]:
        held = "gives no doses" if study.get("seasons") else "holds conditions as they were"
        yield (
            f"After {day(study['cutoff'])} the baseline {held}. Scenarios "
            "say what would follow from their settings, and are not forecasts."
        )
        if walks := walks_going_on(results):
            yield (
                f"Chance goes on changing {', '.join(walks)} after "
                "that. A run has the same random path in every scenario."
            )
    if caveat := past_behaviour(results):
        yield caveat


def _seasons(seasons: dict[str, Any]) -> str:
    text = f"The epidemic starts afresh every {seasons['every']} days."
    if traits := [name for name, sd in seasons["sd"].items() if sd]:
        text += (
            f" Seasons differ in: {', '.join(traits)}. For one that has not been seen, each run "
            "draws these anew, and keeps them in every scenario."
        )
    return text


def _deaths_and_beds(results: Results) -> Iterator[str]:
    def reports(ending: str) -> bool:
        return any(name.endswith(ending) for name in results.outputs or [ending])

    if reports("deaths"):
        yield (
            "Deaths are on the scale of the record: any that it misses are missed here too."
            if results.study["disease"].get("reported_deaths") is None
            else "Deaths are all that the disease causes, reported or not, unless called reported."
        )
    if reports("deaths") and _counts_overflow(results):
        yield "Beds are demand. Where `overflow_death` is set, deaths rise when ICUs fill."
    elif reports("occupancy"):
        unmoved = ", and deaths do not rise when ICUs fill" * reports("deaths")
        yield f"Beds are demand: the model turns nobody away{unmoved}."


def _counts_overflow(results: Results) -> bool:
    written: Any = [] if results.measures is None else results.measures["definition"].values
    return any(
        each.get("disease", {}).get("overflow_death") is not None
        for each in (results.study, *map(json.loads, written))
    )


def _definition(results: Results, name: str) -> str:
    measures: Any = results.measures
    written = json.loads(measures["definition"].sel(scenario=name).item())
    text = "; ".join(_settings({k: v for k, v in written.items() if k not in _LABELS}))
    return text[:_LONGEST_DEFINITION] + "…" * (len(text) > _LONGEST_DEFINITION) or "Nothing"


def _settings(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, dict) and value:
        for name, item in value.items():
            yield from _settings(item, f"{key} {name}".strip().replace("_", " "))
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for index, item in enumerate(value, start=1):
            yield from _settings(item, key if len(value) == 1 else f"{key} {index}")
    elif key.endswith(_SHARES) and isinstance(value, float):
        yield f"{key}: {number(100 * value, digits=7)}%"
    elif key:
        yield f"{key}: {_plain(value)}"


def _plain(value: Any) -> str:
    if isinstance(value, list | dict):
        return ", ".join(map(_plain, value)) or "none"
    return number(value, digits=7) if isinstance(value, float) else str(value)


def _parameter(value: Any) -> str:
    return (
        "; ".join(_settings(_without_blanks(value))) if isinstance(value, dict) else _plain(value)
    )


def _without_blanks(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_blanks(item) for key, item in value.items() if item is not None}
    return value


def _notices(results: Results) -> list[str]:
    lists = [json.loads(each.get("notices", "[]")) for each in results.attributes.values()]
    return list(dict.fromkeys(notice for notices in lists for notice in notices))


def provenance(results: Results) -> Iterator[Block]:
    rows = []
    checksums: dict[tuple[str, str], None] = {}
    for stem, attributes in results.attributes.items():
        versions = json.loads(attributes["versions"])
        software = ", ".join(f"{name} {version}" for name, version in versions.items())
        made = f"Study {attributes['study_name']}, seed {attributes['seed']}. Made with {software}."
        rows.append([f"{stem}.nc", made])
        checksums |= dict.fromkeys(json.loads(attributes["checksums"]).items())
    if rows:
        yield Table("Results", ["File", "Origin"], rows, prose=True)
    if checksums:
        yield Table("Inputs", ["File", "SHA-256"], list(checksums), prose=True)
    elif rows:
        yield Text("No input file was read: the data are in the study itself.")
