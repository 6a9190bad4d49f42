"""Recognising what a cell is: a name, a value, a gap, a unit, a total or a note."""

import re
import unicodedata
from functools import lru_cache

from autumn_my.config.text.spellings import date_readings, folded, number_readings, tidy

EXACT = "\ue000"
"""Starts a number that the file stored as a number, so that no decimal mark is in doubt."""

DASHES = frozenset({"-", "--", "---"})
MISSING = frozenset({"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none"})
MISSING |= {".", "..", "...", "\\n", "tiada", "t/a", *DASHES}

# These patterns run in both Python and Arrow, so they keep to the syntax that the two share.
TOTAL = (
    r"(?i)^\W*((grand|sub|overall)[ -]?)?(totals?|sum|jumlah( besar| keseluruhan)?)"
    r"( *\(.*\))?\W*$"
)
NOTE = (
    r"(?i)^\s*(# |```|\*+ *[a-z]|©|(data )?(sources?|sumber|notes?|nota|catatan)\s*:"
    r"|(last updated|generated|exported|downloaded|dikemas ?kini)\b)"
)
_EVERYONE = re.compile(
    r"(age)?(all|overall|both|total[ei]?|totaal|jumlah|semua|keseluruhan|alle|(ins)?gesamt|ensemble"
    r"|tous|toutes|todos|todas|ambos|tutti|nationwide)(ages?|agegroups|sex|sexes|genders|persons"
    r"|people|groups|states|regions|districts|provinces|areas|brands|vaccines|umur|jantina|negeri"
    r"|daerah|altersgruppen|lasedades|sexos)?(combined)?"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[ymd]{2,4}([-/. ][ymd]{2,4}){2}|%|#|n|no\.?|units?|counts?|numbers?|people"
    r"|persons?|orang|bil\.?|bilangan|per ?cent|days?|years?|per .*"
)


def written(cell: str) -> str:
    """A cell as its author saw it."""
    return tidy(cell.removeprefix(EXACT))


def bare(cell: str) -> str:
    """A cell for parsing, without the guards that make spreadsheets keep it as text."""
    text = folded(cell.removeprefix(EXACT))
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


@lru_cache(maxsize=65_536)
def name_key(name: str) -> str:
    """What two spellings of a name share, whatever their case, accents, spaces and punctuation."""
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", bare(name)))
    if re.fullmatch(r"-?[0-9]{1,30}(\.0+)?", text):
        return str(int(text.partition(".")[0]))
    text = re.sub(r"[\s_.,:;/*'\"()\[\]-]+", " ", text)
    return re.sub(r"(?<!\d) | (?!\d)", "", text)


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    text = bare(cell)
    return bool(number_readings(text.removesuffix("%")) or date_readings(text))


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(bare(cell)))


def is_note(cell: str) -> bool:
    return bool(re.match(NOTE, cell))


def is_total(cell: str) -> bool:
    return bool(re.match(TOTAL, cell[:200], re.ASCII))


def is_everyone(label: str) -> bool:
    """Whether the label of a part, such as a sex or an age, says that it is all of them."""
    return is_total(label) or bool(_EVERYONE.fullmatch(name_key(label)))
