"""Vaccination status, brand and time since dose."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from autumn_my.effectiveness.options import Definitions, Options, flag
from autumn_my.effectiveness.reading.columns import relabelled
from autumn_my.effectiveness.reading.records import Records
from autumn_my.errors import InputError
from autumn_my.inputs.tables import name_key

UNVACCINATED = "unvaccinated"
STATUSES = (UNVACCINATED, "partial", "full", "waned", "boosted")
DOSE_DATES = ("date_dose1", "date_dose2", "date_dose3")
DOSE_DAYS = ("days_dose1", "days_dose2", "days_dose3")
UNKNOWN = "unknown"

_STATUS_SPELLINGS = {
    UNVACCINATED: ("unvaccinated", "unvax", "not vaccinated"),
    "partial": ("partial", "partially vaccinated", "pvax", "one dose"),
    "full": ("full", "fully vaccinated", "fvax"),
    "waned": ("waned",),
    "boosted": ("boosted", "booster", "boost"),
}
_BRAND_SPELLINGS = {
    "BNT162b2": ("BNT162b2", "Pfizer", "Pfizer-BioNTech", "Comirnaty", "p"),
    "CoronaVac": ("CoronaVac", "Sinovac", "s"),
    "AZD1222": ("AZD1222", "AstraZeneca", "astra", "ChAdOx1", "a"),
    "CanSino": ("CanSino", "c"),
    "Sinopharm": ("Sinopharm", "h"),
    "Moderna": ("Moderna", "m"),
    "Janssen": ("Janssen", "j"),
    UNKNOWN: ("unknown", "unverified", "Pending VMS sync", "u"),
}
_STATUS = {name_key(each): name for name, known in _STATUS_SPELLINGS.items() for each in known}
_BRAND = {name_key(each): name for name, known in _BRAND_SPELLINGS.items() for each in known}


def status_name(label: str) -> str:
    return _STATUS.get(name_key(label), label)


def brand_name(label: str, letters: bool = False) -> str:
    """Single letters are the ministry's codes only in the ministry's files."""
    return _BRAND.get(name_key(label), label) if letters or len(label) > 1 else label


def name_brands(table: pd.DataFrame, letters: bool = False) -> None:
    for name in {"brand", "booster"} & set(table):
        table[name] = relabelled(table[name], lambda label: brand_name(label, letters))


def name_statuses(records: Records, options: Options, needs_reference: bool = True) -> None:
    """Tidy a column of statuses that the user wrote, and put them in their natural order."""
    if given := options.delays():
        raise InputError(
            f"{records.label}: gives each row's group, so {flag(next(iter(given)))} cannot change "
            "it. Give dose dates instead, or leave the option out."
        )
    records.drop_blank(["status"])
    status = relabelled(records.table["status"], status_name)
    found = list(status.unique())
    if needs_reference and (UNVACCINATED not in found or len(found) < 2):
        raise InputError(
            f"{records.label}: the groups are {', '.join(found[:10])}. Give a reference group "
            f"named '{UNVACCINATED}', and at least one other."
        )
    order = [name for name in STATUSES if name in found] + [n for n in found if n not in STATUSES]
    records.table["status"] = status.cat.set_categories(order)
    since = records.table.get("since")
    if since is not None and all(str(label).isdecimal() for label in since.cat.categories):
        records.table["since"] = banded(since.astype(float).to_numpy(), options.since, " days")


def classify(days: Sequence[np.ndarray], definitions: Definitions) -> tuple[np.ndarray, np.ndarray]:
    """Positions in STATUSES, and days since the dose that gave the status.

    `days` has the days since each of three doses, NaN if never given. The position is -1
    between the first dose and partial status: such people belong to neither group.
    """
    first, second, third = days
    reached = [
        third >= definitions.boosted,
        second >= (np.inf if definitions.waned is None else definitions.waned),
        second >= definitions.full,
        np.fmax(first, second) >= definitions.partial,
        (first >= 1) | (second >= 1) | (third >= 1),
    ]
    codes = np.select(reached, [4, 3, 2, 1, -1], 0).astype("int8")
    return codes, np.select(reached[:4], [third, second, second, first], np.nan)


def exposures(days: Sequence[np.ndarray], options: Options) -> dict[str, pd.Categorical]:
    """The columns `status` and `since`."""
    codes, since = classify(days, options.definitions())
    return {
        "status": pd.Categorical.from_codes(codes, STATUSES),
        "since": banded(since, options.since, " days"),
    }


def banded(values: np.ndarray, starts: Sequence[int], unit: str = "") -> pd.Categorical:
    """Whole-number bands such as 'under 30', '30-59' and '60+'."""
    inner = [f"{start}-{after - 1}" for start, after in pairwise(starts)]
    labels = [f"{label}{unit}" for label in (f"under {starts[0]}", *inner, f"{starts[-1]}+")]
    codes = np.where(np.isnan(values), -1, np.searchsorted(starts, values, side="right"))
    return pd.Categorical.from_codes(codes, labels)


def days_since_doses(table: pd.DataFrame) -> None:
    """Replace dose dates by the days from each to the row's date."""
    for dates, days in zip(DOSE_DATES, DOSE_DAYS, strict=True):
        if dates in table:
            table[days] = (table["date"] - table.pop(dates)).dt.days.astype("float32")


def drop_disordered(records: Records, columns: Sequence[str], rising: bool) -> None:
    """Drop people whose later dose is recorded as before an earlier one."""
    doses = [records.table[name] for name in columns if name in records.table]
    wrong = np.zeros(len(records.table), bool)
    for position, earlier in enumerate(doses):
        for later in doses[position + 1 :]:
            wrong |= (later < earlier if rising else later > earlier).to_numpy()
    records.drop(wrong, "the doses are out of order")


def assign_statuses(records: Records, options: Options) -> None:
    """Add `status` and `since` from the days since each dose."""
    drop_disordered(records, DOSE_DAYS, rising=False)
    table = records.table
    never = np.full(len(table), np.nan, "float32")
    days = [table.pop(name).to_numpy() if name in table else never for name in DOSE_DAYS]
    for name, column in exposures(days, options).items():
        table[name] = column
    records.drop(table["status"].isna(), "after a dose, but too soon for any status")
