"""Finding the rows of a long table that are totals of other rows."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from autumn_my.config.text.spellings import number_readings
from autumn_my.inputs.tables.labels import spelt_alike
from autumn_my.inputs.totals.disagreement import Disagreement, disagreement
from autumn_my.inputs.totals.findings import Total, Totals
from autumn_my.inputs.totals.judge import Judge
from autumn_my.inputs.totals.sums import NOTICEABLY

_MOST_CELLS = 5_000_000
_MOST_POOLS = 30
_STRAY_SPELLINGS = 2
_MOST_POSITIONS = 200
_CELLS_READ_AT_ONCE = 20_000_000


def total_rows(
    judge: Judge,
    rows: pd.DataFrame,
    columns: Sequence[str],
    values: Sequence[str],
    *,
    places: Sequence[str] = (),
    keys: Sequence[str] = (),
    for_all: Collection[str] = (),
    keeps_detail: bool = False,
) -> np.ndarray:
    """Which rows count people again, as totals over any of the `columns` of labels do.

    Rows are compared where they share `places`, each of which may have parts of its own, and
    `keys`, such as the date. A total with no parts beside it stays, unless it has them under
    another value of the keys that are `for_all`. Where parts do not add up to their total, it
    stays and they go.
    """
    table = pd.DataFrame({name: pd.factorize(rows[name])[0] for name in [*places, *keys]})
    labels = {}
    for name in columns:
        codes, found = pd.factorize(rows[name], use_na_sentinel=False)
        table[name], labels[name] = codes, np.array([*map(_label, found)], object)
    table = table.assign(**{name: rows[name].to_numpy(float) for name in values})
    finest_first = sorted(columns, key=lambda name: -len(labels[name]))
    steps = [(name, [each for each in columns if each != name]) for name in finest_first]
    # A total that is not divided as its parts are shows only once they are added up.
    steps += [(name, finest_first[at + 1 :]) for at, name in enumerate(finest_first) if at]
    for step, (name, others) in enumerate(steps):
        groups, subject = [*places, *others], f"rows whose {name} is"
        find = partial(judge.find, keeps_detail=keeps_detail, trusts_names=step < len(columns))
        pools = list(_pools(table, name, groups))
        wide = [_wide(pool, name, [*groups, *keys], values, labels[name]) for pool in pools]
        scope = [*groups, *(key for key in keys if key not in for_all)]
        gone = [np.empty(0, int)]
        left_out: Totals = {}
        standing_in: dict[str, tuple[Disagreement, Total]] = {}
        for pool, figures, found in zip(pools, wide, _judged(find, wide), strict=True):
            own = pd.Series(labels[name][pool[name]], pool.index)
            if apart := disagreement(figures, found, keeps_detail):
                replaced = _beside_total(pool, own == apart.label, scope, values)
                if replaced.any() or not apart.can_stand_in:
                    standing_in[apart.label] = apart, found[apart.label]
                gone.append(pool.index.to_numpy()[replaced])
                pool, own = pool[~replaced], own[~replaced]
            gone.append(_beside_parts(pool, own, scope, values, found))
            left_out |= {label: found[label] for label in own[gone[-1]].unique()}
        judge.settle(
            {label: left_out[label] for label in left_out if label not in standing_in}, subject
        )
        for apart, total in standing_in.values():
            judge.settle_apart(apart, total, subject)
        table = table.drop(index=np.concatenate(gone))
    return ~np.isin(np.arange(len(rows)), table.index)


def _label(cell: object) -> str:
    return "" if pd.isna(cell) else f"{cell:g}" if isinstance(cell, float) else str(cell)


def _numbered(table: pd.DataFrame, by: Sequence[str]) -> np.ndarray:
    return table.groupby(list(by)).ngroup().to_numpy() if by else np.zeros(len(table), int)


def _pools(table: pd.DataFrame, name: str, groups: Sequence[str]) -> Iterator[pd.DataFrame]:
    """The rows of the groups that are divided into the same labels, if into several."""
    group = _numbered(table, groups)
    pairs = pd.DataFrame({"group": group, "label": table[name].to_numpy()}).drop_duplicates()
    own = pairs.groupby("group")["label"].agg(frozenset)
    pool, kinds = pd.factorize(own)
    if len(kinds) > max(_MOST_POOLS, pairs["label"].nunique()):
        # These are the same parts everywhere, of which the empty ones have no rows.
        yield table[own.map(len).to_numpy()[group] > 1]
        return
    for at, rows in table.groupby(pool[group]):
        if len(kinds[at]) > 1:
            yield rows


def _wide(
    pool: pd.DataFrame, name: str, by: Sequence[str], values: Sequence[str], labels: np.ndarray
) -> pd.DataFrame:
    """A column for each label, in the order of the file. A huge table gives a sample."""
    row, (column, codes) = _numbered(pool, by), pd.factorize(pool[name])
    every = 1 + int(row.max() + 1) * len(codes) * len(values) // _MOST_CELLS
    cell, size = row // every * len(codes) + column, (row.max() // every + 1) * len(codes)
    blocks = [np.empty(0)]
    for value in values:
        numbers = pool[value].to_numpy()
        is_known = ~np.isnan(numbers) & (row % every == 0)
        summed = np.bincount(cell[is_known], numbers[is_known], size)
        blocks.append(np.where(np.bincount(cell[is_known], minlength=size), summed, np.nan))
    return pd.DataFrame(np.concatenate(blocks).reshape(-1, len(codes)), columns=labels[codes])


def _judged(find: Callable[..., Totals], tables: Sequence[pd.DataFrame]) -> list[Totals]:
    """A label that is the total in one pool is likely so in another, whose counts may be tiny.

    One that is a part in most pools has come close to a sum in the others by chance.
    """
    first = [find(table, tries=len(tables)) for table in tables]
    likely = _totals_of_all(first, tables)
    second = [
        find(table, tries=len(tables), likely=likely)
        if likely & {*table.columns} - _totals_of_all([found], [table])
        else found
        for table, found in zip(tables, first, strict=True)
    ]
    seen = Counter(label for table in tables for label in table.columns[table.any()])
    agreed = Counter(label for found in second for label in found)
    return [
        {
            label: total
            for label, total in found.items()
            if 2 * agreed[label] >= seen[label]
            or total.reason not in ("numbers", "doubt")
            or not total.excess
        }
        for found in second
    ]


def _totals_of_all(found: Sequence[Totals], tables: Sequence[pd.DataFrame]) -> set[str]:
    return {
        label
        for totals, table in zip(found, tables, strict=True)
        for label, total in totals.items()
        if total.reason == "numbers" and len(total.parts) + 1 == len(table.columns)
    }


def _beside_parts(
    pool: pd.DataFrame,
    labels: pd.Series,
    scope: Sequence[str],
    values: Sequence[str],
    found: Totals,
) -> np.ndarray:
    """The index of the totals whose parts have a figure beside them."""
    if not found:
        return np.empty(0, int)
    cell = _numbered(pool, scope)
    has_figure = pool[list(values)].notna().any(axis=1).to_numpy() | (not values)
    is_total = np.zeros(len(pool), bool)
    for parts in {total.parts for total in found.values()}:
        totals = [label for label, total in found.items() if total.parts == parts]
        divided = cell[labels.isin(parts).to_numpy() & has_figure]
        is_total |= labels.isin(totals).to_numpy() & (np.isin(cell, divided) | ~has_figure)
    return pool.index.to_numpy()[is_total]


def _beside_total(
    pool: pd.DataFrame, is_total: pd.Series, scope: Sequence[str], values: Sequence[str]
) -> np.ndarray:
    """The other rows, where the total has every figure that they have, and is not below one."""
    cell, figures = _numbered(pool, scope), pool[list(values)]
    own = figures.where(is_total, axis=0).groupby(cell).transform("max")
    theirs = figures.mask(is_total, axis=0).groupby(cell).transform("max")
    is_whole = ((own >= theirs * (1 - NOTICEABLY)) | theirs.isna()).all(axis=1)
    return (is_whole & own.notna().any(axis=1) & ~is_total).to_numpy()


def telling_apart(
    keys: pd.DataFrame, names: Sequence[str], read: Callable[[Sequence[str]], pd.DataFrame]
) -> pd.DataFrame:
    """Of a file's further columns, those of labels that tell apart the rows with the same keys.

    `read` gives columns as text, with a row for each of the keys.
    """
    group = keys.groupby(list(keys), dropna=False, observed=True).ngroup().to_numpy(np.int64)
    most, offered = np.bincount(group).max(initial=0), {}
    step = max(1, _CELLS_READ_AT_ONCE // max(len(keys), 1))
    for at in range(0, len(names) if most > 1 else 0, step):
        for name, column in read(names[at : at + step]).items():
            # A column of figures has far more distinct cells than there are parts.
            if 1 < column.nunique() <= 2 * most + _STRAY_SPELLINGS:
                offered[str(name)] = spelt_alike(column).astype("category")
    chosen = {}
    for name in sorted(offered, key=lambda name: _unlikeness(offered[name])):
        codes = offered[name].cat.codes.to_numpy(np.int64) + 1
        finer = pd.factorize(group * (codes.max() + 1) + codes)[0]
        if finer.max() > group.max():
            group, chosen[name] = finer, offered[name].array
    return pd.DataFrame(chosen, index=keys.index)


def with_positions(keys: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
    """For want of labels, rows that always repeat equally often are known by their order."""
    if len(labels.columns):
        return labels
    groups = keys.groupby(list(keys), dropna=False, observed=True)
    sizes = groups.size()
    if not 3 <= sizes.min() == sizes.max() <= _MOST_POSITIONS:
        return labels
    return labels.assign(
        **{"place among the repeats": "no. " + (groups.cumcount() + 1).astype(str).to_numpy()}
    )


def _unlikeness(labels: pd.Series) -> tuple[bool, int]:
    """Words name parts better than numbers do, and many labels tell more than few."""
    found = labels.cat.categories
    return all(number_readings(each) or not each for each in found[:50]), -len(found)
