"""Screening from the ministry's daily files, against the coverage of each day."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from autumn_my.config.regions import Region, covering_parts, lacking_states, resolve_region
from autumn_my.effectiveness.estimators.screening import screen
from autumn_my.effectiveness.options import Definitions, Options
from autumn_my.effectiveness.reading import covariates
from autumn_my.effectiveness.reading.columns import Source, check_counts, read_records
from autumn_my.effectiveness.reading.exposure import UNVACCINATED, banded
from autumn_my.effectiveness.reading.linelists import is_case_list, is_death_list, read_line_lists
from autumn_my.effectiveness.reading.records import SIZE, Records, is_in_region, places_of
from autumn_my.effectiveness.statistics.comparisons import summed
from autumn_my.effectiveness.statistics.estimates import Analysis, Estimate, Finding, tabulate
from autumn_my.errors import InputError
from autumn_my.inputs.publishers.catalogue import EFFECTIVENESS
from autumn_my.inputs.publishers.data_folder import data_folder
from autumn_my.inputs.series.dose_places import misplaced_doses
from autumn_my.inputs.sources.folders import fetch_command
from autumn_my.inputs.tables import Kind
from autumn_my.progress import log

BOOSTED_DAYS = 7
"""With 1 and 14 days for the earlier doses, this reproduces the daily files from the line lists."""
FEW_UNVACCINATED = 0.05
_STATUSES = {"unvax": UNVACCINATED, "pvax": "partial", "fvax": "full", "boost": "boosted"}
_DOSES = ("partial", "full", "booster")
_AGES = {"5-11": ("pop_5", "_child"), "12-17": ("pop_12", "_adol"), "18+": ("pop_18", "")}
_NATION = "Malaysia"
_ROLES: dict[str, Callable[[Source], bool]] = {
    "cases": lambda source: "cases_unvax" in source,
    "deaths": lambda source: "deaths_unvax" in source,
    "vax": lambda source: "cumul_partial" in source,
    "population": lambda source: "pop" in source and "state" in source,
    "case list": is_case_list,
    "death list": is_death_list,
}


def role_of(source: Source) -> str | None:
    """Which of the ministry's files this is, if any."""
    return next((role for role, test in _ROLES.items() if test(source)), None)


def _usual_file(role: str, folder: Path, region: str | None) -> Path:
    """Where a file is in a data folder, or in a copy of the ministry's repository."""
    scope = "malaysia" if resolve_region(region or _NATION).is_national else "state"
    names = {"vax": f"vaccination/vax_{scope}.csv", "population": "static/population.csv"}
    root = folder / "moh" if (folder / "moh").is_dir() else folder
    return root / names.get(role, f"epidemic/{role}_{scope}.csv")


def from_ministry(sources: Sequence[Source], options: Options) -> Analysis:
    """Files not given are looked for around those that were, and then in the data folder."""
    given = {role: [each for each in sources if role_of(each) == role] for role in _ROLES}
    if strangers := [source for source in sources if role_of(source) is None]:
        raise InputError(f"{strangers[0].path}: is not one of the ministry's files. Give it alone.")
    events = [role for role in given if given[role] and role not in ("vax", "population")]
    if len(events) != 1:
        raise InputError(
            "Screening takes one kind of event a run. Give the ministry's daily cases, its daily "
            "deaths, its case lists or its death list."
        )
    outcome = "death" if events[0].startswith("death") else "infection"
    if set(options.outcome) - {outcome, "cases"}:
        raise InputError(f"--outcome: {given[events[0]][0].path} counts {outcome}. Leave it out.")
    doses, population = (_found(r, given[r], sources, options) for r in ("vax", "population"))
    by_age = events[0].endswith("list")
    read = _listed_events if by_age else _daily_events
    records, counts = read(given[events[0]], options)
    days = options.definitions() if by_age else options.definitions(boosted=BOOSTED_DAYS)
    if options.delays() and not by_age:
        log.warning("The ministry has already classed these events: the days move only coverage.")
    if warning := misplaced_doses(options.region or _NATION):
        log.warning(f"Doses: {warning}")
    sizes = _people_by_status(doses, population, counts["date"], days, by_age, options)
    cells = sizes.merge(counts, "left").fillna({"events": 0}).rename(columns={"events": outcome})
    cells["status"] = pd.Categorical(cells["status"], list(_STATUSES.values()))
    adjust = ["age"] * by_age + ["date"] if options.adjust is None else list(options.adjust)
    by = list(options.by or ())
    for name in (*adjust, *by):
        if name not in ("date", *covariates.CALENDAR, *["age"] * by_age):
            raise InputError(
                f"{name}: the ministry's files can be divided by date, week, month or period, and "
                "by age if the events come from a line list. Choose among those."
            )
    covariates.derive(cells, [*adjust, *by], options)
    findings = _doubted(screen(_possible(cells, outcome), [outcome], adjust, by), cells)
    return Analysis(tabulate(findings), {"dropped.csv": records.report()})


