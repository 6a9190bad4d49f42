"""The five methods: what each accepts, and which reader its files need."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from autumn_my.effectiveness.estimators import (
    cohort,
    matched,
    portfolio,
    rates,
    screening,
    screening_ministry,
    screening_shares,
)
from autumn_my.effectiveness.options import Options
from autumn_my.effectiveness.reading.columns import Source
from autumn_my.effectiveness.statistics.estimates import Analysis
from autumn_my.errors import InputError
from autumn_my.inputs.publishers.catalogue import CASE_LIST, DEATH_LIST
from autumn_my.inputs.publishers.data_folder import data_folder

_WINDOW = ("outcome", "adjust", "by", "from_", "to", "region")
_TOTALS = ("totals", "not_totals")
_DAYS = ("partial_days", "full_days", "boosted_days")
_PEOPLE = (*_WINDOW, *_DAYS, "waned_days", "min_age", "age_bands")


class Method(NamedTuple):
    title: str
    bias: str
    options: tuple[str, ...]
    estimate: Callable[[Sequence[Source], Options], Analysis]


def _screening(sources: Sequence[Source], options: Options) -> Analysis:
    if any(map(screening_ministry.role_of, sources)):
        return screening_ministry.from_ministry(sources, options)
    if sources[0].among(["pcv", "ppv"]):
        return screening_shares.from_shares(sources, options)
    return screening.from_counts(sources, options)


METHODS = {
    "screening": Method(
        "the screening method",
        screening.BIAS,
        (*_WINDOW, *_DAYS, *_TOTALS, "periods", "keep_first_dates", "data"),
        _screening,
    ),
    "cohort": Method(
        "logistic regression",
        cohort.BIAS,
        (*_PEOPLE, *_TOTALS, "since", "periods", "every", "keep_first_dates", "overall"),
        cohort.cohort,
    ),
    "rates": Method(
        "Poisson regression", rates.BIAS, (*_PEOPLE, *_TOTALS, "since", "periods"), rates.rates
    ),
    "matched": Method(
        "matching and a Cox model", matched.BIAS, (*_PEOPLE, "bootstrap", "seed"), matched.matched
    ),
    "portfolio": Method(
        "dose-weighted means", portfolio.BIAS, ("outcome", *_TOTALS), portfolio.portfolio
    ),
}


def analyse(method: str, files: Sequence[Path], options: Options) -> Analysis:
    """Screening with no file takes the ministry's daily files from the data folder."""
    if method == "screening" and not files:
        files = [screening_ministry.daily_file(options)]
    if not files:
        lists = " ".join(str(data_folder() / path) for path in (CASE_LIST, DEATH_LIST))
        ministry = f" `autumn-my data fetch ve` downloads the ministry's line lists: {lists}"
        raise InputError(
            f"ve {method}: needs a file to read. Give one or more.{ministry * (method == 'cohort')}"
        )
    resolved = [path.resolve() for path in files]
    if repeated := [path for path in files if resolved.count(path.resolve()) > 1]:
        raise InputError(
            f"{repeated[0]}: is given twice, which would count it twice. Give it once."
        )
    analysis = METHODS[method].estimate([Source(path, options.format) for path in files], options)
    if analysis.table.empty:
        raise InputError(
            f"{files[0]}: nobody in it is vaccinated within the dates used, so there is nothing to "
            "compare. Check the doses, --from and --to."
        )
    for table in (analysis.table, *(t for t in analysis.beside.values() if "ve" in t)):
        table["bias"] = METHODS[method].bias
    return analysis
