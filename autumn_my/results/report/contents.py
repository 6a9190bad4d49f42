"""Which sections a folder's report has, and in what order."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from autumn_my.errors import InputError
from autumn_my.results.report.banners import banners
from autumn_my.results.report.blocks import Section
from autumn_my.results.report.folder import Results
from autumn_my.results.report.page import Heading
from autumn_my.results.report.sections import (
    age_groups,
    background,
    costs,
    diagnostics,
    effectiveness,
    epidemic,
    fit,
    forecasts,
    grid,
    hindcasts,
    plans,
    regions,
    scenarios,
    sensitivity,
    summary,
)
from autumn_my.results.wording import day

_FINDINGS = (
    ("summary", "What the model shows", summary.blocks),
    ("scenarios", "The scenarios day by day", scenarios.blocks),
    ("groups", "By age group", age_groups.blocks),
    ("costs", "Costs and value for money", costs.blocks),
    ("grid", "Every combination", grid.blocks),
    ("forecast", "The next four weeks", forecasts.forecast),
    ("roll-out", "The best roll-out", plans.blocks),
    ("effectiveness", "Vaccine effectiveness", effectiveness.blocks),
)
_EVIDENCE = (
    ("fit", "How well the model fits", fit.blocks),
    ("hindcast", "How past projections fared", hindcasts.blocks),
    ("backtest", "How past forecasts fared", forecasts.backtest),
    ("drivers", "What drives the result", sensitivity.blocks),
    ("ages", "Who is affected", epidemic.ages),
    ("spread", "Spread and detection", epidemic.spread),
    ("diagnostics", "Diagnostics of the fit", diagnostics.blocks),
    ("assumptions", "Assumptions", background.assumptions),
    ("provenance", "Provenance", background.provenance),
)


def contents(folder: Path) -> tuple[Heading, list[Section]]:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Give the --out of an earlier command.")
    own = Results(folder)
    inside = own.subfolders()
    if not (own.any() or inside):
        raise InputError(f"{folder}: holds no results. Give the --out of an earlier command.")
    # A page has one interactive chart: the folder's own if it has scenarios.
    several = (
        ("regions", "The regions", partial(regions.blocks, inside)),
        (
            "curves",
            "The scenarios day by day",
            partial(regions.charts, [] if own.shown else inside),
        ),
        ("details", "Region by region", partial(regions.details, inside)),
    )
    parts = [
        *((anchor, title, partial(blocks, own)) for anchor, title, blocks in _FINDINGS),
        *several,
        *((anchor, title, partial(blocks, own)) for anchor, title, blocks in _EVIDENCE),
    ]
    titles = (
        {"spread": "Spread and immunity"} if own.outputs and "detection" not in own.outputs else {}
    )
    sections = [
        Section(name, titles.get(name, title), list(blocks())) for name, title, blocks in parts
    ]
    return _heading(own, inside), [section for section in sections if section.blocks]


def _heading(own: Results, inside: list[Results]) -> Heading:
    described = [own] if own.any() else inside
    study = described[0].study
    names = list(dict.fromkeys(each.region for each in described if each.study or each.policy))
    facts = [", ".join(names) if len(names) <= 4 else f"{len(names)} regions"] if names else []
    if study:
        facts.append(f"Study: {study['name']}")
    if {"posterior", "scenarios"} & described[0].attributes.keys():
        facts.append(f"Data to {day(study['cutoff'])}")
    if described[0].shown and study["cutoff"] < study["end"]:
        facts.append(f"Projected to {day(study['end'])}")
    warnings = list(banners(own))
    for each in inside:
        warnings += [replace(text, text=f"{each.region}: {text.text}") for text in banners(each)]
    untitled = "Vaccine effectiveness" if described[0].has("ve.csv") else "Results"
    return Heading(study.get("title") or study.get("name") or untitled, facts, warnings)
