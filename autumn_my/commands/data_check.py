"""`data check`: read a study's inputs as a fit would, and say what was found."""

import pandas as pd

from autumn_my.analysis.calibration.density import build_problem, target_kinds
from autumn_my.commands.job import Job, for_each_region
from autumn_my.commands.options import DataOptions, Location
from autumn_my.inputs.fit_data import note_earlier_cases, read_observations
from autumn_my.inputs.model_data import read_model_data
from autumn_my.inputs.review import Review, review
from autumn_my.results.figures import style
from autumn_my.results.figures.inputs import inputs_figure
from autumn_my.results.files import store

TABLE, SERIES, FIGURE = "data_check.csv", "data_check_series.csv", "data_check.png"
_COLUMNS = [
    *("region", "input", "source", "files", "first", "last", "period"),
    *("missing_days", "gaps", "oddities"),
]


def check(study: Location, options: DataOptions) -> pd.DataFrame:
    """A row for each input of each region."""
    found = for_each_region(
        _check, study, writes=(TABLE, SERIES, FIGURE), needs_model=False, workers=1, **options
    )
    return pd.concat(found.values(), ignore_index=True) if isinstance(found, dict) else found


def _check(job: Job) -> pd.DataFrame:
    study, reader = job.study, job.reader
    reviews = [review(reader, name) for name in study.data if reader.has(name)]
    if not study.is_data_alone:
        # Nothing is solved, but a window outside the data is refused here as it would be in a fit.
        engine = job.engine(read_model_data(reader))
        if study.targets:
            build_problem(study, engine, read_observations(reader, target_kinds(study, engine)))
        note_earlier_cases(reader)
    table = pd.DataFrame([_row(job, each) for each in reviews], columns=_COLUMNS)
    if job.out is not None and reviews:
        style.save_figure(inputs_figure(study, reviews), job.out / FIGURE)
        store.write_csv(table, job.out / TABLE)
        store.write_csv(_series(study.region, reviews), job.out / SERIES)
    return table


def _series(region: str, reviews: list[Review]) -> pd.DataFrame:
    rows = [
        (region, each.name, date, value)
        for each in reviews
        if each.counts is not None
        for date, value in each.counts.items()
    ]
    return pd.DataFrame(rows, columns=["region", "input", "date", "value"])


def _row(job: Job, each: Review) -> tuple[object, ...]:
    targets = [key for key, target in job.study.targets.items() if target.data == each.name]
    about = tuple(f"{name}: " for name in (each.name, *targets))
    oddities = [text for text in job.notices if text.startswith(about)]
    dates = each.days.index
    return (
        job.study.region,
        each.name,
        each.source,
        "; ".join(each.files),
        *((dates[0], dates[-1]) if len(dates) else (pd.NaT, pd.NaT)),
        each.period,
        sum((last - first).days + 1 for first, last in each.gaps),
        "; ".join(f"{a.date()}" + f" to {b.date()}" * (a < b) for a, b in each.gaps),
        "\n".join(text.removeprefix(about[0]) for text in oddities),
    )
