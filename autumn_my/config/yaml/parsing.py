"""From YAML text to a tree. Only numbers, ISO dates and null are typed here: `no` stays text,
010 is ten, and a field that wants a truth value or a percentage converts its own text."""

import datetime
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from autumn_my.config import limits
from autumn_my.config.text.encoding import detect_encoding
from autumn_my.config.yaml.tree import Key, Node
from autumn_my.errors import InputError
from autumn_my.progress import log

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PASTED = {
    **dict.fromkeys(map(ord, "\u00a0\u2007\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u200b\ufeff\u2060\u200e\u200f\x1a")),
    **dict.fromkeys(map(ord, "\u2028\u2029\x85"), "\n"),
}
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_HARMLESS_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("int", "float", "bool", "null")}
_TEXT_TAGS = {"!", "tag:yaml.org,2002:str"}


def read_yaml(path: Path) -> Node:
    """The block of keys that a file holds."""
    try:
        with path.open("rb") as stream:
            content = stream.read(limits.YAML_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    if len(content) > limits.YAML_BYTES:
        raise InputError(
            f"{path}: is beyond the limit of {limits.YAML_BYTES:,} bytes for YAML. "
            "Put long series in a table and name that file."
        )
    tree = _Parser(_decoded(path, content), str(path), path.absolute().parent, True).document()
    if tree.value is None:
        raise InputError(f"{path}: is empty. `autumn-my init DIR` makes examples to start from.")
    if not tree.is_block:
        raise tree.error("", "expected lines of `key: value`, with a space after each colon.")
    # A heading whose lines have all been commented out changes nothing.
    return tree.holding(
        {key: node for key, node in tree.value.items() if node.value is not None or node.text}
    )


def parse_value(text: str, place: str) -> Node:
    """One value from the command line, whose paths start from the working folder."""
    return replace(_Parser(text, place, Path(), False).document(), text=text.strip())


def _decoded(path: Path, content: bytes) -> str:
    codec, errors, guesses = detect_encoding(content)
    try:
        text = content.decode(codec, errors)
    except UnicodeError as error:
        raise InputError(f"{path}: is not valid {codec} text. Save it as UTF-8.") from error
    if guesses and not re.sub(r"(?m)(^|\s)#.*", "", text).isascii():
        if len(guesses) > 1:
            raise InputError(
                f"{path}: is not UTF-8, and its encoding could be {' or '.join(guesses)}. "
                "Save it as UTF-8."
            )
        log.warning(f"{path}: is not UTF-8, so the encoding {guesses[0]} was assumed.")
    return re.sub(r"(?m)^```\w*[ \t]*$", "", re.sub(r"\r\n?", "\n", text))


def _scalar(text: str) -> Any:
    if text in ("", "~", "null", "Null", "NULL"):
        return None
    if re.fullmatch(r"[-+]?[0-9]{1,18}", text):
        return int(text)
    if re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?", text[:81]):
        return float(text) if len(text) <= 80 else text
    if re.fullmatch(r"(1[89]|2[01])[0-9]{2}-[0-9]{2}-[0-9]{2}", text):
        with suppress(ValueError):
            return datetime.date.fromisoformat(text)
    return text


class _Parser:
    """Builds from PyYAML's events, so that the limits bite before anything large exists."""

    def __init__(self, text: str, name: str, folder: Path, has_lines: bool) -> None:
        self.text = unicodedata.normalize("NFC", text).translate(_PASTED)
        self.name, self.folder, self.has_lines = name, folder, has_lines
        self.anchors: dict[str, tuple[Node, int, int]] = {}
        self.values = self.deepest = 0
        self.events: Iterator[Any] = iter(())

    def document(self) -> Node:
        if control := _CONTROL.search(self.text):
            raise self._error(
                self.text.count("\n", 0, control.start()),
                f"has the control character {control[0]!r}. Save the file as plain UTF-8 text.",
            )
        self.events = yaml.parse(self.text, _LOADER)
        try:
            documents = [
                self._node(next(self.events), 0)
                for event in self.events
                if isinstance(event, yaml.DocumentStartEvent)
            ]
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from error
        except (yaml.YAMLError, UnicodeError) as error:
            raise self._error(0, f"is not valid YAML ({error}).") from error
        filled = [node for node in documents if node.value is not None]
        if len(filled) > 1:
            raise filled[1].error("", "a second document starts here. Remove the `---` above it.")
        return filled[0] if filled else Node(None, self._place(0), self.folder)

    def _place(self, line: int) -> str:
        return f"{self.name}, line {line + 1}" if self.has_lines else self.name

    def _error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self._place(line)}: {problem}")

    def _syntax_error(self, error: Any) -> InputError:
        lines = self.text.split("\n")
        is_unfinished = re.search("flow|quoted|simple key", error.context or "")
        mark = (error.context_mark if is_unfinished else None) or error.problem_mark
        line = min(mark.line, len(lines) - 1)
        if "nesting" in error.problem:  # The scanner looks ahead, so it can notice first.
            return self._too_deep(line)
        if "\t" in lines[line]:
            cure = "Use spaces in place of tabs"
        elif "escape" in error.problem or "hexdecimal" in error.problem:
            cure = "Write a path with / or in single quotes"
        elif is_unfinished and "simple key" not in error.context:
            cure = "Close the bracket or quote that opens here, and part its items with commas"
        else:
            cure = (
                "Check the indentation and the space after each colon, "
                "and put quotes round text that contains `: ` or starts with a symbol"
            )
        return self._error(line, f"is not valid YAML ({error.problem}). {cure}.")

    def _too_deep(self, line: int) -> InputError:
        return self._error(line, f"is nested beyond the limit of {limits.YAML_DEPTH} levels.")

    def _count(self, line: int, values: int, depth: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > limits.YAML_DEPTH:
            raise self._too_deep(line)
        if self.values > limits.YAML_VALUES:
            raise self._error(
                line,
                f"passes the limit of {limits.YAML_VALUES:,} values, counting each alias in full. "
                "Use fewer aliases, and put long series in a table.",
            )

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(
                    line,
                    f"the alias *{event.anchor} names no finished &{event.anchor} above it. "
                    "If it is text, put it in quotes.",
                )
            node, values, height = self.anchors[event.anchor]
            self._count(line, values, depth + height)
            return node
        values_before, deepest_before, self.deepest = self.values, self.deepest, depth
        # Long text counts for more, or aliases could multiply it without limit.
        self._count(line, 1 + len(getattr(event, "value", "")) // 100, depth)
        node = self._new_node(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.values - values_before, self.deepest - depth)
        self.deepest = max(self.deepest, deepest_before)
        return node

    def _new_node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line
        if event.tag and event.tag not in _HARMLESS_TAGS | _TEXT_TAGS:
            raise self._error(line, f"the tag {event.tag} is not read. Write the plain value.")
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.style or event.tag in _TEXT_TAGS
            text = re.sub(r"^[“‘]([^“”‘]*)[”’]$", r"\1", event.value)
            if _CONTROL.search(text):
                raise self._error(
                    line, "a backslash in double quotes is an escape. Use / or '...'."
                )
            return Node(text if is_text else _scalar(text), self._place(line), self.folder, text)
        starts, nodes = [], []
        inner: Any
        while not isinstance(inner := next(self.events), yaml.CollectionEndEvent):
            starts.append(inner)
            nodes.append(self._node(inner, depth + 1))
        is_block = isinstance(event, yaml.MappingStartEvent)
        if event.flow_style:
            self._refuse_split_numbers(starts, is_block)
        lines = [start.start_mark.line for start in starts]
        marks: Any = (event.start_mark, inner.end_mark)
        text = " ".join(self.text[marks[0].index : marks[1].index][:200].split())
        value = self._block(nodes, lines) if is_block else nodes
        return Node(value, self._place(line), self.folder, text)

    def _refuse_split_numbers(self, events: list[Any], is_block: bool) -> None:
        """Between brackets a comma parts items, so [1,500, 2,500] would be four numbers."""
        pairs = [
            (one, other, self.text[one.end_mark.index : other.start_mark.index])
            for one, other in pairwise(events)
        ]
        is_spaced = any(re.match(r",\s", gap) for _, _, gap in pairs)
        for one, other, gap in pairs:
            joined = f"{getattr(one, 'value', '')}{gap}{getattr(other, 'value', '')}"
            if gap == "," and not getattr(one, "style", None) and not getattr(other, "style", None):
                is_key = is_block and self.text.startswith(":", other.end_mark.index)
                is_suspect = not is_key if is_block else is_spaced or re.search(",0[0-9]", joined)
                if is_suspect and re.fullmatch(r"[-+]?[0-9]+,[0-9.]+%?", joined):
                    raise self._error(
                        one.start_mark.line,
                        f"{joined} could be one number or two. Write one number without a comma "
                        "(1500 or 0.5), or put a space after the comma.",
                    )

    def _block(self, nodes: list[Node], lines: list[int]) -> dict[Key, Node]:
        own: dict[Key, Node] = {}
        included: dict[Key, Node] = {}
        first_lines: dict[Key, int] = {}
        for name, node, line in zip(nodes[::2], nodes[1::2], lines[::2], strict=True):
            if isinstance(name.value, dict | list):
                raise self._error(line, "a key must be a name, a number or a date.")
            key = _scalar(name.text)
            key = name.text if key is None else key
            if key == "<<":
                sources = node.value if isinstance(node.value, list) else [node]
                if not all(source.is_block for source in sources):
                    raise self._error(line, "`<<` takes the alias of a block of keys.")
                for source in sources:
                    included = source.value | included
                continue
            if key in own:
                raise self._error(
                    line, f"{name.text}: is repeated from line {first_lines[key] + 1}. Keep one."
                )
            own[key], first_lines[key] = replace(node, place=self._place(line)), line
        return included | own
