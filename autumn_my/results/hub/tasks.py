"""A hub's tasks.json, in versions 2 to 6 of the Hubverse schema."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from pydantic import BaseModel, Field, ValidationError

from autumn_my.errors import InputError

_LARGEST_BYTES = 20_000_000
Value = str | int | float
_TYPES: dict[type, str] = {str: "character", float: "double", int: "integer"}


def as_text(value: Any) -> str:
    """One spelling for a value in the hub's lists and in a table, where 1 may have become 1.0."""
    if value is None or value != value:
        return "NA"
    return f"{value:.10g}" if isinstance(value, int | float) else str(value)


def as_texts(column: pd.Series) -> pd.Series:
    """As categories, so that each value is spelt once however long the column is."""
    codes, values = pd.factorize(column)
    places, texts = pd.factorize(pd.Index([*map(as_text, values.tolist()), "NA"]))
    return pd.Series(pd.Categorical.from_codes(places[codes], texts), column.index)


class Choices(BaseModel):
    required: list[Value | None] | None = None
    optional: list[Value | None] | None = None

    @property
    def needed(self) -> list[str]:
        return [as_text(each) for each in self.required or []]

    @property
    def allowed(self) -> list[str]:
        return self.needed + [as_text(each) for each in self.optional or []] or ["NA"]


class Samples(BaseModel):
    type: str = "integer"
    min_samples_per_task: int = 1
    max_samples_per_task: int | None = None
    max_length: int | None = None
    compound_taskid_set: list[str] | None = None
    is_required: bool = False


class Values(BaseModel):
    type: str = "double"
    minimum: float | None = None
    maximum: float | None = None


class OutputType(BaseModel):
    output_type_id: Choices = Choices()
    output_type_id_params: Samples = Samples()
    value: Values = Values()
    is_required: bool | None = None

    @property
    def is_needed(self) -> bool:
        """Before version 4, an output was required if any of its ids was."""
        if self.is_required is not None:
            return self.is_required
        return bool(self.output_type_id.required) or self.output_type_id_params.is_required


class Target(BaseModel):
    target_id: str
    target_keys: dict[str, Value] | None = None
    time_unit: str | None = None


class Task(BaseModel):
    task_ids: dict[str, Choices]
    output_type: dict[str, OutputType]
    target_metadata: list[Target] = Field(default_factory=list)

    def allowed(self, column: str) -> list[str]:
        return self.task_ids.get(column, Choices()).allowed

    def is_weekly(self, name: str) -> bool:
        own = (
            each
            for each in self.target_metadata
            if name in (each.target_id, *(each.target_keys or {}).values())
        )
        return all(each.time_unit in (None, "week") for each in own)

    def keys_of(self, name: str) -> dict[str, Value] | None:
        """The columns and values that stand for a target, if this task has it."""
        if name in self.allowed("target"):
            return {"target": name}
        found = [each for each in self.target_metadata if each.target_id == name]
        return (found[0].target_keys or {}) if found else None


class Round(BaseModel):
    round_id: str
    round_id_from_variable: bool
    model_tasks: list[Task] = Field(min_length=1)
    derived_task_ids: list[str] | None = None
    file_format: list[str] | str | None = None

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for task in self.model_tasks for name in task.task_ids))

    def allowed(self, column: str) -> list[str]:
        found = (each for task in self.model_tasks for each in task.allowed(column))
        return [each for each in dict.fromkeys(found) if each != "NA"]

    def dates(self, column: str) -> list[str]:
        return self.allowed(self.round_id if self.round_id_from_variable else column)


class _File(BaseModel):
    rounds: list[Round] = Field(min_length=1)
    output_type_id_datatype: str = "auto"
    derived_task_ids: list[str] | None = None


class Tasks(NamedTuple):
    path: Path
    rounds: list[Round]
    derived: list[str]
    """Columns that follow from others, so that their values are not combined freely."""
    id_type: str = "auto"

    @property
    def types(self) -> dict[str, str]:
        """Of `output_type_id` and `value`: the simplest that holds those of every round."""
        outputs = [
            each
            for one in self.rounds
            for task in one.model_tasks
            for each in task.output_type.items()
        ]
        ids = {output.output_type_id_params.type for kind, output in outputs if kind == "sample"}
        for _, output in outputs:
            listed = [
                *(output.output_type_id.required or []),
                *(output.output_type_id.optional or []),
            ]
            ids |= {_TYPES[type(each)] for each in listed if each not in (None, "NA")}
        ids = ids if self.id_type == "auto" else {self.id_type}
        values = {output.value.type for _, output in outputs}
        return {
            column: next((each for each in _TYPES.values() if each in found), "character")
            for column, found in {"output_type_id": ids, "value": values}.items()
        }


def read_tasks(path: Path) -> Tasks:
    cure = "Copy hub-config/tasks.json from the hub's repository."
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise InputError(f"{path}: is too large for a hub's tasks.json. {cure}")
        content = json.loads(path.read_bytes())
        found = _File.model_validate(content if isinstance(content, Mapping) else {})
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). {cure}") from None
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{path}: {place}: {first['msg'].lower()}. {cure}") from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not JSON ({error}). {cure}") from None
    return Tasks(path, found.rounds, found.derived_task_ids or [], found.output_type_id_datatype)
