"""Studies, scenarios and vaccines, from their names or paths."""

import datetime
import json
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import reduce
from pathlib import Path
from types import MappingProxyType
from typing import Any

from autumn_my.config import limits, releases
from autumn_my.config.batch.scenarios import load_scenarios
from autumn_my.config.blocks.vaccines import Vaccine
from autumn_my.config.checks.study import check_study, read_parameters
from autumn_my.config.countries import candidates, find_country
from autumn_my.config.known_variants import KNOWN_VARIANTS, KnownVariants
from autumn_my.config.lookup import SUBFOLDERS, find_chosen, layers, shipped_root
from autumn_my.config.merging import merged, with_key_set
from autumn_my.config.places import Places, read_places, unknown_place, usual_name
from autumn_my.config.regions import Region, resolve_region, union_problem
from autumn_my.config.study import Study
from autumn_my.config.vaccine_files import whole_vaccine, with_vaccines
from autumn_my.config.yaml.parsing import parse_value, read_yaml
from autumn_my.config.yaml.tree import Key, Node
from autumn_my.config.yaml.validation import validated
from autumn_my.errors import InputError
from autumn_my.progress import log

__all__ = ["load_places", "load_scenarios", "load_study", "load_vaccine"]

_PLACE_AND_DATES = {
    "region": "--region Ireland",
    "start": "--set start=2020-08-01",
    "cutoff": "--set cutoff=2021-02-28",
    "end": "--set end=2021-05-31",
}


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
    tree = _whole(files, changes, path)
    _require_place_and_dates(tree, path)
    variants = KnownVariants(tree)
    if variants.arrivals:
        tree = variants.with_dates(_whole([*variants.layers(), *files], changes, path))
    tree = tree.without(KNOWN_VARIANTS)
    if places := _places(files, changes):
        tree = _with_place(tree, places)
    elif (named := tree.at("region")) and isinstance(named.value, str):
        if problem := union_problem(named.value):
            raise named.error("region", problem)
        tree = tree.with_child(["region"], named.holding(resolve_region(named.value).name))
    study = validated(Study, tree, path)
    if orphans := _orphans(study, tree, files):
        tree = tree.with_child(["parameters"], tree.children["parameters"].without(*orphans))
        study = validated(Study, tree, path)
    check_study(study)
    if not places:
        _mention_near_blocks(files, study.region)
    study.note_variants_left_out(variants.left_out(study))
    study.note_origins(_own_folders(files), _as_typed(overrides))
    return study


def load_places(name_or_path: str | Path, overrides: Mapping[str, Any]) -> Places:
    """A study's `places`, which are known before any region is chosen."""
    path = find_chosen("study", name_or_path)
    changes = {key.strip(): _given(key, value) for key, value in overrides.items()}
    return _places(layers("study", read_yaml(path), path), changes)


def _places(files: list[Node], changes: Mapping[str, Node]) -> Places:
    tree = reduce(merged, (file.without(*{*file.children} - {"places"}) for file in files))
    for key, node in changes.items():
        if key.partition(".")[0] == "places":
            tree = with_key_set(tree, key, node)
    return read_places(tree.at("places"))


def _with_place(tree: Node, places: Places) -> Node:
    """With the region under its usual name, and every code as text."""
    block = tree.children["places"]
    spelt = {name: block.holding([*map(block.holding, own)]) for name, own in places.items()}
    tree = tree.with_child(["places"], block.holding(spelt))
    named = tree.at("region")
    if named is None or isinstance(named.value, dict | list | None):
        return tree
    if (usual := usual_name(named.text, places)) is None:
        raise named.error("region", unknown_place(named.text, places))
    return tree.with_child(["region"], named.holding(usual))


def _own_folders(files: list[Node]) -> tuple[Path, ...]:
    """The study's folder, and those of the studies that it extends, but for the shipped ones."""
    shipped = (shipped_root() / SUBFOLDERS["study"], releases.KEPT)
    folders = dict.fromkeys(file.folder.resolve() for file in reversed(files))
    return tuple(each for each in folders if not any(map(each.is_relative_to, shipped)))


