"""Vaccine files put in place of their names, so that later layers can change their keys."""

from dataclasses import replace
from functools import reduce
from pathlib import Path

from autumn_my.config import limits
from autumn_my.config.lookup import layers, referred_file
from autumn_my.config.merging import merged
from autumn_my.config.yaml.parsing import read_yaml
from autumn_my.config.yaml.tree import Node


def whole_vaccine(path: Path) -> Node:
    return reduce(merged, layers("vaccine", read_yaml(path), path))


def with_vaccines(tree: Node, *keys: str) -> Node:
    """A copy in which each brand under these keys is written out."""
    vaccines = tree.at(*keys)
    if vaccines and len(vaccines.children) > limits.VACCINES:
        raise vaccines.error(".".join(keys), f"is beyond the limit of {limits.VACCINES} brands.")
    for brand, node in vaccines.value.items() if vaccines and vaccines.is_block else ():
        if node.is_block and node.at("extends"):
            content = reduce(merged, layers("vaccine", node, None))
        elif node.is_block or node.value is None:
            continue
        else:
            content = whole_vaccine(referred_file("vaccine", ".".join((*keys, str(brand))), node))
        tree = tree.with_child([*keys, brand], replace(content, is_whole=True, place=node.place))
    return tree
