"""Finding a user's columns by their usual names, and reading them."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from autumn_my.config.text.spellings import number_readings
from autumn_my.config.yaml.fields import TableFormat
from autumn_my.effectiveness.reading.records import Records
from autumn_my.errors import InputError, suggestion
from autumn_my.inputs.tables import Kind, name_key, read_header, read_table
from autumn_my.inputs.tables.cell_kinds import is_everyone

SYNONYMS = {
    "status": ("group", "status", "vaccination_status", "vaccine_status"),
    "brand": ("brand", "brand1", "vaxtype", "vaccine"),
    "booster": ("booster", "booster_brand", "brand3"),
    "since": ("since", "time_since_dose", "days_since_dose"),
    "date": ("date_positive", "date"),
    "sex": ("sex", "male", "gender"),
    "nationality": ("nationality", "malaysian"),
    "comorbidity": ("comorbidity", "comorb", "comorbid", "comorbidities"),
    "symptoms": ("symptoms", "symptomatic", "symptomatic_cases"),
    "state": ("state", "region"),
    "age_group": ("age_group", "age_band"),
    "death": ("death", "deaths", "died", "dead"),
    "hospital": ("hospital", "hospitalised", "hospitalized", "hospitalisations"),
    "infection": ("infection", "infections", "infected"),
    "event": ("event", "events"),
    "population": ("population", "people"),
    "start": ("start", "date_start", "start_date", "entry"),
    "end": ("end", "date_end", "end_date", "exit"),
    **{f"date_dose{n}": (f"date_dose{n}", f"dose{n}_date", f"dose{n}") for n in (1, 2, 3)},
}
_CANONICAL = {name_key(each): name for name, spellings in SYNONYMS.items() for each in spellings}
_BLANK = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "-"})
_YES_OR_NO = {"yes": 1, "y": 1, "true": 1, "ya": 1, "no": 0, "n": 0, "false": 0, "tidak": 0}


def canonical(name: str) -> str:
    """Our name for a column that the user has named."""
    return _CANONICAL.get(name_key(name), re.sub(r"\s+", "_", name.strip().lower()))


class Source:
    """One input file. Columns are asked for by our names, whatever the file calls them."""

    def __init__(self, path: Path, format: TableFormat) -> None:
        self.path, self.format = path, format
        self.header = read_header(path, format, wanted=[*SYNONYMS, "group", "cases"])
        self._by_key = {name_key(name): name for name in self.header}

    def spelling(self, name: str) -> str | None:
        keys = map(name_key, SYNONYMS.get(name, (name,)))
        return next((self._by_key[key] for key in keys if key in self._by_key), None)

    def __contains__(self, name: str) -> bool:
        return self.spelling(name) is not None

    def among(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name in self]

    def others(self, used: Iterable[str]) -> list[str]:
        """The file's columns besides these."""
        spellings = set(map(self.spelling, used))
        return [name for name in self.header if name not in spellings]

    def missing(self, name: str, cure: str = "") -> InputError:
        wanted = SYNONYMS.get(name, (name,))[0] if name == "status" else name
        hint = suggestion(wanted, self.header)
        advice = f"{hint} {cure}" if hint.startswith("Did") else cure
        return InputError(
            f"{self.path}: has no column {wanted!r}. Its columns are "
            f"{', '.join(name[:40] for name in self.header[:30])}. "
            + (advice.strip() or "Add or rename one.")
        )

    def read(self, kinds: Mapping[str, Kind], detect: Collection[str] = ()) -> pd.DataFrame:
        """Text becomes categories. A column in `detect` becomes numbers if all its cells are."""
        wanted: dict[str, Kind] = {**dict.fromkeys(detect, "text"), **kinds}
        spellings = {}
        for name in wanted:
            if (spelling := self.spelling(name)) is None:
                raise self.missing(name)
            spellings[name] = spelling
        asked = {spellings[name]: kind for name, kind in wanted.items()}
        raw = read_table(self.path, asked, format=self.format)
        table = pd.DataFrame(index=raw.index)
        for name, kind in wanted.items():
            column = raw[spellings[name]]
            table[name] = _labels(column) if kind == "text" else column
        for name in (name for name in wanted if name not in kinds):
            table[name] = self._numbers_if_any(table[name], spellings[name])
        return table

    def _numbers_if_any(self, column: pd.Series, spelling: str) -> pd.Series:
        labels = [str(label).lower() for label in column.cat.categories]
        if all(label in _YES_OR_NO or re.fullmatch(r"-?\d+(\.0)?", label) for label in labels):
            values = np.array([*(float(_YES_OR_NO.get(label, label)) for label in labels), np.nan])
            return pd.Series(values[column.cat.codes], column.index)
        if any(map(is_everyone, labels)):
            return column
        # A few stray words among numbers are mistakes, which the reader will point to.
        if np.mean([bool(number_readings(label)) for label in labels]) > 0.8:
            numbers = read_table(self.path, {spelling: "count"}, format=self.format)
            return numbers[spelling].reindex(column.index)
        return column


def _labels(column: pd.Series) -> pd.Series:
    """Labels that differ only in case are one label."""
    first: dict[str, str] = {}

    def usual(label: str) -> str | None:
        return None if label.lower() in _BLANK else first.setdefault(label.casefold(), label)

    return relabelled(column.astype("category"), usual)


def relabelled(column: pd.Series, rename: Callable[[str], str | None]) -> pd.Series:
    """A categorical column with new labels, which may merge. None is a blank."""
    renamed = pd.Series([rename(label) for label in column.cat.categories], dtype=object)
    codes, labels = pd.factorize(renamed)
    return pd.Series(
        pd.Categorical.from_codes(np.r_[codes, -1][column.cat.codes], list(labels)), column.index
    )


def read_records(
    sources: Sequence[Source], kinds: Mapping[str, Kind], detect: Collection[str] = ()
) -> Records:
    """Files with the same columns, end to end."""
    return Records({source.path: source.read(kinds, detect) for source in sources})


def outcome_columns(source: Source, outcomes: Sequence[str]) -> list[str]:
    """The columns that count the chosen outcomes in a table of totals."""
    if "outcome" in source and "outcome" not in outcomes:
        raise InputError(
            f"{source.path}: has a column 'outcome', and different outcomes must not be added up. "
            "Give each a column of its own, such as cases and deaths."
        )
    return ["cases" if name == "infection" and name not in source else name for name in outcomes]


def check_counts(records: Records, names: Iterable[str]) -> None:
    """Refuse a column of counts that holds words or negative numbers; drop its blank rows."""
    for name in names:
        column = records.table[name]
        if column.dtype.kind == "M":
            raise InputError(f"{records.label}: {name} holds dates. Name a column of counts.")
        if column.dtype == "category":
            words = [label for label in column.cat.categories if not number_readings(str(label))]
            words = [word for word in words if word.lower() not in _YES_OR_NO] or words
            records.refuse(
                column.isin(words) if words else column.notna(),
                f"{name} is not a number. Write a count, or 1 and 0 for yes and no.",
            )
        records.refuse(column < 0, f"{name} is negative. Write a count, or leave it blank.")
        records.drop_blank([name])


def check_totals(records: Records, size: str, outcomes: Sequence[str]) -> None:
    """As `check_counts`, and refuse more events than the people or person-days in `size`."""
    check_counts(records, [size, *outcomes])
    for outcome in outcomes:
        is_impossible = records.table[outcome] > records.table[size]
        records.refuse(is_impossible, f"{outcome} is more than {size}. Correct one of them.")
