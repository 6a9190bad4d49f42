"""Finding how the bytes of a text file spell its characters."""

import codecs
import re
from typing import NamedTuple

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HAN = "\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e·–—‘’“”…"
_SCRIPTS = {
    "cp1251": ("([А-ЯЁІЇЄ]*|[А-ЯЁІЇЄ]?[а-яёіїє]*)", "cp1251"),
    "gb18030": (f"[{_HAN}]+", "gb2312"),
    "cp949": ("[가-힣]+", "euc_kr"),
    "cp932": (f"[{_HAN}\u3040-\u30ff]+", "shift_jis"),
    "cp950": (f"[{_HAN}]+", "big5"),
}
"""By code page: a run of its script, and the encoding that holds its everyday characters."""
_WESTERN_FALLBACK = "autumn_my.western"


class Encoding(NamedTuple):
    codec: str
    errors: str = "strict"
    guesses: tuple[str, ...] = ()
    """The code pages that fit, if the file does not say. Several leave its words in doubt."""


def _as_western(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN_FALLBACK, _as_western)


def detect_encoding(head: bytes, declared: str | None = None) -> Encoding:
    """The encoding of a file that starts with these bytes. A byte-order mark outranks a setting."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return Encoding(codec)
    if head.startswith(codecs.BOM_UTF8):
        return Encoding("utf-8-sig", _WESTERN_FALLBACK)
    if declared:
        return Encoding(declared)
    for codec, high_bytes in (("utf-16-le", head[1:2000:2]), ("utf-16-be", head[:2000:2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return Encoding(codec)
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(head)
    strays = len(re.findall("[\udc80-\udcff]", text))
    if not strays:
        return Encoding("utf-8", _WESTERN_FALLBACK)
    is_mostly_unicode = len(re.findall("[\x80-\ud7ff\ue000-\U0010ffff]", text)) > 2 * strays
    if is_mostly_unicode or _is_western(head):
        return Encoding("utf-8", _WESTERN_FALLBACK, ("cp1252",))
    guesses = _fitting(head) or ("cp1252", "gb18030", "cp1251", "cp874")
    return Encoding(guesses[0], "replace", guesses)


def _is_western(head: bytes) -> bool:
    """Whether the bytes beyond ASCII are scattered, as accents and quotation marks are."""
    runs = re.findall(rb"[\x80-\xff]+", head)
    return sum(len(run) for run in runs if len(run) > 2) < 0.2 * sum(map(len, runs))


def _fitting(head: bytes) -> tuple[str, ...]:
    """The code pages in which the text is everyday characters of one script.

    Statistical detectors need prose: on a few place names they take Chinese for Korean.
    """
    fitting = []
    for codec, (pattern, everyday) in _SCRIPTS.items():
        text = head.decode(codec, "replace")[:-1]
        foreign = re.findall(r"[^\0-\x7f\xa0«»№–—]+", text)
        is_everyday = b"?" not in "".join(foreign).encode(everyday, "replace")
        if is_everyday and all(re.fullmatch(pattern, word) for word in foreign):
            fitting.append(codec)
    # Most text in these also decodes, as nonsense, in the others.
    for clear in (("cp1251",), ("cp949", "gb18030")):
        if found := tuple(codec for codec in fitting if codec in clear):
            return found
    return tuple(fitting)
