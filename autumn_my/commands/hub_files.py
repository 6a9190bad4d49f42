"""Gathering the regions of a forecast or a backtest into a hub's files, one for each round."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from autumn_my.commands.folders import refuse_to_replace
from autumn_my.commands.job import Job
from autumn_my.commands.options import Location
from autumn_my.config.regions import resolve_region
from autumn_my.progress import log

if TYPE_CHECKING:
    from autumn_my.results.hub.rounds import RoundRows
    from autumn_my.results.hub.tasks import Tasks


@dataclass
class HubFiles:
    _regions: dict[str, tuple[Job, "Tasks | None", list["RoundRows"]]] = field(default_factory=dict)

    def adder(self, job: Job) -> Callable[[xr.Dataset], None]:
        """The hub's tasks are read at once, so that a fault in them stops the work early."""
        hub = job.study.forecast.hub
        if hub is None or job.out is None:
            return lambda _: None
        from autumn_my.results.hub.forecast_rows import forecast_rounds
        from autumn_my.results.hub.tasks import read_tasks

        tasks = read_tasks(job.reader.folder / hub.tasks) if hub.tasks else None

        def add(forecasts: xr.Dataset) -> None:
            rounds = list(forecast_rounds(forecasts, job.study, hub, tasks, job.seed))
            self._regions[resolve_region(job.study.region).name] = job, tasks, rounds

        return add

    def write(self, out: Location | None, force: bool) -> None:
        if out is None or not self._regions:
            return
        from autumn_my.results.hub.submission import submission, write

        regions = [self._regions[name] for name in sorted(self._regions)]
        job, tasks, _ = regions[0]
        hub, folder = job.study.forecast.hub, Path(out).expanduser()
        assert hub is not None
        rounds = (each for _, _, own in regions for each in own)
        files = submission(rounds, job.study, hub, tasks)
        refuse_to_replace(folder, map(Path.as_posix, files), force)
        for path, rows in files.items():
            write(rows, folder / path)
        for path in [*files][-1:]:
            checked = f", checked against {tasks.path.name}" if tasks else ""
            others = f" and {len(files) - 1} earlier rounds" * (len(files) > 1)
            log.warning(f"For the hub: {folder / path}{others}{checked}.")