def _as_typed(overrides: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(
        f"{key}={value if isinstance(value, str) else _as_yaml(_given(key, value))}"
        for key, value in overrides.items()
    )


def _as_yaml(node: Node) -> str:
    if node.is_block:
        entries = (f"{json.dumps(str(key))}: {_as_yaml(own)}" for key, own in node.value.items())
        return f"{{{', '.join(entries)}}}"
    if isinstance(node.value, list):
        return f"[{', '.join(map(_as_yaml, node.value))}]"
    return json.dumps(node.value, default=str)


def _whole(files: list[Node], changes: Mapping[str, Node], path: Path) -> Node:
    tree = reduce(merged, map(_with_vaccines, _with_region(files, changes)))
    tree = _with_default(tree, "name", path.stem)
    for key, node in changes.items():
        tree = _with_vaccines(with_key_set(tree, _full_key(tree, key), node))
    return tree


def _require_place_and_dates(tree: Node, path: Path) -> None:
    """A base such as `covid` has none of them. An unknown key may be one, and is told first."""
    missing = [key for key in _PLACE_AND_DATES if not tree.at(key)]
    if len(missing) > 1 and {*tree.children} <= {*Study.model_fields, KNOWN_VARIANTS}:
        flags = " ".join(_PLACE_AND_DATES[key] for key in missing)
        raise InputError(
            f"{path}: needs the keys {', '.join(f'`{key}`' for key in missing)}. Write them in "
            f"your study, or give them as in: {flags}"
        )


def _orphans(study: Study, tree: Node, files: list[Node]) -> list[str]:
    """A shipped study's parameters whose keys a later layer has removed.

    They go with their keys. Otherwise each one that a shipped study gains would break such layers.
    """
    shipped = shipped_root() / SUBFOLDERS["study"]
    named = {
        node.text
        for file in files
        if file.folder.resolve() == shipped
        for _, node in file.without("parameters").descendants()
    }
    unread = named.intersection(study.parameters) - read_parameters(study)
    return [
        name
        for name, node in (tree.at("parameters") or tree.holding({})).children.items()
        if isinstance(name, str)
        and name in unread
        and all(
            each.folder.resolve() == shipped for each in (node, *dict(node.descendants()).values())
        )
    ]


def load_vaccine(name_or_path: str | Path) -> Vaccine:
    path = find_chosen("vaccine", name_or_path)
    return validated(Vaccine, whole_vaccine(path), path)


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


def _with_region(files: list[Node], changes: Mapping[str, Node]) -> Iterator[Node]:
    """Each file, followed by its own block for the region, so that a later file outranks both."""
    whole, places = reduce(merged, files), _places(files, changes)
    named = changes.get("region") or whole.at("region")
    chosen = named.text if named else ""
    for file in files:
        yield file.without("regions")
        for name, block in _region_blocks(file).items():
            if block.at("places"):
                raise block.error(f"regions.{name}.places", "belongs at the top. Move it there.")
            if places:
                is_chosen = _is_for_place(str(name), block, chosen, places, file)
            else:
                is_chosen = _is_for_region(str(name), block, resolve_region(chosen))
            if is_chosen and block.is_block and whole.at("regions", name):
                yield block


def _is_for_place(name: str, block: Node, chosen: str, places: Places, file: Node) -> bool:
    """A file that is extended may have blocks for regions that a later one does not list."""
    own = usual_name(name, places)
    if own is None and not usual_name(name, read_places(file.at("places"))):
        is_near = candidates(name, places, 1) and not resolve_region(name).iso
        if file.at("places") or (is_near and not find_country(name)):
            raise block.error(f"regions.{name}", unknown_place(name, places))
    return own is not None and own == usual_name(chosen, places)


def _is_for_region(name: str, block: Node, region: Region) -> bool:
    if problem := union_problem(name):
        raise block.error(f"regions.{name}", problem)
    own = resolve_region(name)
    if region.iso and not own.iso and get_close_matches(own.name, [region.name], cutoff=0.8):
        raise block.error(f"regions.{name}", f"unknown here. Did you mean '{region.name}'?")
    return _is_same_place(own, region)


def _is_same_place(one: Region, other: Region) -> bool:
    if one.slug == other.slug or one.iso or other.iso:
        return one.slug == other.slug
    country = find_country(other.name)
    return country is not None and find_country(one.name) == country


def _mention_near_blocks(files: list[Node], chosen: str) -> None:
    """A misspelt country's block would be passed over without a word."""
    region = resolve_region(chosen)
    blocks = {str(name): node for file in files for name, node in _region_blocks(file).items()}
    if not blocks or region.iso or any(_is_same_place(resolve_region(n), region) for n in blocks):
        return
    is_known = find_country(region.name) is not None
    doubtful = [name for name in blocks if not (is_known and find_country(name))]
    for name in candidates(region.name, doubtful if is_known else filter(find_country, blocks), 1):
        problem = f"is not used for the region {region.name}. If it should be, spell them alike."
        log.warning(str(blocks[name].error(f"regions.{name}", problem)))


def _region_blocks(file: Node) -> dict[Key, Node]:
    regions = file.at("regions") or file.holding({})
    for node in (regions, *regions.children.values()):
        if node.value is not None and not node.is_block:
            raise node.error("regions", "expected keys of the study under the name of each region.")
    return regions.children


def _with_vaccines(tree: Node) -> Node:
    return with_vaccines(tree, "vaccination", "vaccines")
