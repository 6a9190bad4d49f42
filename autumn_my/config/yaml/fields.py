"""What every part of a study, scenario or vaccine file has in common."""

import codecs
import datetime
import math
import numbers
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    WithJsonSchema,
)

from autumn_my.config.text.spellings import DateOrder, date_readings, in_words, number_readings
from autumn_my.errors import InputError


class WrittenText(str):
    """Text from a YAML file, which knows the folder that its relative paths start from."""

    folder: Path = Path()


def described(value: Any) -> str:
    """A value as an error message shows it: briefly, and in the words of YAML."""
    if value is None:
        return "nothing"
    if isinstance(value, Mapping):
        return "a block of keys"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    text = str(value).lower() if isinstance(value, bool) else str(value)
    text = text if len(text) <= 60 else f"{text[:57]}..."
    return repr(text) if isinstance(value, str) else text


def error_at(place: str, key: str, problem: str) -> InputError:
    is_key_needed = key and place != f"--set {key}"
    return InputError(f"{place}: {key}: {problem}" if is_key_needed else f"{place}: {problem}")


def as_number(value: Any) -> float:
    """A finite number from a number or its spelling: 0.8, 8e-1, 80%, 1 000."""
    if isinstance(value, str):
        return _spelt_number(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"expected a number, found {described(value)}")
    if not -1e300 < value < 1e300 or math.isnan(value):  # type: ignore[operator]
        raise ValueError(f"expected a finite number, found {described(value)}")
    return float(value)


def _spelt_number(text: str) -> float:
    digits = text.strip().removesuffix("%")
    readings = number_readings(digits)
    if not readings:
        raise ValueError(f"expected a number such as 0.8, 1e-4 or 80%, found {described(text)}")
    if "," in digits and len(set(readings.values())) > 1:
        raise ValueError(
            f"{described(text)} could be {readings['.']:g} or {readings[',']:g}. "
            "Write it without the comma"
        )
    number = readings["."] if "." in readings else readings[","]
    return number / 100 if text.strip().endswith("%") else number


def is_percentage(value: Any) -> bool:
    return isinstance(value, str) and value.strip().endswith("%")


def _count(value: Any) -> float:
    if is_percentage(value):
        raise ValueError(
            f"expected a count, found {described(value)}. Work out the number that this share is"
        )
    return as_number(value)


def _duration(value: Any) -> float:
    if is_percentage(value):
        raise ValueError(f"expected a number of days, found {described(value)}. Write the days")
    return as_number(value)


def as_date(value: Any) -> datetime.date:
    """A date from a date or a spelling that has one meaning. A bare number is not a date."""
    if isinstance(value, datetime.datetime):
        return value.date()
    if isinstance(value, datetime.date):
        return value
    dates = sorted(set(date_readings(value).values())) if isinstance(value, str) else []
    if not dates:
        raise ValueError(f"expected a real date such as 2021-06-03, found {described(value)}")
    if len(dates) > 1:
        raise ValueError(
            f"{described(value)} could be {' or '.join(map(in_words, dates))}. "
            f"Write it as {' or '.join(map(str, dates))}"
        )
    return dates[0]


def _quantity(value: Any) -> float | str:
    if isinstance(value, str) and re.fullmatch(r"[A-Za-z]\w*", value):
        return str(value)
    return as_number(value)


def _file_path(value: Any) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError(f"expected the name of a file, found {described(value)}")
    if re.search(r"[\t\n]", str(value).strip()):
        raise ValueError("a backslash in double quotes is an escape. Write the path with /")
    path = Path(os.path.expanduser(str(value).strip().replace("\\", "/")))  # noqa: PTH111
    if isinstance(value, WrittenText) and not path.is_absolute():
        try:
            if (value.folder / path).exists() or any(value.folder.glob(str(path))):
                return Path(os.path.normpath((value.folder / path).absolute()))
        except OSError as error:
            raise ValueError(f"{described(value)} cannot name a file ({error.strerror})") from None
    return path


def _encoding(name: str) -> str:
    try:
        b"".decode(codecs.lookup(name).name)
        "".encode(name)
    except (LookupError, UnicodeError):
        raise ValueError(f"expected an encoding such as cp1252, found {described(name)}") from None
    return name


_PERCENTAGE = {"type": "string", "pattern": r"^\s*[-+]?[0-9.]+([eE][-+]?[0-9]+)?\s*%?$"}

