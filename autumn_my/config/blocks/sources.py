"""Where each input comes from: a publisher's preset, a file with mapped columns, or the study."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from autumn_my.config.yaml.fields import (
    FilePath,
    NonNegative,
    Number,
    Positive,
    Section,
    TableFormat,
)

Preset = Literal[
    "moh", "dosm", "google", "owid", "covariants", "prem2021", "shanghai", "un_wpp", "covid19za"
]
Location = Literal["home", "work", "other_locations", "school"]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple | None) else [value]


def _texts(value: Any) -> Any:
    """A column may be called 2020, and a row chosen by a number or a date."""
    return value and [
        each if isinstance(each, Mapping | list | None) else str(each) for each in _listed(value)
    ]


def _names(value: Any) -> Any:
    return _texts(_listed(value))


_SCALAR = {"type": ["string", "number"]}
_ONE_OR_MORE = WithJsonSchema({"anyOf": [_SCALAR, {"type": "array", "items": _SCALAR}]})
Label = Annotated[str, BeforeValidator(str)]
Names = Annotated[tuple[str, ...], BeforeValidator(_names), _ONE_OR_MORE]
SomeNames = Annotated[Names, Field(min_length=1)]
ByDose = Annotated[dict[Label, tuple[SomeNames, ...]], Field(max_length=200)]


def _without_null_entries(value: Mapping[str, Any], fields: Mapping[str, Any]) -> dict[str, Any]:
    """An empty block and a removed one differ under a preset, so what went is recorded."""
    kept, removed = dict(value), []
    for key, own in value.items():
        if own is None and key in fields and fields[key].default is not None:
            removed.append(key)
        elif key in ("columns", "ages", "brands", "files") and isinstance(own, Mapping):
            kept[key] = {name: each for name, each in own.items() if each is not None}
            removed += [f"{key}.{name}" for name in own if name not in kept[key]]
    is_over_preset = "preset" not in fields or value.get("preset")
    return kept | {"removed": sorted(removed)} if removed and is_over_preset else kept


class Table(Section):
    """Which rows of which files to read."""

    file: Annotated[tuple[FilePath, ...], BeforeValidator(_listed), _ONE_OR_MORE] = ()
    """Beside the study or in the data folder. A list, or a pattern with *, is stacked."""
    format: TableFormat = TableFormat()
    date: str | None = None
    """The column of dates. Default: date."""
    first_date: str | None = None
    """The column of the first day that each row covers. `date` is then the last."""
    vintage: str | None = None
    """The column of the date on which each row was published. An origin sees none after it."""
    weeks: Literal["iso", "epidemiological"] | None = None
    """Whether numbered weeks begin on Monday or on Sunday. Default: iso, unless the header says."""
    line_list: bool = False
    """Each row is one person. They are counted, and a day without a row had none."""
    where: dict[Label, SomeNames | None] = Field(default_factory=dict)
    """Keep only the rows with these values, by column. `null` removes a preset's condition."""
    region_column: str | None = None
    """Keep the rows of the study's region, under any name that `places` gives it."""
    sum_over: Names = ()
    """Columns that name parts, such as districts, which are added up."""
    totals: Names = ()
    """The labels of parts that are totals of others, where their names and numbers do not tell."""
    not_totals: Names = ()
    """The labels of parts that only look like totals."""
    duplicates: Literal["first", "last", "sum"] | None = None
    """Which row counts when one date has several that differ. Default: an error."""
    cumulative: bool | None = None
    """Whether the values are running totals. Default: no, and an error if they look so."""
    ages: ByDose = Field(default_factory=dict)
    """For doses: by age band, its columns for doses 1, 2 and 3."""
    removed: tuple[str, ...] = Field(default=(), json_schema_extra={"readOnly": True})
    """Not written by hand: the keys and entries, such as ages.5-11, that `null` has emptied."""

    @model_validator(mode="wrap")
    @classmethod
    def _null_is_default(cls, value: Any, handler: Callable[[Any], Self]) -> Self:
        """A key that is `null` has its default, and counts as written, so it undoes a preset's."""
        if isinstance(value, Mapping):
            value = _without_null_entries(value, cls.model_fields)
            value = dict(value) | {
                key: field.get_default(call_default_factory=True)
                for key, field in cls.model_fields.items()
                if key in value and value[key] is None
            }
        return handler(value)

    @property
    def conditions(self) -> dict[str, tuple[str, ...]]:
        """`where`, without the conditions that were removed."""
        return {name: kept for name, kept in self.where.items() if kept is not None}


class Source(Table):
    """One input. Text alone is the name of a preset or of a file."""

    preset: Preset | None = None
    """A publisher's layout. Any other key overrides the preset's."""
    optional: bool = False
    """Go on without it, with a notice, if its file, columns or rows for the region are absent."""
    country: str | None = None
    """For a preset or a population, the country by name or ISO code. Default: the region's."""
    values: dict[Label, Number | dict[Label, Number]] = Field(default_factory=dict)
    """The data themselves, by age, by date, or by `DATE to DATE`."""
    column: Names = ()
    """The column of values, or several to add up (coverage: to average). Default: its name."""
    columns: dict[Label, SomeNames] = Field(default_factory=dict)
    """For an input with several parts, the columns of each."""
    age: str | None = None
    """The column of age bands. Default for a population: age."""
    scale: Positive = 1.0
    """Multiplies every value: 1000 for a file in thousands."""
    period: Literal["day", "week", "fortnight", "month"] | None = None
    """The time that one row covers. Default: told from the dates."""
    dated: Literal["start", "end"] | None = None
    """Whether a row's date is the first or the last day of its week. Default: end."""
    gaps: Literal["unknown", "zero", "in_next_report"] = "unknown"
    """What a day without a count means."""
    baseline: NonNegative | None = None
    """For mobility, the value of a normal day, such as 1 or 100. Default: 0, a change in %."""
    files: dict[Location, FilePath] = Field(default_factory=dict)
    """For contacts: a matrix by location. A row is one person's daily contacts with each age."""
    bands: Names = ()
    """For contacts: the age bands of matrices that have no labels, as in [0, 5, 18, 65]."""
    transpose: bool = False
    """For contacts: the matrices have one person's contacts in a column."""
    survey_population: dict[Label, Positive] = Field(default_factory=dict)
    """For contacts: people by age where they were measured, to rescale them to the region."""
    brands: ByDose = Field(default_factory=dict)
    """For doses: by brand, its columns for doses 1, 2 and 3."""
    by_age: Table | None = None
    """For doses: a second file, whose `ages` divide the doses that have no age in the first."""
    min_age: int = Field(default=18, ge=0, le=80)
    """For doses: the youngest age to receive those that have no recorded age."""
    order: Literal["even", "oldest_first"] = "even"
    """For doses: how those that have no recorded age are shared among the eligible."""

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return {"file": value} if "." in value else {"preset": value.strip().casefold()}

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if not (self.preset or self.file or self.files or self.values):
            raise ValueError("needs a `preset`, a `file` or `values`")
        if self.values and (self.preset or self.file or self.files):
            raise ValueError("has `values` as well as a preset or file. Keep one")
        if self.column and self.columns:
            raise ValueError("has both `column` and `columns`. Keep one")
        return self

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: Any) -> Any:
        return {"anyOf": [{"type": "string"}, handler(core_schema)]}


Sources = dict[str, Source]
