"""`report`: one self-contained page from a folder of results."""

import re
from pathlib import Path

from autumn_my.commands.folders import refuse_to_replace
from autumn_my.files import atomic
from autumn_my.progress import task
from autumn_my.results.files import store
from autumn_my.results.report.blocks import pictures_in
from autumn_my.results.report.contents import contents
from autumn_my.results.report.page import page

REPORT = "report.html"


def report(folder: str | Path, *, force: bool = False) -> Path:
    """Write `report.html`, and its figures in `figures/`, and return the page's path.

    A page that is already there is replaced only with `force`, unless it would not change.
    """
    folder = Path(folder).expanduser()
    with task("Report"):
        heading, sections = contents(folder)
        html, path = page(heading, sections), folder / REPORT
    if not (path.is_file() and path.read_bytes() == html.encode()):
        refuse_to_replace(folder, [REPORT], force)
    for picture in pictures_in(sections):
        if not isinstance(picture.source, Path):
            name = re.sub(r"\W", "_", picture.name)
            with atomic(folder / "figures" / f"{name}.png") as scratch:
                scratch.write_bytes(picture.png)
    store.write_text(html, path)
    return path
