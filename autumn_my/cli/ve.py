"""The `ve` commands. Nothing heavy is imported here, so `--help` is quick."""

import math
from pathlib import Path
from typing import Any

import typer

import autumn_my
from autumn_my.cli import flags as flag
from autumn_my.cli.flags import argument, command, option, switch

app = typer.Typer(
    help="Estimate vaccine effectiveness from surveillance data.", no_args_is_help=True
)

FILES = argument("files", list[Path], "FILE...", "Tables to read.")
OPTIONAL_FILES = argument("files", list[Path], "[FILE]...", None, default=None)
OUTCOME = option("--outcome", "COLUMN", list[str], "The outcome. Default: those recognised.")
ADJUST = option("--adjust", "COLUMNS", list[str], "Covariates, such as age,week, or none.")
BY = option("--by", "COLUMNS", list[str], "Also estimate for each level of these, or none.")
FROM = option("--from", "DATE", str, "The first date to use.")
TO = option("--to", "DATE", str, "The last date to use.")
MIN_AGE = option("--min-age", "YEARS", int, "Default: 18 in line lists, else 0.")
PARTIAL = option("--partial-days", "N", int, "Days from dose 1 to partial. Default: 1.")
FULL = option("--full-days", "N", int, "Days from dose 2 to full. Default: 14.")
BOOSTED = option("--boosted-days", "N", int, "Days from dose 3. Default: 12 (daily files: 7).")
WANED = option("--waned-days", "N", int, "Days from dose 2 to a separate group, waned.")
SINCE = option("--since", "DAYS", str, "Starts of the bands of --by since: 30,60,90,180.")
AGE_BANDS = option("--age-bands", "YEARS", str, "Starts of the bands of age_group: 12,18,40,60.")
PERIODS = option("--periods", "DATES", str, "Starts of the periods. Default: each month.")
EVERY = option("--every", "DAYS", int, "Also estimate as the end date moves by this.")
BOOTSTRAP = option("--bootstrap", "N", int, "Bootstrap runs. Default: 200.")
VACCINE = option("--vaccine", "BRAND_OR_FILE", list[str], "Write a vaccine file that extends it.")
STRAIN = option("--strain", "NAME", str, "In the vaccine file, the strain that was measured.")
DATE_ORDER = option("--date-order", "ORDER", str, "day_first or month_first, if in doubt.")
DECIMAL = option("--decimal", "MARK", str, "The decimal mark, if in doubt.")
ENCODING = option("--encoding", "NAME", str, "A text file's code page.")
SHEET = option("--sheet", "NAME", str, "The sheet of a workbook.")
MEMBER = option("--member", "NAME", str, "The file in a zip archive.")
KEEP_FIRST = switch("--keep-first-dates", "The case lists' first dates are complete.")
OVERALL = switch("--overall", "The rows are a population, not cases.")
TOTALS = (
    option("--totals", "LABEL", list[str], "A label whose rows are totals of other rows."),
    option("--not-totals", "LABEL", list[str], "A label whose rows only look like totals."),
)

COMPARISON = (OUTCOME, ADJUST, BY, FROM, TO, flag.REGION, PARTIAL, FULL, BOOSTED)
BY_PERSON = (WANED, MIN_AGE, AGE_BANDS)
COMMON = (
    VACCINE,
    STRAIN,
    DATE_ORDER,
    DECIMAL,
    ENCODING,
    SHEET,
    MEMBER,
    flag.OUT,
    flag.QUIET,
    flag.FORCE,
)

_EXTRAS = (
    ("Events", "events", ",.0f"),
    ("Per million days", "rate_per_million", ",.1f"),
    ("Pairs", "pairs", ",.0f"),
    ("Waning per day", "waning", ".5f"),
)


@command(app, OPTIONAL_FILES, *COMPARISON, PERIODS, KEEP_FIRST, flag.DATA, *TOTALS, *COMMON)
def screening(**flags: Any) -> None:
    """Compare the vaccinated share of cases with that of the population.

    Reads counts (group, population, cases), shares (group, pcv, ppv) or the ministry's files.
    Without FILE, it takes the ministry's daily files from --data.
    """
    _call("screening", flags)


@command(
    app,
    FILES,
    *COMPARISON,
    *BY_PERSON,
    SINCE,
    PERIODS,
    EVERY,
    KEEP_FIRST,
    OVERALL,
    *TOTALS,
    *COMMON,
)
def cohort(**flags: Any) -> None:
    """Logistic regression for death or ICU among cases.

    Reads the ministry's case and death line lists, one row a person (group, death), or grouped
    counts (group, cases, deaths).
    """
    _call("cohort", flags)


@command(app, FILES, *COMPARISON, *BY_PERSON, SINCE, PERIODS, *TOTALS, *COMMON)
def rates(**flags: Any) -> None:
    """Poisson regression on person-time.

    Reads group, person_days and cases, or one row a person, as for matched.
    """
    _call("rates", flags)


@command(app, FILES, *COMPARISON, *BY_PERSON, BOOTSTRAP, flag.SEED, *COMMON)
def matched(**flags: Any) -> None:
    """Rolling 1:1 matching, a Cox model and a bootstrap.

    Reads one row a person: start, end, date_dose1 to 3, date_event, and what to match on.
    """
    _call("matched", flags)


@command(app, FILES, OUTCOME, *TOTALS, *COMMON)
def portfolio(**flags: Any) -> None:
    """Dose-weighted efficacy and waning rate across brands.

    Reads brand, doses1, doses2, efficacy1, efficacy2 and waning.
    """
    _call("portfolio", flags)


def _call(method: str, flags: dict[str, Any]) -> None:
    from autumn_my.cli.session import results_folder, session

    files = flags.pop("files") or ()
    with session(flags.pop("quiet")), results_folder(flags.pop("out"), f"ve-{method}") as folder:
        result = autumn_my.ve(method, *files, out=folder, **flags)
        for region, table in (result if isinstance(result, dict) else {"": result}).items():
            _show(table, f"{region}: " if region else "")


def _show(table: Any, prefix: str) -> None:
    from autumn_my.cli.terminal import say, show_table
    from autumn_my.results.figures.forest import heading, is_minor, with_interval

    terms = table["adjusted_for"].iloc[0]
    minor = is_minor(table)
    for (outcome, effect), rows in table[~minor].groupby(["outcome", "effect"], sort=False):
        columns = {"Group": rows["group"]}
        for name, start in {"VE % (95% interval)": "", "Crude": "crude_"}.items():
            ends = [rows[start + end] for end in ("ve", "lower", "upper")]
            if not start or (terms and ends[0].notna().any()):
                columns[name] = list(map(with_interval, *ends))
        for name, column, form in _EXTRAS:
            if column in rows and rows[column].notna().any():
                columns[name] = ["" if math.isnan(v) else format(v, form) for v in rows[column]]
        title = prefix + heading(outcome, effect)
        show_table(title, list(columns), zip(*columns.values(), strict=True))
        for note, same in rows[rows["note"] != ""].groupby("note", sort=False):
            groups = "Every group" if len(same) == len(rows) > 1 else "; ".join(same["group"])
            say(f"{groups}: {note}.")
    if minor.any():
        say(f"{minor.sum()} smaller groups are not estimable. ve.csv gives the reasons.")
    say(f"\nAdjusted for {terms}." if terms else "\nNot adjusted.")
    say(f"Main bias: {table['bias'].iloc[0]}")
