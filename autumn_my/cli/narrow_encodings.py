"""Text for a console or pipe that lacks some characters, as cp1252 does on Windows."""

import codecs
import io
import re
import sys
import unicodedata

_HANDLER = "autumn_my.stand_ins"
_SIGNS = {
    **dict.fromkeys("‐‑‒–—−─━", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    **dict.fromkeys("\xa0\u2009\u202f", " "),
    "…": "...",
    "×": "x",
    "·": "*",
    "±": "+/-",
    "²": "^2",
    "³": "^3",
    "≤": "<=",
    "≥": ">=",
    "←": "<-",
    "→": "->",
    "∞": "inf",
}
_GREEK_SYMBOL = re.compile(r"(?<![^\W\d_])[α-ω](?![^\W\d_])")


def writable(text: str, encoding: str) -> str:
    """The text as it will be shown, so that a table can be measured first."""
    return text.encode(encoding, _HANDLER).decode(encoding)


def protect_standard_streams() -> None:
    """For what typer and rich write themselves: help, usage errors and cropped lines."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _stand_ins(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_stand_in(error.object, at) for at in range(error.start, error.end)), error.end


def _stand_in(text: str, at: int) -> str:
    """Letters of a name become escapes, which keep different names and paths apart."""
    if _GREEK_SYMBOL.match(text, at):
        return unicodedata.name(text[at]).split()[-1].lower().replace("lamda", "lambda")
    return _SIGNS.get(text[at]) or text[at].encode("ascii", "backslashreplace").decode("ascii")


codecs.register_error(_HANDLER, _stand_ins)
