"""What the label of an age band says, and which bands hold others."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

from autumn_my.config.text.spellings import folded
from autumn_my.inputs.tables.cell_kinds import is_everyone, name_key

NO_END = 200
INFANTS_UNITS = r"(month|mth|bulan|week|minggu|day|hari)"
_LONGEST_LIFE = 110
_UNKNOWN = re.compile(
    r"|(age|[ay])?(unk|unknown|missing|not(stated|known|reported|recorded|available|specified)|na"
    r"|unassigned|unspecified|tidakdiketahui|unbekannt|inconnue?|desconocid[oa]|ignorad[oa]"
    r"|nonnoto|onbekend|\?|n[cdrs]|null|none|pending|undetermined|underinvestigation|desconhecid[oa]"
    r"|no(consta|data|disponible|especificad[oa]|informad[oa])|sin(datos?|especificar|informacion)"
    r"|non(renseigne|precise|disponibile)e?|(keine|ohne)angabe|sconosciut[oa]|ukjent|ukendt|okand"
    r"|uppgiftsaknas|tuntematon|tiada(maklumat)?)(age)?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WORDS = (
    "a age aged ages y yr yrs year years old to and or under over above below less than plus older "
    "younger lt ge inf ans et à jahre bis años anos anni tahun umur ke atas bawah"
)
_AGE_WORDS = {*_WORDS.split(), *_MONTHS}
_FROM_MONTHS = re.compile(r"(\d+) ?(?:months?|mths?|mos?)\b(?=.*(\d ?y|\+|older|over))")

Bands = dict[str, range]


def is_unknown(label: str) -> bool:
    return bool(_UNKNOWN.fullmatch(name_key(label))) or label.strip() in ("-1", "-1.0", "999")


def starts_in_months(label: str) -> bool:
    """As in 6 months - 4 years."""
    return bool(_FROM_MONTHS.match(folded(label)))


def _in_years(label: str) -> str:
    text = folded(label)
    months = _FROM_MONTHS.match(text)
    return f"{int(months[1]) // 12}{text[months.end() :]}" if months else text


def bounds(label: str) -> tuple[int, int | None]:
    """The first age, and the first age beyond if the label says."""
    text = _in_years(label).removesuffix(".0")
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if text.startswith("#") or re.search(INFANTS_UNITS, text):
        raise ValueError(f"'{label}' is not an age band in years. Write it as 0-4, 5-9 or 75+.")
    # Spreadsheets turn 5-9 into 9-May and 10-14 into Oct-14.
    if month := [at for at, name in enumerate(_MONTHS, 1) if re.search(rf"\b{name}\b", text)]:
        numbers = sorted(numbers + month)
    if not 1 <= len(numbers) <= 2 or max(numbers) > 150 or numbers != sorted(numbers):
        raise ValueError(f"'{label}' is not an age band. Write it as 5-9, 75+ or its first age.")
    first = numbers[0]
    if len(numbers) == 2:
        return first, numbers[1] + (not re.search(r"^\[.*\)$|<", text))
    if re.search(r"<=|≤|and under|or under|or younger|ke bawah", text):
        return 0, first + 1
    if re.search(r"<|under|below|less|bawah|(?<![a-z])lt_?\d", text):
        return 0, first
    if re.search(r"^>(?!=)|^(over|above)", text):
        return first + (first % 5 == 4), NO_END
    is_open = re.search(r"\+|>|≥|over|above|older|plus|atas|inf|(?<![a-z])ge_?\d", text)
    return first, NO_END if is_open else None


def is_age(label: str) -> bool:
    """Whether a label says an age or a band of ages, and nothing else."""
    with suppress(ValueError):
        bounds(label)
        return {*re.findall(r"[^\W\d_]+", _in_years(label))} <= _AGE_WORDS
    return False


def stated_bands(labels: Iterable[str]) -> Bands:
    """The labels that give both ends of a band, with the ages of each."""
    ends = {label: bounds(label) for label in labels if is_age(label) and not is_everyone(label)}
    firsts = {first for first, _ in ends.values()}
    bands = {}
    for label, (first, end) in ends.items():
        if end is not None:
            shares_an_end = end - 1 in firsts and end not in firsts and end - 1 > first
            bands[label] = range(first, NO_END if end > _LONGEST_LIFE else end - shares_an_end)
    return bands


def holds(outer: range, inner: range) -> bool:
    return outer.start <= inner.start and inner.stop <= outer.stop


def overlap(one: range, other: range) -> bool:
    return one.start < other.stop and other.start < one.stop


def finest_cover(bands: Mapping[str, range]) -> list[str]:
    """The most bands that hold each age of any band exactly once, or none if none do."""
    ages = sorted({age for band in bands.values() for age in band})
    best: dict[int, list[str]] = {0: []}
    for done, age in enumerate(ages):
        for label, band in bands.items() if done in best else ():
            if band.start == age and len(best[done]) >= len(best.get(done + len(band), ())):
                best[done + len(band)] = [*best[done], label]
    return best.get(len(ages), [])


def with_remainders(counts: Mapping[str, float]) -> dict[str, float]:
    """Counts in which a band that holds others keeps only the ages that they leave, if any are.

    So 18+ beside 60+ becomes 18-59.
    """
    bands, left = stated_bands(counts), dict(counts)
    for label, band in sorted(bands.items(), key=lambda each: len(each[1])):
        inner = [own for own, ages in bands.items() if ages != band and holds(band, ages)]
        rest = sorted({*band}.difference(*(bands[own] for own in inner)))
        if not inner or not rest or rest[-1] - rest[0] >= len(rest) or rest[0] >= 100:
            continue
        if cover := finest_cover({own: bands[own] for own in inner}):
            name = f"{rest[0]}+" if rest[-1] == NO_END - 1 else f"{rest[0]}-{rest[-1]}"
            left[name] = left.pop(label) - sum(left[own] for own in cover)
            del bands[label]
            bands[name] = range(rest[0], rest[-1] + 1)
    return left
