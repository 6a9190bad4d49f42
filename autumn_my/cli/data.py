"""`autumn-my data fetch` and `autumn-my data check`."""

from pathlib import Path
from typing import Any

import typer

import autumn_my
from autumn_my.cli import flags as flag
from autumn_my.cli.flags import command, option, overrides, switch

app = typer.Typer(help="Download or inspect a study's input data.", no_args_is_help=True)

MIRROR = option("--mirror", "URL", str, "Download from a copy of a data folder there.")
ADDRESS = option(
    "--address", "OLD=NEW", list[str], "Replace the start of a publisher's address. Repeatable."
)
AGAIN = switch("--force", "Download files that are there again.")

_GAPS_SHOWN = 5


@command(app, flag.STUDY, MIRROR, ADDRESS, flag.DATA, flag.REGION, flag.SET, flag.QUIET, AGAIN)
def fetch(study: str, quiet: bool, **flags: Any) -> None:
    """Download the files that a study needs from their publishers.

    With `ve` for the study: the ministry's daily files, population and line lists.
    """
    from autumn_my.cli.session import session
    from autumn_my.cli.terminal import say, show_table

    with session(quiet):
        flags["address"] = overrides(flags["address"], "--address", "OLD=NEW")
        flags["set"] = overrides(flags["set"])
        files = autumn_my.data("fetch", study, **flags)
        if files.empty:
            say("This study needs no downloads.")
            return
        rows = [(row.file, row.status, f"{row.bytes / 1e6:,.1f}") for row in files.itertuples()]
        show_table(f"Files in {files.attrs['folder']}", ["File", "Status", "MB"], rows)
        say("\nTerms of use", "bold")
        for publisher, terms in files[["publisher", "terms"]].drop_duplicates().to_numpy():
            say(f"{publisher}: {terms}")


@command(app, flag.STUDY, flag.DATA, flag.OUT, flag.REGION, flag.SET, flag.QUIET, flag.FORCE)
def check(study: str, out: Path | None, quiet: bool, **flags: Any) -> None:
    """Show each input's source, dates, gaps and oddities, and plot it, without fitting."""
    from autumn_my.cli.session import results_folder, session
    from autumn_my.cli.terminal import say

    with session(quiet) as notices, results_folder(out, study) as folder, notices.held() as listed:
        flags["set"] = overrides(flags["set"])
        table = autumn_my.data("check", study, out=folder, **flags)
        if table.empty:
            say("This study has no inputs.")
        for name, rows in table.groupby("region", sort=False):
            say(f"\n{name}", "bold underline")
            for row in rows.itertuples():
                _describe(row)
        if not quiet:
            listed.extend(line for lines in table["oddities"] for line in lines.splitlines())


def _describe(row: Any) -> None:
    from autumn_my.cli.terminal import say

    say(f"\n{row.input}", "bold")
    say(f"  Source   {row.source}{': ' * bool(row.files)}{row.files}")
    if row.period:
        gaps = row.gaps.split("; ")
        more = f"; and {len(gaps) - _GAPS_SHOWN} more" * (len(gaps) > _GAPS_SHOWN)
        days = f"{row.missing_days:,} of the fitted days: {'; '.join(gaps[:_GAPS_SHOWN])}{more}"
        say(f"  Dates    {row.first.date()} to {row.last.date()}, by {row.period}")
        say(f"  Gaps     {days if row.missing_days else 'none in the fitted days'}")
    for oddity in row.oddities.splitlines():
        say(f"  Oddity   {oddity}", "yellow")
