"""Adding up the columns that a study lists."""

from collections.abc import Mapping, Sequence

import pandas as pd

from autumn_my.inputs.sources.parts import judge_for
from autumn_my.inputs.sources.reading import Reading


def total_of(values: pd.DataFrame) -> pd.Series:
    """Columns added up. One that has not begun counts as none; a later blank makes a gap."""
    has_begun = values.notna().cummax()
    return values.sum(axis=1, min_count=1).where((values.notna() | ~has_begun).all(axis=1))


def added_columns(reading: Reading, values: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """Of columns that the study adds up, those that are not totals of the others."""
    names = [name for name in dict.fromkeys(names) if name in values]
    if len(names) < 2:
        return names
    # A column named total may be the total of something else, such as confirmed cases.
    return judge_for(reading).parts_of(values[names], "the columns", trusts_names=False)


def by_columns(
    reading: Reading, values: pd.DataFrame, columns: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    """For each part, the sum of its columns."""
    return pd.DataFrame(
        {
            part: total_of(values[added_columns(reading, values, own)])
            for part, own in columns.items()
        }
    )
