"""Setting aside the rows of a table of counts that are totals of its other rows."""

from collections.abc import Sequence
from contextlib import suppress
from shlex import quote

import pandas as pd

from autumn_my.config.regions import resolve_region
from autumn_my.effectiveness.options import Options, flag
from autumn_my.effectiveness.reading.columns import Source
from autumn_my.effectiveness.reading.exposure import STATUSES, status_name
from autumn_my.effectiveness.reading.records import Records, keep_dates, keep_region
from autumn_my.errors import InputError
from autumn_my.inputs.tables import Kind, read_table
from autumn_my.inputs.tables.cell_kinds import is_everyone
from autumn_my.inputs.totals.judge import Judge
from autumn_my.inputs.totals.rows import telling_apart, total_rows, with_positions
from autumn_my.progress import log


def keep_parts(
    records: Records,
    sources: Sequence[Source],
    counts: Sequence[str],
    options: Options,
    ignored: Sequence[str] = (),
) -> None:
    """The rows within --from, --to and --region that are no totals of others."""
    keep_dates(records, options)
    keep_region(records, options)
    drop_totals(records, sources, counts, options, ignored)


def drop_totals(
    records: Records,
    sources: Sequence[Source],
    counts: Sequence[str],
    options: Options,
    ignored: Sequence[str] = (),
) -> None:
    """Totals are sought under every column of labels, whether or not it is adjusted for.

    `counts` are the columns that add up, and `ignored` those of other figures.
    """
    table = records.table
    keys = [name for name in ("date", "status", "outcome") if name in table and name not in counts]
    labels = table[[name for name in table if name not in (*counts, *ignored)]]
    names = sources[0].others(table.columns)
    further = telling_apart(labels, names, lambda some: _as_text(records, sources, some))
    labels = labels.join(
        with_positions(labels, further.drop(columns=table.columns, errors="ignore"))
    )
    counts = [name for name in counts if table[name].dtype.kind == "f"]
    judge = _judge(records, options)
    columns = [name for name in labels if name not in keys]
    rows = labels.join(table[counts])
    is_total = total_rows(judge, rows, columns, counts, keys=keys, keeps_detail=True)
    if "status" in table:
        is_total |= _of_everyone(judge, table["status"], table[counts][~is_total])
    records.drop(is_total, "a total of other rows")
    for name in columns:
        if name in table and table[name].dtype == "category":
            records.table[name] = _without_unused(records.table[name], name)


def _judge(records: Records, options: Options) -> Judge:
    return Judge(
        options.totals,
        options.not_totals,
        lambda key, label: f"add {flag(key)} {quote(label)}",
        lambda text: log.warning(f"{records.label}: {text}"),
        lambda problem: InputError(f"{records.label}: {problem}"),
        lambda label: resolve_region(label).is_national,
    )


def _as_text(records: Records, sources: Sequence[Source], names: Sequence[str]) -> pd.DataFrame:
    kinds: dict[str, Kind] = dict.fromkeys(names, "text")
    # Nothing else needs these columns, so a fault in them must not stop the estimate.
    with suppress(InputError):
        tables = [
            read_table(
                each.path,
                kinds,
                optional=names,
                format=each.format,
                note=lambda _: None,
                with_totals=names,
            )
            for each in sources
        ]
        found = pd.concat(dict(enumerate(tables))).reindex(records.origins())
        return found.fillna("").set_axis(records.table.index)
    return pd.DataFrame(index=records.table.index)


def _of_everyone(judge: Judge, status: pd.Series, counts: pd.DataFrame) -> pd.Series:
    """A group such as "any dose" is compared by itself, but everyone is no group to compare."""
    sums = counts.groupby(status, observed=True).sum().T
    found = judge.find(sums.set_axis(list(sums.columns), axis=1), keeps_detail=True)
    found = {
        label: total
        for label, total in found.items()
        if total.reason != "doubt"
        and status_name(label) not in STATUSES
        and STATUSES[0] in map(status_name, total.parts)
    }
    judge.settle(found, "rows whose group is")
    return status.isin(list(found))


def _without_unused(column: pd.Series, name: str) -> pd.Series:
    """Ages in years were held as labels only because "all ages" was among them."""
    had_total = any(is_everyone(str(label)) for label in column.cat.categories)
    column = column.cat.remove_unused_categories()
    if name == "age" and had_total and all(str(each).isdecimal() for each in column.cat.categories):
        return column.astype(float)
    return column
