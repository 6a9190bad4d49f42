"""The commands and their flags. Nothing heavy is imported here, so `--help` is quick."""

from pathlib import Path
from typing import Annotated, Any

import typer

import autumn_my
from autumn_my.cli import data as data_commands
from autumn_my.cli import flags as flag
from autumn_my.cli import ve
from autumn_my.cli.flags import REQUIRED, argument, command, option, switch

app = typer.Typer(
    help="Fit, project and compare age-stratified epidemic scenarios. Start with: autumn-my run",
    epilog="Exit status: 0 done; 2 bad input; 3 results written, but the fit has not converged.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.add_typer(ve.app, name="ve")
app.add_typer(data_commands.app, name="data")

START_FROM = option(
    "--start-from", "POSTERIOR", Path, "Begin at an earlier fit: a posterior.nc, or its folder."
)
HUBVERSE = switch(
    "--hubverse",
    "Also write weekly quantiles in Hubverse form, and insist on the study's `hub` file.",
)
METHOD = option("--method", "NAME", str, "prcc or sobol.")
ORIGIN = option("--origin", "DATE", str, "The last day of data to use, as YYYY-MM-DD.", REQUIRED)
ORIGINS = (
    option("--from", "DATE", str, "The first origin."),
    option("--to", "DATE", str, "The latest origin."),
    option("--every", "DAYS", int, "Days between origins."),
)
WEEKS = option("--weeks", "N", int, "Weeks to project from each origin. Default: 12.")
OBJECTIVE = option("--objective", "NAME", str, "deaths, life_years, peak_icu or cost.")
FITS = argument("folders", list[Path], "DIR DIR...", "Folders that calibrate or run wrote.")


def _call(name: str, flags: dict[str, object]) -> None:
    """Each flag is the keyword argument of the same name of the function `autumn_my.<name>`."""
    from autumn_my.cli.study_command import call

    call(name, flags)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"autumn-my {autumn_my.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


@command(app, flag.STUDY.replace(default="overview"), *flag.SAMPLING, flag.SCENARIO, *flag.COMMON)
def run(**flags: Any) -> None:
    """Calibrate, then scenarios, sensitivity and report."""
    _call("run", flags)


@command(app, flag.STUDY, *flag.SAMPLING, START_FROM, *flag.COMMON)
def calibrate(**flags: Any) -> None:
    """Fit a study's parameters to its targets."""
    _call("calibrate", flags)


@command(app, flag.STUDY, flag.SCENARIO, flag.POSTERIOR, flag.DRAWS, HUBVERSE, *flag.COMMON)
def scenarios(**flags: Any) -> None:
    """Project scenarios beside the baseline, on the same draws.

    Without --posterior it makes one run, at the --set values and the other priors' medians.
    """
    _call("scenarios", flags)


@command(app, flag.STUDY, flag.POSTERIOR, flag.DRAWS, METHOD, *flag.COMMON)
def sensitivity(**flags: Any) -> None:
    """Rank the inputs that drive an outcome."""
    _call("sensitivity", flags)


@command(app, flag.STUDY, ORIGIN, *flag.COMMON)
def forecast(**flags: Any) -> None:
    """Forecast four weeks of cases, admissions, ICU occupancy, deaths or other targets."""
    _call("forecast", flags)


@command(app, flag.STUDY, *ORIGINS, flag.RESUME, *flag.COMMON)
def backtest(**flags: Any) -> None:
    """Forecast from past origins, and score against what happened."""
    _call("backtest", flags)


@command(app, flag.STUDY, *ORIGINS, WEEKS, flag.DRAWS, flag.RESUME, *flag.COMMON)
def hindcast(**flags: Any) -> None:
    """Fit at past origins, project as a scenario would, and score against what happened."""
    _call("hindcast", flags)


@command(app, flag.STUDY, flag.POSTERIOR, flag.DRAWS, OBJECTIVE, *flag.COMMON)
def optimise(**flags: Any) -> None:
    """Find the best vaccine roll-out."""
    _call("optimise", flags)


@command(app, FITS, flag.OUT, flag.QUIET, flag.FORCE)
def compare(**flags: Any) -> None:
    """Set fits side by side: parameters, what was averted, and which predicts better."""
    from autumn_my.cli.compare import call

    call(**flags)


@command(app, argument("folder", Path, "DIR", "A folder of results."), flag.QUIET, flag.FORCE)
def report(folder: Path, quiet: bool, force: bool) -> None:
    """Build one self-contained page from a folder of results."""
    from autumn_my.cli import session, terminal

    with session.session(quiet):
        terminal.say(f"The report is {autumn_my.report(folder, force=force)}")


@command(app, argument("folder", Path, "DIR", "Where the copies go."), flag.QUIET, flag.FORCE)
def init(folder: Path, quiet: bool, force: bool) -> None:
    """Copy the studies and scenarios to a folder, to edit."""
    from autumn_my.cli import session, terminal

    with session.session(quiet):
        autumn_my.init(folder, force=force)
        terminal.say(f"Studies and scenarios to edit are in {folder}. Try one:")
        terminal.say(f"  autumn-my run {folder / 'params' / 'overview.yml'}")