def daily_file(options: Options) -> Path:
    role = "deaths" if options.outcome == ("death",) else "cases"
    path = _usual_file(role, data_folder(options.data), options.region)
    if not path.is_file():
        raise InputError(
            f"{path}: no such file. {_download(options)}, or give a FILE, or the folder of the "
            "ministry's files by --data."
        )
    return path


def _download(options: Options) -> str:
    return f"Download it with {fetch_command(EFFECTIVENESS, data_folder(options.data))}"


def _found(role: str, given: list[Source], sources: Sequence[Source], options: Options) -> Source:
    if len(given) > 1:
        raise InputError(f"{given[1].path}: is a second {role} file. Give one.")
    if given:
        return given[0]
    around = [folder for each in sources for folder in each.path.absolute().parents[:3]]
    paths = [_usual_file(role, f, options.region) for f in (*around, data_folder(options.data))]
    if not (found := [path for path in paths if path.is_file()]):
        raise InputError(
            f"Screening needs the ministry's {paths[0].name} too. {_download(options)}, or give "
            "it as a further FILE, or its folder by --data."
        )
    return Source(found[0], options.format)


def _in_region(sources: Sequence[Source], names: Sequence[str], options: Options) -> Records:
    """The region's rows. For the nation, a file by state is used whole, but for overlaps."""
    region = resolve_region(options.region or _NATION)
    kinds: dict[str, Kind] = {"date": "date", **dict.fromkeys(names, "count")}
    if "state" not in sources[0] and not region.is_national:
        raise sources[0].missing("state", f"For {region.name}, give the file by state.")
    records = read_records(sources, kinds | dict.fromkeys(sources[0].among(["state"]), "text"))
    if "state" in records.table and not region.is_national:
        is_own = is_in_region(records.table["state"], region)
        if not is_own.any():
            raise InputError(f"{records.label}: has no rows for {region.name}. Check --region.")
        records.table = records.table[is_own]
    elif "state" in records.table:
        records.table = records.table[~records.table["state"].isin(_overlapping(records, region))]
    records.drop_blank(["date"])
    is_repeat = records.table.duplicated(["date", *sources[0].among(["state"])])
    records.refuse(is_repeat, "this date is given twice. Remove one of the rows.")
    if region.is_union:
        _keep_whole_dates(records, region)
    return records


def _overlapping(records: Records, region: Region) -> list[str]:
    named = places_of(records.table["state"])
    parts = covering_parts(region, named.values())
    return [name for name, each in named.items() if each.iso and each not in parts]


def _keep_whole_dates(records: Records, union: Region) -> None:
    """Events, doses and people must be of the same states, or their ratios mean nothing."""
    parts = {*places_of(records.table["state"]).values()}
    if lacking := lacking_states(union, parts):
        raise InputError(
            f"{records.label}: has no rows for {', '.join(lacking)}. Add them, or change --region."
        )
    is_whole = records.table.groupby("date")["state"].transform("size") == len(parts)
    records.drop(~is_whole, f"a state of {union.name} has no row on this date")


def _daily_events(sources: Sequence[Source], options: Options) -> tuple[Records, pd.DataFrame]:
    columns = {f"{role_of(sources[0])}_{key}": status for key, status in _STATUSES.items()}
    records = _in_region(sources, list(columns), options)
    dates = records.table["date"]
    first, last = (
        pd.Timestamp(options.from_ or dates.min()),
        pd.Timestamp(options.to or dates.max()),
    )
    if not dates.min() <= first <= last <= dates.max():
        raise InputError(
            f"{records.label}: runs from {dates.min().date()} to {dates.max().date()}. "
            "Keep --from and --to within that."
        )
    if not (options.from_ or options.to):
        log.warning("This pools every date and variant. Choose a period with --from and --to.")
    records.table = records.table[dates.between(first, last)]
    check_counts(records, columns)
    daily = records.table.groupby("date", as_index=False)[list(columns)].sum()
    return records, daily.rename(columns=columns).melt(
        "date", var_name="status", value_name="events"
    )


def _listed_events(sources: Sequence[Source], options: Options) -> tuple[Records, pd.DataFrame]:
    records = read_line_lists(sources, (), replace(options, min_age=5))
    table = records.table.assign(events=1.0)
    table["age"] = banded(table["age"].to_numpy(), (5, 12, 18))
    counts = summed(table, ["date", "status", "age"], ["events"])
    return records, counts.astype({"status": str, "age": str})


