"""Studies, scenarios and vaccines, from their names or paths."""

import datetime
import itertools
import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import reduce
from pathlib import Path
from types import MappingProxyType
from typing import Any

from autumn_my.config import limits
from autumn_my.config.blocks.vaccines import Vaccine
from autumn_my.config.checks.scenario import check_scenario
from autumn_my.config.checks.study import check_study
from autumn_my.config.lookup import Kind, find_chosen, find_file, layers, referred_file
from autumn_my.config.merging import merged, with_key_set
from autumn_my.config.regions import resolve_region
from autumn_my.config.scenario import BASELINE, Scenario
from autumn_my.config.study import Study
from autumn_my.config.yaml.fields import as_number
from autumn_my.config.yaml.parsing import parse_value, read_yaml
from autumn_my.config.yaml.tree import Key, Node
from autumn_my.config.yaml.validation import validated
from autumn_my.errors import InputError

_VACCINES = ("vaccination", "vaccines")


def load_study(
    name_or_path: str | Path,
    *,
    overrides: Mapping[str, Any] = MappingProxyType({}),
    region: str | None = None,
) -> Study:
    """A checked study. An override's key is a parameter's name or a dotted key; text is YAML."""
    path = find_chosen("study", name_or_path)
    files = layers("study", read_yaml(path), path)
    changes = {key.strip(): _given(key, value) for key, value in overrides.items()}
    if region is not None:
        changes["region"] = Node(region, "--region", Path(), region)
    tree = reduce(merged, map(_with_vaccines, _with_region(files, changes.get("region"))))
    tree = _with_default(tree, "name", path.stem)
    for key, node in changes.items():
        tree = _with_vaccines(with_key_set(tree, _full_key(tree, key), node))
    if (named := tree.at("region")) and isinstance(named.value, str):
        tree = tree.with_child(["region"], named.holding(resolve_region(named.value).name))
    study = validated(Study, tree, path)
    check_study(study)
    return study


def load_vaccine(name_or_path: str | Path) -> Vaccine:
    path = find_chosen("vaccine", name_or_path)
    return validated(Vaccine, _whole("vaccine", path), path)


def load_scenarios(
    study: Study, names_or_paths: Sequence[str | Path] | None = None
) -> list[Scenario]:
    """The baseline, then the chosen scenarios or else the study's own, with grids expanded."""
    scenarios = {BASELINE: Scenario()}
    for path in _scenario_files(study, names_or_paths):
        tree = _with_default(_whole("scenario", path), "name", path.stem)
        for scenario in _grid_members(study, tree, path, limits.SCENARIOS + 1 - len(scenarios)):
            if scenario.name in scenarios:
                raise scenario.error(
                    "name", f"another scenario is called {scenario.name!r}. Give this a `name:`."
                )
            check_scenario(scenario, study)
            scenarios[scenario.name] = scenario
    return list(scenarios.values())


def _whole(kind: Kind, path: Path) -> Node:
    return reduce(merged, layers(kind, read_yaml(path), path))


def _with_default(tree: Node, key: str, text: str) -> Node:
    return tree if tree.at(key) else tree.with_child([key], replace(tree, value=text, text=text))


def _given(key: str, value: Any) -> Node:
    place = f"--set {key}"
    if not all(key.strip().split(".")) or key.count(".") > limits.YAML_DEPTH:
        raise InputError(
            f"{place}: expected a parameter's name or a key such as calibration.chains."
        )
    if not isinstance(value, str):
        return _from_python(value, place, 0)
    if not value.strip():
        raise InputError(f"{place}: has no value. Write {key}=VALUE, or {key}=null to remove it.")
    return parse_value(value, place)


def _from_python(value: Any, place: str, depth: int) -> Node:
    if depth > limits.YAML_DEPTH:
        raise InputError(f"{place}: is nested beyond the limit of {limits.YAML_DEPTH} levels.")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        value = {key: _from_python(each, place, depth + 1) for key, each in value.items()}
    elif isinstance(value, list | tuple):
        value = [_from_python(each, place, depth + 1) for each in value]
    elif isinstance(value, bool) or not isinstance(value, numbers.Real | datetime.date | None):
        value = str(value)
    return Node(value, place, Path(), "" if isinstance(value, dict | list) else str(value))


def _full_key(tree: Node, key: str) -> str:
    """A key that starts with no key of the study is a parameter, unless it looks like a slip."""
    first = key.partition(".")[0]
    parameters = [str(name) for name in (tree.at("parameters") or tree.holding({})).children]
    if key in parameters or (first in parameters and first not in Study.model_fields):
        return f"parameters.{key}"
    likeliest = get_close_matches(first, [*Study.model_fields, *parameters], n=1, cutoff=0.8)
    is_of_study = "." in key or (likeliest and likeliest[0] in Study.model_fields)
    return key if is_of_study else f"parameters.{key}"


