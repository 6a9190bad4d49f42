"""Dates such as `+30 days`, which count from the cut-off so that a scenario outlives a fit."""

import datetime
import re
from typing import Any

from autumn_my.config.yaml.tree import Node

_RELATIVE = re.compile(r"\s*([+-])\s*(\d{1,4})\s*(day|week)s?\s*")
_FREE_TEXT = ("name", "title")


def with_dates(tree: Node, cutoff: datetime.date) -> Node:
    """Keys too, as in a path. The spelling stays, for a grid's labels."""

    def dated(value: Any) -> Any:
        if not (isinstance(value, str) and (found := _RELATIVE.fullmatch(value))):
            return value
        sign, count, unit = found.groups()
        return cutoff + datetime.timedelta(**{f"{unit}s": int(sign + count)})

    if isinstance(tree.value, list):
        return tree.holding([with_dates(node, cutoff) for node in tree.value])
    if not tree.is_block:
        return tree.holding(dated(tree.value))
    children = {}
    for key, node in tree.value.items():
        if dated(key) in children:
            raise node.error(str(key), f"{dated(key)} is given twice. Keep one.")
        children[dated(key)] = node if key in _FREE_TEXT else with_dates(node, cutoff)
    return tree.holding(children)
