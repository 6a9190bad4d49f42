"""The scenarios that one file makes: its layers, with each point of its grid laid among them."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from autumn_my.config import limits
from autumn_my.config.batch.axes import Axis, axes_of, coordinate
from autumn_my.config.batch.relative_dates import with_dates
from autumn_my.config.batch.unset_blocks import without_unset_blocks
from autumn_my.config.checks.scenario import check_scenario, scenario_notices
from autumn_my.config.long_forms import ENTRY_LISTS, settled
from autumn_my.config.lookup import layers
from autumn_my.config.merging import merged, with_key_set
from autumn_my.config.rivals import displaced
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study
from autumn_my.config.vaccine_files import with_vaccines
from autumn_my.config.yaml.parsing import read_yaml
from autumn_my.config.yaml.tree import Node
from autumn_my.config.yaml.validation import validated
from autumn_my.notices import Notices

_Point = Sequence[tuple[Axis, Node]]


class Member(NamedTuple):
    scenario: Scenario
    point: dict[str, Any]
    """Its value on each axis, by the axis's identity."""


def members(study: Study, path: Path, room: int, notices: Notices) -> list[Member]:
    """Each is checked against the study. There may be at most `room` of them."""
    written = [with_dates(each, study.cutoff) for each in layers("scenario", read_yaml(path), path)]
    files = [with_vaccines(file.without("grid"), "vaccines") for file in written]
    _note_unexpected_layers(files, notices)
    every = axes_of(study, written)
    axes = _acting(files, every, notices)
    # A dropped axis still leaves a value for the later file to replace or remove.
    dropped = [(axis, axis.node.value[0]) for axis in every if axis not in axes]
    if (count := math.prod(len(axis.node.value) for axis in axes)) > room:
        raise (axes[-1].node if axes else files[-1]).error(
            "grid",
            f"with these {count:,} scenarios the run is beyond the limit of {limits.SCENARIOS:,}. "
            "Use fewer values.",
        )
    found = []
    for nodes in itertools.product(*(axis.node.value for axis in axes)):
        point = list(zip(axes, nodes, strict=True))
        _refuse_rivals(point)
        tree = completed(study, layered(files, [*dropped, *point]), path)
        unset = (axis.key for axis, node in point if node.is_null and len(axis.node.value) > 1)
        tree = without_unset_blocks(tree, unset)
        scenario = _at_point(validated(Scenario, tree, path), point)
        check_scenario(scenario, study)
        for notice in scenario_notices(scenario, study):
            notices.add(notice)
        found.append(Member(scenario, {axis.identity: coordinate(node) for axis, node in point}))
    return found


def _note_unexpected_layers(files: Sequence[Node], notices: Notices) -> None:
    below = files[0]
    for file in files[1:]:
        for key in ENTRY_LISTS:
            inherited, own = below.at(key), file.at(key)
            if inherited and own and isinstance(inherited.value, list) and own.is_block:
                text = (
                    "this replaces the inherited list whole, with its ages and dates. To change "
                    "keys of a lone entry, write the inherited one without its list."
                )
                notices.add(str(own.error(key, text)))
        removal = file.at("mobility", "return")
        inherited_keys = (
            key for key, _ in (below.at("mobility") or below.holding({})).descendants()
        )
        if removal and removal.is_null and not any(k.endswith("return") for k in inherited_keys):
            text = "there is no inherited `return` to remove. For levels, write `mobility: null`."
            notices.add(str(removal.error("mobility.return", text)))
        below = merged(below, file)


def _refuse_rivals(point: _Point) -> None:
    """A member's label would name a value that another axis has taken away."""
    for (axis, node), (other, rival) in itertools.permutations(point, 2):
        (*parent, key), (*beside, later) = axis.identity.split("."), other.identity.split(".")
        if axis.layer == other.layer and parent == beside and not (node.is_null or rival.is_null):
            blocks = node.holding({key: node}), rival.holding({later: rival})
            if key in displaced(*blocks, tuple(parent)):
                raise node.error(
                    f"grid.{axis.written}",
                    f"cannot hold together with `{other.written}`. Put them in two grids.",
                )


def layered(files: Sequence[Node], point: _Point) -> Node:
    """Each file, followed by the values of its own axes."""
    tree = files[0]
    for layer, file in enumerate(files):
        tree = merged(tree, file) if layer else file
        for axis, node in sorted(point, key=lambda each: each[0].narrowness):
            if axis.layer == layer:
                tree = _with_value(tree, axis, node)
    return settled(tree)


def _with_value(tree: Node, axis: Axis, node: Node) -> Node:
    changed = with_vaccines(with_key_set(tree, axis.key, node), "vaccines")
    # Among other values, `null` means "without", even where there is nothing to remove.
    is_spare = node.is_null and any(each is node for _, each in changed.descendants())
    return tree if is_spare and len(axis.node.value) > 1 else changed


def _acting(files: Sequence[Node], axes: Sequence[Axis], notices: Notices) -> list[Axis]:
    """The axes that no later layer has replaced."""
    kept = []
    for axis in axes:
        key, is_own = f"grid.{axis.written}", axis.layer == len(files) - 1
        if (is_own and len(axis.node.value) == 1) or _acts(files, axes, axis):
            kept.append(axis)
        elif is_own:
            raise axis.node.error(
                key, "every value gives the same scenario, as another axis replaces it. Keep one."
            )
        else:
            reason = "this axis is dropped, as a file that extends it replaces that key."
            notices.add(str(axis.node.error(key, reason)))
    return kept


def _acts(files: Sequence[Node], axes: Sequence[Axis], axis: Axis) -> bool:
    others = [other for other in axes if other is not axis]
    choices: list[_Point] = [[(axis, node)] for node in axis.node.value]
    choices += [[]] if len(choices) == 1 else []
    position = next(place for place, each in enumerate(axes) if each is axis)
    for turn in range(max((len(other.node.value) for other in others), default=1)):
        rest = [(other, other.node.value[turn % len(other.node.value)]) for other in others]
        points = ([*rest[:position], *own, *rest[position:]] for own in choices)
        trees = (_said(layered(files, point)) for point in points)
        first = next(trees)
        if any(tree != first for tree in trees):
            return True
    return False


def _said(tree: Node) -> dict[str, Any]:
    """Its values by dotted key. A `null` that found nothing to remove says nothing."""
    leaves = ((key, node.value) for key, node in tree.descendants() if not node.children)
    return {key: value for key, value in leaves if value is not None}


def completed(study: Study, tree: Node, path: Path) -> Node:
    """With the file's name, and the half of `seasonality` that only the study gives."""
    for key in ("family", "grid_point"):
        if node := tree.at(key):
            raise node.error(key, "is set by `grid`. Remove it.")
    if not tree.at("name"):
        tree = tree.with_child(["name"], replace(tree, value=path.stem, text=path.stem))
    if study.seasonality and (own := tree.at("seasonality")) and own.is_block:
        inherited = {key: own.holding(value) for key, value in study.seasonality}
        tree = tree.with_child(["seasonality"], own.holding(inherited | own.value))
    return tree


def _at_point(scenario: Scenario, point: _Point) -> Scenario:
    if not point:
        return scenario
    label = ",".join(f"{axis.written}={node.text}" for axis, node in point)
    return scenario.model_copy(
        update={
            "name": f"{scenario.name}[{label}]",
            "family": scenario.name,
            "grid_point": {axis.written: coordinate(node) for axis, node in point},
        }
    )
