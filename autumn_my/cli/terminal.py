"""Text and tables. Results go to standard output, and notices to standard error."""

import re
from collections.abc import Iterable, Sequence
from contextvars import ContextVar

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from autumn_my.cli.narrow_encodings import writable

output = Console(markup=False, emoji=False, highlight=False)
errors = Console(markup=False, emoji=False, highlight=False, stderr=True)
silent: ContextVar[bool] = ContextVar("silent", default=False)

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_UNWRAPPED = 200


def literal(text: object, style: str = "", console: Console = output) -> Text:
    """Text that the console can show, and that neither it nor rich will read as an instruction."""
    return Text(writable(_CONTROL.sub("?", str(text)), console.encoding), style=style)


def say(text: object, style: str = "") -> None:
    if not silent.get():
        output.print(literal(text, style), soft_wrap=True)


def warn(heading: str, text: object, style: str = "yellow") -> None:
    errors.print(
        Text(f"{heading}:", f"bold {style}"), literal(text, console=errors), soft_wrap=True
    )


def show_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """The first column names the row, and the others are aligned as numbers."""
    if silent.get():
        return
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(header):
        table.add_column(literal(name), justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(literal, row))
    say(f"\n{title}", "bold")
    (output if output.is_terminal else Console(width=_UNWRAPPED)).print(table)
