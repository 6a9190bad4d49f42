"""Gathering the regions of a run of scenarios into the one file of a hub's round."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import xarray as xr

from autumn_my.analysis.calibration.reporting_noise import fitted_noise
from autumn_my.commands.folders import refuse_to_replace
from autumn_my.commands.job import Job
from autumn_my.commands.options import Location
from autumn_my.config.scenario import Scenario
from autumn_my.engines.interface import Draws, Engine
from autumn_my.errors import InputError, RegionsFailed
from autumn_my.files import remove
from autumn_my.progress import log, task
from autumn_my.results.hub.rounds import RoundRows, round_date, round_id
from autumn_my.results.hub.scenario_rows import ScenarioRound, scenario_round, scenario_rows
from autumn_my.results.hub.submission import path_of, submission, write
from autumn_my.results.hub.tasks import Tasks, read_tasks

Adder = Callable[[xr.Dataset, Draws, xr.DataTree | None], None]
"""Takes a region's scenarios, their draws and its fit."""
_NONE = "No file for the hub"


@dataclass
class HubRound:
    out: Location | None
    force: bool
    is_required: bool = False
    """Otherwise what stands in the way of the file is a notice, and the rest of the run goes on."""
    _parts: dict[str, tuple[Job, Tasks | None, RoundRows] | None] = field(default_factory=dict)
    _paths: set[Path] = field(default_factory=set)
    _checked_against: str = ""

    def adder(
        self, job: Job, engine: Engine, chosen: Sequence[Scenario], is_fitted: bool
    ) -> Adder | None:
        """What can be known before the work is said before it."""
        study, hub = job.study, job.study.hub
        if hub is None or self.out is None:
            return None
        self._parts[study.region], planned = None, None
        name = round_id(round_date(study.cutoff, hub), None)
        with self._excused(job.notices.add):
            tasks = read_tasks(job.reader.folder / hub.tasks) if hub.tasks else None
            planned = scenario_round(study, hub, tasks, engine.for_batch(chosen).outputs, chosen)
            name = planned.id
            if not is_fitted:
                raise InputError("it needs a fit's draws. Give --posterior, or use `run`.")
        self._paths.add(path := path_of(name, hub))
        refuse_to_replace(Path(self.out).expanduser(), [path.as_posix()], self.force)
        if planned is None or not is_fitted:
            return None

        def add(dataset: xr.Dataset, values: Draws, fit: xr.DataTree | None) -> None:
            assert fit is not None
            with self._excused(job.notices.add):
                self._parts[study.region] = job, tasks, _rows(job, planned, dataset, values, fit)

        return add

    @contextmanager
    def _excused(self, say: Callable[[str], None]) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self.is_required:
                raise InputError(f"--hubverse: {_NONE.lower()}: {error}") from None
            say(f"{_NONE}: {error}")

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Around the work of all the regions. The file has every one, or is not written."""
        try:
            yield
        except RegionsFailed as failure:
            if self._parts and failure.results:
                self._remove_earlier()
                log.warning(
                    f"{_NONE}, since some regions failed. Once they are fitted, `autumn-my "
                    "scenarios` with the same regions and --posterior makes it."
                )
            raise
        folder, files = Path(self.out or "").expanduser(), self._checked_files()
        for path, rows in files.items():
            with task("Writing the hub's file"):
                write(rows, folder / path)
            log.warning(f"For the hub: {folder / path}{self._checked_against}.")
        self._paths -= files.keys()
        self._remove_earlier()

    def _checked_files(self) -> dict[Path, pd.DataFrame]:
        parts = [part for _, part in sorted(self._parts.items()) if part]
        if parts and len(parts) < len(self._parts):
            lacking = ", ".join(name for name, part in self._parts.items() if not part)
            log.warning(f"{_NONE}, since it would lack {lacking}, as said above.")
        elif parts:
            job, tasks, _ = parts[0]
            assert job.study.hub is not None
            self._checked_against = f", checked against {tasks.path.name}" if tasks else ""
            with self._excused(log.warning):
                return submission((rows for *_, rows in parts), job.study, job.study.hub, tasks)
        return {}

    def _remove_earlier(self) -> None:
        """It would pass for this run's."""
        for path in self._paths if self.force else ():
            remove(Path(self.out or "").expanduser() / path)


def _rows(
    job: Job, planned: ScenarioRound, dataset: xr.Dataset, values: Draws, fit: xr.DataTree
) -> RoundRows:
    if (draws := dataset.sizes["draw"]) < planned.samples:
        raise InputError(
            f"it needs {planned.samples} draws, and this run has {draws}. Run `autumn-my "
            f"scenarios` with --posterior and --draws {planned.samples}."
        )
    noises = {output: fitted_noise(job.study, output, values, fit) for output in planned.outputs}
    for output, wanted in planned.outputs.items():
        if wanted.is_flow and noises[output] is None:
            job.notices.add(
                f"hub: {output} are the model's own, without the noise of reporting, since no "
                "daily or weekly target gives a likelihood for them."
            )
    return scenario_rows(planned, dataset, job.study, noises, job.seed)
