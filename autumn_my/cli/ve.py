"""The `ve` commands. Nothing heavy is imported here, so `--help` is quick."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

import autumn_my
from autumn_my.cli import options as flag
from autumn_my.cli.options import option

app = typer.Typer(
    help="Estimate vaccine effectiveness from surveillance data.", no_args_is_help=True
)

Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Tables to read.")]
Outcome = Annotated[
    list[str] | None, option("--outcome", "COLUMN", "The outcome. Default: those recognised.")
]
Adjust = Annotated[
    list[str] | None, option("--adjust", "COLUMNS", "Covariates, such as age,week, or none.")
]
By = Annotated[
    list[str] | None, option("--by", "COLUMNS", "Also estimate for each level of these, or none.")
]
From = Annotated[str | None, option("--from", "DATE", "The first date to use.")]
To = Annotated[str | None, option("--to", "DATE", "The last date to use.")]
MinAge = Annotated[int | None, option("--min-age", "YEARS", "Default: 18 in line lists, else 0.")]
Partial = Annotated[
    int | None, option("--partial-days", "N", "Days from dose 1 to partial. Default: 1.")
]
Full = Annotated[int | None, option("--full-days", "N", "Days from dose 2 to full. Default: 14.")]
Boosted = Annotated[
    int | None, option("--boosted-days", "N", "Days from dose 3. Default: 12 (daily files: 7).")
]
Waned = Annotated[
    int | None, option("--waned-days", "N", "Days from dose 2 to a separate group, waned.")
]
Since = Annotated[
    str | None, option("--since", "DAYS", "Starts of the bands of --by since: 30,60,90,180.")
]
AgeBands = Annotated[
    str | None, option("--age-bands", "YEARS", "Starts of the bands of age_group: 12,18,40,60.")
]
Periods = Annotated[
    str | None, option("--periods", "DATES", "Starts of the periods. Default: each month.")
]
Every = Annotated[
    int | None, option("--every", "DAYS", "Also estimate as the end date moves by this.")
]
Bootstrap = Annotated[int | None, option("--bootstrap", "N", "Bootstrap runs. Default: 200.")]
Vaccine = Annotated[
    list[str] | None, option("--vaccine", "BRAND_OR_FILE", "Write a vaccine file that extends it.")
]
Strain = Annotated[
    str | None, option("--strain", "NAME", "In the vaccine file, the strain that was measured.")
]
DateOrder = Annotated[
    str | None, option("--date-order", "ORDER", "day_first or month_first, if in doubt.")
]
Decimal = Annotated[str | None, option("--decimal", "MARK", "The decimal mark, if in doubt.")]
Encoding = Annotated[str | None, option("--encoding", "NAME", "A text file's code page.")]
Sheet = Annotated[str | None, option("--sheet", "NAME", "The sheet of a workbook.")]
Member = Annotated[str | None, option("--member", "NAME", "The file in a zip archive.")]
KeepFirst = Annotated[
    bool, option("--keep-first-dates", None, "The case lists' first dates are complete.")
]
Overall = Annotated[bool, option("--overall", None, "The rows are a population, not cases.")]

_EXTRAS = (
    ("Events", "events", ",.0f"),
    ("Per million days", "rate_per_million", ",.1f"),
    ("Pairs", "pairs", ",.0f"),
    ("Waning per day", "waning", ".5f"),
)


@app.command()
def screening(
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...")] = None,
    outcome: Outcome = None,
    adjust: Adjust = None,
    by: By = None,
    from_: From = None,
    to: To = None,
    region: flag.Region = None,
    partial_days: Partial = None,
    full_days: Full = None,
    boosted_days: Boosted = None,
    periods: Periods = None,
    keep_first_dates: KeepFirst = False,
    data: flag.Data = None,
    vaccine: Vaccine = None,
    strain: Strain = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    member: Member = None,
    out: flag.Out = None,
    quiet: flag.Quiet = False,
    force: flag.Force = False,
) -> None:
    """Compare the vaccinated share of cases with that of the population.

    Reads counts (group, population, cases), shares (group, pcv, ppv) or the ministry's files.
    Without FILE, it takes the ministry's daily files from --data.
    """
    _call("screening", locals())


@app.command()
def cohort(
    files: Files,
    outcome: Outcome = None,
    adjust: Adjust = None,
    by: By = None,
    from_: From = None,
    to: To = None,
    region: flag.Region = None,
    partial_days: Partial = None,
    full_days: Full = None,
    boosted_days: Boosted = None,
    waned_days: Waned = None,
    min_age: MinAge = None,
    age_bands: AgeBands = None,
    since: Since = None,
    periods: Periods = None,
    every: Every = None,
    keep_first_dates: KeepFirst = False,
    overall: Overall = False,
    vaccine: Vaccine = None,
    strain: Strain = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    member: Member = None,
    out: flag.Out = None,
    quiet: flag.Quiet = False,
    force: flag.Force = False,
) -> None:
    """Logistic regression for death or ICU among cases.

    Reads the ministry's case and death line lists, one row a person (group, death), or grouped
    counts (group, cases, deaths).
    """
    _call("cohort", locals())


@app.command()
def rates(
    files: Files,
    outcome: Outcome = None,
    adjust: Adjust = None,
    by: By = None,
    from_: From = None,
    to: To = None,
    region: flag.Region = None,
    partial_days: Partial = None,
    full_days: Full = None,
    boosted_days: Boosted = None,
    waned_days: Waned = None,
    min_age: MinAge = None,
    age_bands: AgeBands = None,
    since: Since = None,
    periods: Periods = None,
    vaccine: Vaccine = None,
    strain: Strain = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    member: Member = None,
    out: flag.Out = None,
    quiet: flag.Quiet = False,
    force: flag.Force = False,
) -> None:
    """Poisson regression on person-time.

    Reads group, person_days and cases, or one row a person, as for matched.
    """
    _call("rates", locals())


@app.command()
def matched(
    files: Files,
    outcome: Outcome = None,
    adjust: Adjust = None,
    by: By = None,
    from_: From = None,
    to: To = None,
    region: flag.Region = None,
    partial_days: Partial = None,
    full_days: Full = None,
    boosted_days: Boosted = None,
    waned_days: Waned = None,
    min_age: MinAge = None,
    age_bands: AgeBands = None,
    bootstrap: Bootstrap = None,
    seed: flag.Seed = 0,
    vaccine: Vaccine = None,
    strain: Strain = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    member: Member = None,
    out: flag.Out = None,
    quiet: flag.Quiet = False,
    force: flag.Force = False,
) -> None:
    """Rolling 1:1 matching, a Cox model and a bootstrap.

    Reads one row a person: start, end, date_dose1 to 3, date_event, and what to match on.
    """
    _call("matched", locals())


@app.command()
def portfolio(
    files: Files,
    outcome: Outcome = None,
    vaccine: Vaccine = None,
    strain: Strain = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    member: Member = None,
    out: flag.Out = None,
    quiet: flag.Quiet = False,
    force: flag.Force = False,
) -> None:
    """Dose-weighted efficacy and waning rate across brands.

    Reads brand, doses1, doses2, efficacy1, efficacy2 and waning.
    """
    _call("portfolio", locals())


def _call(method: str, given: dict[str, Any]) -> None:
    from autumn_my.cli.session import results_folder, session

    flags = dict(given)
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
