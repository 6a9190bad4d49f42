"""The ways people write a date or a number, for YAML values and table cells alike."""

import calendar
import datetime
import re
import unicodedata
from contextlib import suppress
from typing import Literal

DateOrder = Literal["day_first", "month_first", "year_first"]
DecimalMark = Literal[".", ","]

_MONTH_NAMES = (
    "january jan januari",
    "february feb februari",
    "march mar mac maret",
    "april apr",
    "may mei",
    "june jun juni",
    "july jul julai juli",
    "august aug ogos ogo ogs agustus agu",
    "september sep sept",
    "october oct oktober okt",
    "november nov",
    "december dec disember dis desember des",
)
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAYS = (
    "monday mon tuesday tue tues wednesday wed thursday thu thur thurs friday fri saturday sat "
    "sunday sun isnin isn selasa sel rabu rab khamis kha jumaat jum sabtu sab ahad ahd"
)
_FILLERS = {*_WEEKDAYS.split(), "st", "nd", "rd", "th", "hb", "of", "年", "月", "日"}
_TIME_OF_DAY = re.compile(
    r"(?<=\d)(?:t|,? (?:at )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?|pg|ptg)?"
    r" ?(?:z|utc|gmt|myt)? ?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_DATE_PART = re.compile(r"[0-9]+|[^\W\d_]+|[^\s,./_'-]")
_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_TYPOGRAPHIC = {**dict.fromkeys(map(ord, "‐‑‒–—−"), "-"), **dict.fromkeys(map(ord, "‘’"), "'")}
_LONGEST_SPELLING = 80


def tidy(text: str) -> str:
    """Text without invisible characters, and with single ordinary spaces between its words."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def folded(text: str) -> str:
    """Text for comparing: tidy, in lower case, with plain digits, dashes and apostrophes."""
    return unicodedata.normalize("NFKC", tidy(text)).translate(_TYPOGRAPHIC).casefold()


def date_readings(text: str) -> dict[DateOrder | None, datetime.date]:
    """Each date that the text can mean, by order; under None if the spelling settles the order."""
    if len(text) > _LONGEST_SPELLING:
        return {}
    parts = _DATE_PART.findall(_TIME_OF_DAY.sub("", folded(text)))
    parts = [part for part in parts if part not in _FILLERS]
    if len(parts) == 1 and re.fullmatch(r"(19|20|25)[0-9]{6}", parts[0]):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        return {}
    readings = {}
    for order, (year, month, day) in _arrangements(*parts).items():
        with suppress(ValueError):
            readings[order] = _date(year, month, day)
    return readings


def _arrangements(first: str, second: str, third: str) -> dict[DateOrder | None, tuple[str, ...]]:
    if first in MONTHS:
        return {None: (third, first, second)}
    if len(first) == 4:
        return {None: (first, second, third)}
    if second in MONTHS:
        return {None: (third, second, first)}
    return {
        "day_first": (third, second, first),
        "month_first": (third, first, second),
        "year_first": (first, second, third),
    }


def _date(year: str, month: str, day: str) -> datetime.date:
    if not re.fullmatch(r"(1[89]|2[015])?[0-9]{2}", year) or len(day) > 2:
        raise ValueError
    if month not in MONTHS and len(month) > 2:
        raise ValueError
    # Two-digit years follow POSIX: 69 to 99 are in the twentieth century.
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    return datetime.date(
        common_year(century + int(year)), MONTHS.get(month) or int(month), int(day)
    )


def common_year(year: int) -> int:
    """A year from 2500 on is of the Buddhist era, as in Thailand."""
    return year - 543 if year >= 2500 else year


def in_words(date: datetime.date) -> str:
    """A date that nobody can misread, for messages."""
    return f"{date.day} {calendar.month_name[date.month]} {date.year}"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9][0-9]{{0,2}}(?P<mark>[{thousands} '_])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}"  # lakhs and crores
    )
    return re.compile(
        rf"(?P<sign>[+-]?) ?(?=[{decimal}]?[0-9])(?P<whole>{grouped}|[0-9]*)"
        rf"(?:[{decimal}](?P<fraction>[0-9]*))?(?P<exponent>e[+-]?[0-9]+)?"
    )


_NUMBERS: dict[DecimalMark, re.Pattern[str]] = {
    ".": _number_pattern(".", ","),
    ",": _number_pattern(",", "."),
}


def number_readings(text: str) -> dict[DecimalMark, float]:
    """The finite number that the text means under each decimal mark that can explain it."""
    text = folded(text)
    readings = {}
    for mark, pattern in _NUMBERS.items():
        if len(text) <= _LONGEST_SPELLING and (match := pattern.fullmatch(text)):
            whole = re.sub(r"\D", "", match["whole"])
            if match["exponent"] and whole != match["whole"]:
                continue
            value = float(
                f"{match['sign']}0{whole}.{match['fraction'] or ''}{match['exponent'] or ''}"
            )
            if abs(value) != float("inf"):
                readings[mark] = value
    return readings
