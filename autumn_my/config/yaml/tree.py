"""YAML values that remember where they were written."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from autumn_my.config.yaml.fields import WrittenText, error_at
from autumn_my.errors import InputError

Key = str | int | float | datetime.date


@dataclass(frozen=True)
class Node:
    value: Any
    """A scalar, a list of nodes, or a dictionary of nodes."""
    place: str
    """File and line, for messages."""
    folder: Path
    """Where relative paths start."""
    text: str = ""
    """As it was spelt."""
    is_whole: bool = False
    """Whether it replaces what it is laid over, although it is a block."""
    replaced: "Node | None" = None
    """For a percentage, the value that it was laid over, of which it may be meant as a share.

    For `costs.currency`, the inherited keys of its block, if they were in another currency.
    """

    @property
    def is_null(self) -> bool:
        """Whether it says `null`, rather than nothing at all."""
        return self.value is None and bool(self.text)

    @property
    def is_block(self) -> bool:
        return isinstance(self.value, dict)

    @property
    def children(self) -> dict[Key, "Node"]:
        if isinstance(self.value, list):
            return dict(enumerate(self.value))
        return self.value if self.is_block else {}

    def at(self, *keys: Key) -> "Node | None":
        child = self.children.get(keys[0])
        return child.at(*keys[1:]) if child and keys[1:] else child

    def holding(self, value: Any) -> "Node":
        return replace(self, value=value)

    def without(self, *keys: Key) -> "Node":
        return self.holding({key: node for key, node in self.children.items() if key not in keys})

    def with_child(self, keys: Sequence[Key], node: "Node") -> "Node":
        """A copy with a node put in, below parents that exist."""
        if not keys:
            return node
        child = self.children[keys[0]].with_child(keys[1:], node) if keys[1:] else node
        children = {**self.children, keys[0]: child}
        return self.holding(children if self.is_block else list(children.values()))

    def plain(self) -> Any:
        if self.is_block:
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        if isinstance(self.value, str):
            text = WrittenText(self.value)
            text.folder = self.folder
            return text
        return self.value

    def descendants(self, prefix: str = "") -> Iterator[tuple[str, "Node"]]:
        """Every node below, by dotted key."""
        for key, node in self.children.items():
            yield f"{prefix}{key}", node
            yield from node.descendants(f"{prefix}{key}.")

    def error(self, key: str, problem: str) -> InputError:
        return error_at(self.place, key, problem)