def _people_by_status(
    doses: Source,
    people: Source,
    dates: pd.Series,
    days: Definitions,
    by_age: bool,
    options: Options,
) -> pd.DataFrame:
    """SIZE by `date` and `status`, and by `age` if asked."""
    bands = _AGES if by_age else {"all": ("pop", "")}
    names = [f"cumul_{dose}{suffix}" for dose in _DOSES for _, suffix in bands.values()]
    single = doses.among(["cansino"]) if by_age else []
    records = _in_region([doses], [*names, *single], options)
    check_counts(records, names)
    given = records.table.groupby("date")[[*names, *single]].sum().asfreq("D").interpolate()
    if dates.max() > given.index[-1] + pd.Timedelta(days=1):
        raise InputError(f"{doses.path}: ends on {given.index[-1].date()}. Give an earlier --to.")
    if by_age:
        for dose in _DOSES:
            given[f"cumul_{dose}"] -= given[f"cumul_{dose}_child"] + given[f"cumul_{dose}_adol"]
        # The dose files count a single CanSino dose as full; our statuses go by the dose.
        given["cumul_full"] -= given[single].sum(axis=1).cumsum()
    population = _population(people, [column for column, _ in bands.values()], options)
    index = pd.DatetimeIndex(dates.unique(), name="date")
    tables = [
        _statuses(given, suffix, population[column], index, days).assign(age=band)
        for band, (column, suffix) in bands.items()
    ]
    return pd.concat(tables, ignore_index=True)


def _statuses(
    given: pd.DataFrame, suffix: str, population: float, dates: pd.DatetimeIndex, days: Definitions
) -> pd.DataFrame:
    def dosed(dose: str, ago: int) -> pd.Series:
        lagged = given[f"cumul_{dose}{suffix}"].shift(ago, freq="D")
        return lagged.reindex(dates, method="ffill").fillna(0)

    delays = asdict(days)
    partial, full, boosted = map(dosed, _DOSES, (delays[s] for s in ("partial", "full", "boosted")))
    sizes = {
        UNVACCINATED: population - dosed("partial", min(days.partial, 1)),
        "partial": partial - full,
        "full": full - boosted,
        "boosted": boosted,
    }
    return pd.DataFrame(sizes).reset_index().melt("date", var_name="status", value_name=SIZE)


def _population(source: Source, columns: list[str], options: Options) -> pd.Series:
    table = source.read({"state": "text", **dict.fromkeys(columns, "count")})
    region = resolve_region(options.region or _NATION)
    rows = table[is_in_region(table["state"], region)].dropna()
    parts = {*places_of(rows["state"]).values()}
    if not parts or len(rows) != len(parts) or lacking_states(region, parts):
        either = ", or for each of its states" * region.is_union
        raise InputError(
            f"{source.path}: needs exactly one full row for {region.name}{either}. Correct it."
        )
    return rows[columns].sum()


def _possible(cells: pd.DataFrame, outcome: str) -> pd.DataFrame:
    """Without the events of a group that, by the doses recorded, had nobody in it that day."""
    is_impossible = cells[SIZE] < cells[outcome]
    if lost := cells[outcome][is_impossible].sum():
        log.warning(f"{lost:,.0f} events are left out: the doses leave nobody in their group.")
    return cells.assign(**{name: cells[name].mask(is_impossible, 0.0) for name in (SIZE, outcome)})


def _doubted(findings: list[Finding], cells: pd.DataFrame) -> list[Finding]:
    """Doses are counted where they were given, so they can outnumber a state's residents.

    The count of the unvaccinated is then wrong on the earlier days too.
    """
    everyone = cells.groupby(["date", "age"])[SIZE].sum()
    share = cells[cells["status"] == UNVACCINATED].set_index(["date", "age"])[SIZE] / everyone
    least = share.groupby("date").min()
    if least.min() <= 0:
        reason = f"by {least.le(0).idxmax().date()}, more people had a dose here than live here"
        blank = Estimate.withheld(reason)
        return [replace(finding, estimate=blank, crude=blank) for finding in findings]
    if least.min() >= FEW_UNVACCINATED:
        return findings
    doubt = (
        f"under {FEW_UNVACCINATED:.0%} of a population is left unvaccinated, so a small error in "
        "its size moves the estimate greatly"
    )
    return [
        replace(each, estimate=each.estimate._replace(note=note))
        for each in findings
        for note in ["; ".join(filter(None, (each.estimate.note, doubt)))]
    ]
