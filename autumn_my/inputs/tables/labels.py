"""Columns of labels. Each distinct label is looked at once, since they can be very long."""

from collections.abc import Callable

import pandas as pd

from autumn_my.inputs.tables.cell_kinds import name_key


def renamed(labels: pd.Series, rename: Callable[[str], str | None]) -> pd.Series:
    codes, found = pd.factorize(labels)
    names = pd.array([rename(label) for label in found], dtype="str")
    return pd.Series(names.take(codes, allow_fill=True), labels.index)


def spelt_alike(labels: pd.Series) -> pd.Series:
    """Delta and DELTA are one label, under its commonest spelling."""
    usual: dict[str, str] = {}
    names = {each: usual.setdefault(name_key(each), each) for each in labels.value_counts().index}
    return labels if len(usual) == len(names) else renamed(labels, names.get)
