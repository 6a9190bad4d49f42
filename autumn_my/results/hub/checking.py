"""Whether a table is what one round of a hub asks for, by the rules of the hub's own validator."""

from collections.abc import Collection, Iterator
from itertools import product

import numpy as np
import pandas as pd

from autumn_my.results.hub.tasks import OutputType, Round, Task, as_texts

OUTPUT_COLUMNS = ["output_type", "output_type_id", "value"]
END_DATES = ("target_end_date", "target_date")
_SHOWN = 8


def listed(values: Collection[str]) -> str:
    return ", ".join([*values][:_SHOWN]) + f" and {len(values) - _SHOWN} more" * (
        len(values) > _SHOWN
    )


def problems(rows: pd.DataFrame, round_: Round, derived: Collection[str] = ()) -> Iterator[str]:
    columns = round_.columns
    if odd := {*rows} ^ {*columns, *OUTPUT_COLUMNS}:
        yield f"its columns are {', '.join(columns)}, which differs in {listed(sorted(odd))}"
        return
    text = rows.assign(**{name: as_texts(rows[name]) for name in [*columns, *OUTPUT_COLUMNS[:2]]})
    if (np.diff(np.sort(_keys(text, [*columns, *OUTPUT_COLUMNS[:2]]))) == 0).any():
        yield "some rows are there twice"
    derived = {
        *derived,
        *(round_.derived_task_ids or ()),
        *(END_DATES if "horizon" in columns else ()),
    }
    unclaimed = pd.Series(True, text.index)
    for task in round_.model_tasks:
        is_own = text["output_type"].isin(task.output_type)
        for name in columns:
            is_own &= text[name].isin(task.allowed(name))
        unclaimed &= ~is_own
        yield from _of_task(text[is_own], task, [name for name in columns if name not in derived])
    if unclaimed.any():
        row = text[unclaimed].iloc[0]
        strange = [name for name in columns if row[name] not in [*round_.allowed(name), "NA"]]
        yield f"it takes no {_described(row[strange or [*columns, 'output_type']])}"


def _keys(text: pd.DataFrame, columns: Collection[str]) -> np.ndarray:
    """One number for each row's labels. Grouping by millions of rows' labels takes gigabytes."""
    keys, size = np.zeros(len(text), np.int64), 1
    for labels in (text[name].cat for name in columns):
        if size * len(labels.categories) >= 2**62:
            keys, size = pd.factorize(keys)[0], len(text)
        keys *= len(labels.categories)
        keys += labels.codes.to_numpy()
        size *= len(labels.categories)
    return keys


def _combinations(text: pd.DataFrame, columns: list[str]) -> set[tuple[str, ...]]:
    is_first = ~pd.Series(_keys(text, columns)).duplicated().to_numpy()
    return {tuple(each) for each in text.loc[is_first, columns].to_numpy()}


def _described(row: pd.Series) -> str:
    return ", ".join(f"{name} '{value}'" for name, value in row.items() if value != "NA")


def _of_task(rows: pd.DataFrame, task: Task, columns: list[str]) -> Iterator[str]:
    """Each required value must come with every other, and with each optional one that is given."""
    needed = {name: task.task_ids[name].needed for name in columns if name in task.task_ids}
    fixed = [name for name in columns if needed.get(name)]
    free = [name for name in columns if name not in fixed and task.allowed(name) != ["NA"]]
    for kind, output in task.output_type.items():
        own = rows if len(task.output_type) == 1 else rows[rows["output_type"] == kind]
        wanted = rows if output.is_needed else own
        choices = _combinations(wanted, free)
        if output.is_needed and not free:
            choices = {()}
        present = _combinations(own, [*free, *fixed])
        for chosen, rest in product(sorted(choices), product(*(needed[name] for name in fixed))):
            if (*chosen, *rest) not in present:
                what = _described(pd.Series([*chosen, *rest], [*free, *fixed]))
                yield f"it requires {kind} rows for {what}"
                return
        if len(own):
            yield from _of_output(own, kind, output, columns)


def _of_output(
    rows: pd.DataFrame, kind: str, output: OutputType, columns: list[str]
) -> Iterator[str]:
    values, limits = rows["value"].to_numpy(float), output.value
    low = -np.inf if limits.minimum is None else limits.minimum
    high = np.inf if limits.maximum is None else limits.maximum
    if (is_out := ~((low <= values) & (values <= high))).any():
        yield f"its {kind} values run from {low:g} to {high:g}, and one is {values[is_out][0]:g}"
    if limits.type == "integer" and (values != values.round()).any():
        yield f"its {kind} values are whole numbers"
    if kind == "sample":
        yield from _of_samples(rows, pd.Series(_keys(rows, columns)).value_counts(), output)
        return
    groups = rows.groupby(columns, observed=True)
    if strange := {*rows["output_type_id"]} - {*output.output_type_id.allowed}:
        yield f"it takes no {kind} {listed(sorted(strange))}"
    if any({*output.output_type_id.needed} - {*ids} for _, ids in groups["output_type_id"]):
        yield f"it requires each {kind} of {listed(output.output_type_id.needed)}"
    if kind == "quantile" and not strange:
        rising = rows.iloc[rows["output_type_id"].astype(str).astype(float).argsort()]
        if (rising.groupby(columns, observed=True)["value"].diff() < 0).any():
            yield "quantiles may not fall as their level rises"


def _of_samples(rows: pd.DataFrame, counts: pd.Series, output: OutputType) -> Iterator[str]:
    rules, ids = output.output_type_id_params, pd.Series(rows["output_type_id"].unique().tolist())
    least, most = rules.min_samples_per_task, rules.max_samples_per_task or np.inf
    if len(wrong := counts[~counts.between(least, most)]):
        yield f"it takes {least} to {most:g} samples, not {wrong.iloc[0]}"
    if rules.type == "integer" and not ids.str.fullmatch(r"\d+").all():
        yield "its samples are numbered"
    if rules.max_length and ids.str.len().max() > rules.max_length:
        yield f"a sample's id has at most {rules.max_length} characters"
    if rules.compound_taskid_set is not None:
        units = len(_combinations(rows, rules.compound_taskid_set))
        if len(ids) > units * counts.max():
            yield f"a sample runs through all but {', '.join(rules.compound_taskid_set)}"