Number = Annotated[
    float,
    BeforeValidator(as_number),
    WithJsonSchema({"anyOf": [{"type": "number"}, _PERCENTAGE]}),
]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
SignedCount = Annotated[float, BeforeValidator(_count)]
Count = Annotated[SignedCount, Field(ge=0)]
"""People, doses or beds. A percentage is refused, since it would be read as less than one."""
PositiveCount = Annotated[SignedCount, Field(gt=0)]
Duration = Annotated[float, BeforeValidator(_duration), Field(gt=0)]
Day = Annotated[datetime.date, BeforeValidator(as_date)]
Days = Annotated[int, Field(ge=1, le=3650)]
Quantity = Annotated[float | str, BeforeValidator(_quantity)]
"""A number, or the name of an entry of the study's `parameters`."""
FilePath = Annotated[Path, BeforeValidator(_file_path)]
"""Absolute if the file (or pattern) is found beside the YAML that names it; else as written."""


class Section(BaseModel):
    """A block of YAML: frozen, and strict about its keys."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, use_attribute_docstrings=True
    )


def one_or_more(entry: Any) -> BeforeValidator:
    """For a list that may be written as its only entry."""
    return BeforeValidator(
        lambda written: written if isinstance(written, list | tuple) else [written],
        json_schema_input_type=entry | list[entry],
    )


def exactly_one(section: Section, **written: Any) -> None:
    if sum(value is not None for value in written.values()) != 1:
        fields = type(section).model_fields
        keys = ", ".join(fields[name].alias or name for name in written)
        raise ValueError(f"give exactly one of: {keys}")


class TableFormat(Section):
    """Settings for a table that can be read in more than one way. Most tables need none."""

    date_order: DateOrder | None = None
    """How to read dates such as 03/04/2021."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, which says whether 1,234 is about one or about a thousand."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """The code page of a text file that is not Unicode, such as cp1252 or gb18030."""
    sheet: str | None = None
    """The sheet of a workbook."""
    member: str | None = None
    """The file inside a zip archive."""


class Document(Section):
    """A whole YAML file, which remembers where each key was written."""

    _path: Path | None = PrivateAttr(default=None)
    _places: Mapping[str, str] = PrivateAttr(default_factory=dict)
    _folders: Mapping[str, Path] = PrivateAttr(default_factory=dict)
    _percentages: Mapping[str, Any] = PrivateAttr(default_factory=dict)
    _earlier_currencies: Mapping[str, str] = PrivateAttr(default_factory=dict)

    def written_at(
        self,
        path: Path,
        places: Mapping[str, str],
        folders: Mapping[str, Path],
        percentages: Mapping[str, Any],
        earlier_currencies: Mapping[str, str],
    ) -> Self:
        """Record the file, the place of each dotted key and the folder of each top-level key."""
        self._path, self._places, self._folders = path, places, folders
        self._percentages, self._earlier_currencies = percentages, earlier_currencies
        return self

    @property
    def path(self) -> Path | None:
        return self._path

    @property
    def percentages(self) -> Mapping[str, Any]:
        """The dotted keys written as a percentage, each with the value it replaced, or None."""
        return self._percentages

    @property
    def earlier_currencies(self) -> Mapping[str, str]:
        """The keys of `costs` that come from a layer in another currency, each with that one."""
        return self._earlier_currencies

    def place_of(self, key: str) -> str:
        """Where a dotted key was written; empty if it was not."""
        return self._places.get(key, "")

    def entry_key(self, key: str, position: int) -> str:
        """The dotted key of an entry of a list, which may be written as its only entry."""
        return f"{key}.{position}" if position or self.place_of(f"{key}.0") else key

    def folder_of(self, key: str) -> Path:
        """The folder of the file that wrote a top-level key."""
        return self._folders.get(key, Path())

    def error(self, key: str, problem: str) -> InputError:
        """An error at the file and line of a dotted key, or of its nearest parent."""
        nearest = key
        while nearest and nearest not in self._places:
            nearest = nearest.rpartition(".")[0]
        place = self._places.get(nearest) or self._path or type(self).__name__.lower()
        return error_at(str(place), key, problem)

    def notice(self, key: str, text: str) -> str:
        """A sentence that begins with the file and line of a dotted key."""
        return str(self.error(key, text))
