"""Counts out of totals: sequences by clade, and surveys."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from autumn_my.errors import InputError, suggestion
from autumn_my.inputs.series.column_sums import by_columns, total_of
from autumn_my.inputs.series.dated import Dated, read_dated, written_values
from autumn_my.inputs.series.reporting_periods import misfit
from autumn_my.inputs.sources.countries import country_around, country_of, find_country
from autumn_my.inputs.sources.parts import judge_for
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.tables import name_key

TOTAL = "total"
COUNT = "count"
_LARGEST_JSON = 200_000_000


def read_shares(reading: Reading) -> Dated:
    """A column of counts for each clade (or the one column COUNT), and TOTAL."""
    source = reading.source
    if source.values:
        dated = written_values(reading, ())
    elif all(file.suffix.lower() == ".json" for file in source.file):
        paths = [path for file in source.file for path in reading.paths(file)]
        dated = Dated(_from_json(reading, paths))
    else:
        dated = _from_table(reading)
    values = dated.values
    if TOTAL not in values or len(values.columns) < 2:
        raise reading.error("a share needs a `count` (or a count for each clade) and a `total`.")
    counts = values.drop(columns=TOTAL)
    if (is_wrong := (counts.gt(values[TOTAL], axis=0) | (counts < 0)).any(axis=1)).any():
        raise reading.error(
            f"on {is_wrong.idxmax().date()} a count is negative or above its total. Correct it."
        )
    if problem := misfit(values[TOTAL], reading.source, "stock", dated.firsts):
        raise reading.error(problem)
    return dated


def _from_table(reading: Reading) -> Dated:
    source = reading.source
    columns = source.columns or {part: (part,) for part in (COUNT, TOTAL)}
    if not source.columns and reading.name == "variants":
        columns["clade"] = ("clade",)
    if "clade" not in columns:
        dated = read_dated(reading, source, [name for own in columns.values() for name in own])
        return replace(dated, values=by_columns(reading, dated.values, columns))
    count = columns.get(COUNT, (COUNT,))[0]
    names = [count, *columns.get(TOTAL, ())]
    dated = read_dated(reading, source, names, by=columns["clade"][0], unlisted=0, common=names[1:])
    counts = dated.values[count]
    if TOTAL in columns:
        total = dated.values[columns[TOTAL][0]].max(axis=1)
    else:
        # A target may name a clade that holds others, but its sequences count once in the total.
        subject = f"in the total, rows whose {columns['clade'][0]} is"
        parts = judge_for(reading).parts_of(counts, subject, keeps_detail=True)
        total = counts[parts].sum(axis=1, skipna=False).clip(lower=counts.max(axis=1))
    return replace(dated, values=counts.assign(total=total))


def _from_json(reading: Reading, paths: Sequence[Path]) -> pd.DataFrame:
    """CoVariants publishes a file for each clade, with three lists for each country."""
    source, study = reading.source, reading.study
    own = country_around(study) if study.places else country_of(study.region)
    country = find_country(source.country) if source.country else own
    names = {*map(name_key, country.spellings if country else [reading.study.region])}
    tables = {path.stem.removesuffix("_data"): _clade(path, names) for path in paths}
    found = {clade: table for clade, table in tables.items() if table is not None}
    if not found:
        raise reading.not_there(
            f"the files in {paths[0].parent} have no sequences from {reading.study.region}. "
            "Remove this source and its targets, or name a neighbour as `country`."
        )
    both = pd.concat(found, axis=1, sort=True).swaplevel(axis=1)
    counts = both["cluster_sequences"].reindex(columns=list(tables)).fillna(0)
    return counts.assign(total=both["total_sequences"].max(axis=1)).rename_axis("date")


def _clade(path: Path, names: set[str]) -> pd.DataFrame | None:
    try:
        if path.stat().st_size > _LARGEST_JSON:
            raise ValueError("it is too large")
        by_country = json.loads(path.read_bytes())
        own = next((lists for name, lists in by_country.items() if name_key(name) in names), None)
        if own is None:
            return None
        counts = {name: own[name] for name in ("cluster_sequences", "total_sequences")}
        table = pd.DataFrame(counts, pd.to_datetime(own["week"], format="%Y-%m-%d"), dtype=float)
        if not table.index.is_unique:
            raise ValueError("a week is listed twice")
        return table
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path}: is not a CoVariants file, with week, total_sequences and cluster_sequences "
            f"by country ({error}). Fetch it again."
        ) from None


def of_clades(values: pd.DataFrame, clades: Sequence[str]) -> pd.Series:
    """The clades' counts together. 21J stands for 21J.Delta, but not for 21J.Delta.S.K417."""
    known = [name for name in values.columns if name != TOTAL]
    if not clades and len(known) > 1:
        raise ValueError(f"name the clades that count. Choose from: {', '.join(known)}.")
    chosen = set() if clades else {*known}
    for clade in clades:
        same = [name for name in known if name_key(name) == name_key(clade)]
        longer = [name for name in known if name.casefold().startswith(f"{clade.casefold()}.")]
        if not same and not longer:
            raise ValueError(f"the data have no clade '{clade}'. {suggestion(clade, known)}")
        fewest = min(name.count(".") for name in same or longer)
        best, *others = [name for name in same or longer if name.count(".") == fewest]
        if others:
            raise ValueError(f"'{clade}' could be {best} or {others[0]}. List each that counts.")
        chosen.add(best)
    return total_of(values[sorted(chosen)])
