"""The axes of a grid, as the files of one scenario write, replace and remove them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from typing import Any, NamedTuple

from autumn_my.config import limits
from autumn_my.config.long_forms import ENTRY_LISTS, flat_key
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.config.yaml.fields import as_number
from autumn_my.config.yaml.tree import Node

_BEFORE_PARAMETERS = (
    *("name", "title", "after", "mobility", "schools", "microdistancing", "rollout"),
    *("past_doses", "parameters", "grid"),
)
"""An axis of one of these names is the scenario's key, even if a parameter has the name too."""
_FIRST_ENTRY = re.compile(rf"\b({'|'.join(ENTRY_LISTS)})\.0\b")
_LEVEL = re.compile(r"\b(schools|microdistancing|home|work|other_locations)\.level$")


class Axis(NamedTuple):
    written: str
    key: str
    """The scenario's dotted key that it sets."""
    node: Node
    """The list of its values."""
    layer: int
    """The position of its file, from the most basic."""

    @property
    def identity(self) -> str:
        """The same for every spelling of one setting."""
        return _LEVEL.sub(r"\1", _FIRST_ENTRY.sub(r"\1", self.key))

    @property
    def narrowness(self) -> tuple[int, bool]:
        """Of one file's axes the narrower is applied later, so that it wins."""
        return self.identity.count("."), not self.key.endswith("mobility.return")


def axes_of(study: Study, files: Sequence[Node]) -> list[Axis]:
    axes: dict[str, Axis] = {}
    for layer, file in enumerate(files):
        grid = file.at("grid")
        if grid is None:
            continue
        if grid.value is None:
            axes = {}
        elif not grid.is_block:
            raise grid.error(
                "grid", "expected a list for each key, as in `rollout.coverage: [0.3, 0.6]`."
            )
        for written, node in _leaves(grid):
            axes = _with_axis(axes, Axis(written, full_key(study, written), node, layer))
    return list(axes.values())


def coordinate(node: Node) -> Any:
    if isinstance(node.value, str):
        with suppress(ValueError):
            return as_number(node.value)
    return node.text if isinstance(node.value, dict | list | None) else node.value


def _leaves(block: Node, prefix: str = "") -> Iterator[tuple[str, Node]]:
    for key, node in block.children.items():
        yield from _leaves(node, f"{prefix}{key}.") if node.is_block else [(f"{prefix}{key}", node)]


def full_key(study: Study, written: str) -> str:
    name = written.removesuffix(".times")
    if "." in name or written in _BEFORE_PARAMETERS:
        return flat_key(written)
    known = [*study.fixed, *study.priors]
    if name not in known:
        likeliest = get_close_matches(name, [*Scenario.model_fields, *known], n=1)
        if not likeliest or likeliest[0] in Scenario.model_fields:
            return written
    return f"parameters.{written}"


def _with_axis(axes: dict[str, Axis], axis: Axis) -> dict[str, Axis]:
    node, key = axis.node, f"grid.{axis.written}"
    if node.is_null:
        kept = {
            name: each
            for name, each in axes.items()
            if each.layer == axis.layer or not f"{name}.".startswith(f"{axis.identity}.")
        }
        if len(kept) < len(axes):
            return kept
    is_key = all(axis.written.split(".")) and axis.written.count(".") <= limits.YAML_DEPTH
    if not is_key:
        raise node.error(key, "expected a parameter's name or a key such as rollout.coverage.")
    if not isinstance(node.value, list) or not node.value:
        raise node.error(key, "expected a list of values, such as [0.3, 0.6].")
    if len({str(coordinate(each)) for each in node.value}) < len(node.value):
        raise node.error(key, "lists a value twice. Keep one.")
    if (same := axes.get(axis.identity)) and same.layer == axis.layer:
        raise node.error(key, f"is the same axis as `{same.written}`. Keep one.")
    return axes | {axis.identity: axis}