def _with_region(files: list[Node], chosen: Node | None) -> Iterator[Node]:
    """Each file, followed by its own block for the region, so that a later file outranks both."""
    whole = reduce(merged, files)
    named = chosen or whole.at("region")
    region = resolve_region(named.text if named else "")
    for file in files:
        yield file.without("regions")
        for name, block in _region_blocks(file).items():
            own = resolve_region(str(name))
            if (
                region.iso
                and not own.iso
                and get_close_matches(own.name, [region.name], cutoff=0.8)
            ):
                raise block.error(f"regions.{name}", f"unknown here. Did you mean '{region.name}'?")
            if own.slug == region.slug and block.is_block and whole.at("regions", name):
                yield block


def _region_blocks(file: Node) -> dict[Key, Node]:
    regions = file.at("regions") or file.holding({})
    for node in (regions, *regions.children.values()):
        if node.value is not None and not node.is_block:
            raise node.error("regions", "expected keys of the study under the name of each region.")
    return regions.children


def _with_vaccines(tree: Node) -> Node:
    """Vaccine files put in place of their names, so that later layers can change their keys."""
    vaccines = tree.at(*_VACCINES)
    if vaccines and len(vaccines.children) > limits.VACCINES:
        raise vaccines.error(
            ".".join(_VACCINES), f"is beyond the limit of {limits.VACCINES} brands."
        )
    for brand, node in vaccines.value.items() if vaccines and vaccines.is_block else ():
        if node.is_block and node.at("extends"):
            content = reduce(merged, layers("vaccine", node, None))
        elif node.is_block or node.value is None:
            continue
        else:
            key = ".".join((*_VACCINES, str(brand)))
            content = _whole("vaccine", referred_file("vaccine", key, node))
        tree = tree.with_child([*_VACCINES, brand], replace(content, is_whole=True))
    return tree


def _scenario_files(study: Study, chosen: Sequence[str | Path] | None) -> list[Path]:
    if chosen:
        names = [chosen] if isinstance(chosen, str | Path) else chosen
        near = (study.folder_of("name"), study.folder_of("scenarios"))
        paths = [find_chosen("scenario", name, *near) for name in names if name != BASELINE]
    else:
        folder, place = study.folder_of("scenarios"), str(study.error("scenarios", ""))
        own = [name for name in dict.fromkeys(study.scenarios) if name != BASELINE]
        paths = [find_file("scenario", name, [folder], place) for name in own]
    return list({path.resolve(): path for path in paths}.values())


def _grid_members(study: Study, tree: Node, path: Path, room: int) -> Iterator[Scenario]:
    for key in ("family", "grid_point"):
        if node := tree.at(key):
            raise node.error(key, "is set by `grid`. Remove it.")
    grid = tree.at("grid")
    axes = _axes(grid) if grid and grid.value is not None else {}
    if (count := math.prod(map(len, axes.values()))) > room:
        raise (grid or tree).error(
            "grid",
            f"with these {count:,} scenarios the run is beyond the limit of {limits.SCENARIOS:,}. "
            "Use fewer values.",
        )
    for nodes in itertools.product(*axes.values()):
        point, member = dict(zip(axes, nodes, strict=True)), tree.without("grid")
        for key, node in point.items():
            is_parameter = key not in Scenario.model_fields and key in study.parameters
            member = with_key_set(member, f"parameters.{key}" if is_parameter else key, node)
        yield _at_point(validated(Scenario, member, path), point)


def _axes(grid: Node) -> dict[str, list[Node]]:
    if not grid.is_block:
        raise grid.error(
            "grid", "expected a list for each key, as in `rollout.coverage: [0.3, 0.6]`."
        )
    axes: dict[str, list[Node]] = {}
    for key, node in grid.descendants():
        if node.is_block or any(key.startswith(f"{axis}.") for axis in axes):
            continue
        if not isinstance(node.value, list) or not node.value or key.count(".") > limits.YAML_DEPTH:
            raise node.error(f"grid.{key}", "expected a list of values, such as [0.3, 0.6].")
        if len({str(_coordinate(each)) for each in node.value}) < len(node.value):
            raise node.error(f"grid.{key}", "lists a value twice. Keep one.")
        axes[key] = node.value
    return axes


def _coordinate(node: Node) -> Any:
    if isinstance(node.value, str):
        with suppress(ValueError):
            return as_number(node.value)
    return node.text if isinstance(node.value, dict | list | None) else node.value


def _at_point(scenario: Scenario, point: dict[str, Node]) -> Scenario:
    if not point:
        return scenario
    label = ",".join(f"{key}={node.text}" for key, node in point.items())
    return scenario.model_copy(
        update={
            "name": f"{scenario.name}[{label}]",
            "family": scenario.name,
            "grid_point": {key: _coordinate(node) for key, node in point.items()},
        }
    )
