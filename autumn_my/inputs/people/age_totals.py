"""Leaving out the age bands that are totals of others."""

from dataclasses import replace

import pandas as pd

from autumn_my.inputs.sources.parts import judge_for
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.tables.age_labels import bounds, is_age

_CODES_FROM = 99


def without_total_ages(reading: Reading, counts: pd.DataFrame) -> list[str]:
    """Of columns by age, those that count each person once."""
    judge = judge_for(reading)
    # Of lone numbers, only the likes of 0 and 99 can be codes for every age.
    firsts = {label: bounds(label) for label in counts.columns if is_age(label)}
    lone = {label: first for label, (first, end) in firsts.items() if end is None}
    ages = [label for label, first in lone.items() if 0 < first < _CODES_FROM]
    judge = replace(judge, not_totals=[*judge.not_totals, *ages], plain=list(lone))
    if reading.source.preset:  # Its layout is known, so its totals are no news.
        judge = replace(judge, note=lambda _: None)
    return judge.parts_of(counts, "the figures whose age is", keeps_detail=True)
