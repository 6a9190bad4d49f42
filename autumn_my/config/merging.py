"""How one layer of YAML is laid over another: by `extends`, `--set` or a grid."""

import datetime
from dataclasses import replace

from autumn_my.config.blocks.priors import FAMILIES
from autumn_my.config.text.spellings import date_readings
from autumn_my.config.yaml.tree import Key, Node


def merged(base: Node | None, over: Node, keys: tuple[Key, ...] = ()) -> Node:
    """Blocks merge key by key; everything else replaces. `null` removes an inherited key.

    A `null` with nothing to remove stays, so that validation can catch a misspelt key.
    """
    if base is None or not (base.is_block and over.is_block) or _replaces(base, over, keys):
        return over
    children = dict(base.value)
    for key, node in over.value.items():
        if node.value is None and node.text and key in children:
            del children[key]
        else:
            children[key] = merged(children.get(key), node, (*keys, key))
    return replace(over, value=children)


def _replaces(base: Node, over: Node, keys: tuple[Key, ...]) -> bool:
    """Half of one prior, data source or dated path mixed with half of another means nothing."""
    is_source = len(keys) == 2 and keys[0] == "data"
    is_dated = any(map(_is_date, (*base.value, *over.value)))
    return over.is_whole or is_source or is_dated or (_is_prior(base) and _is_prior(over))


def _is_date(key: Key) -> bool:
    return isinstance(key, datetime.date) or (isinstance(key, str) and bool(date_readings(key)))


def _is_prior(node: Node) -> bool:
    families = [key for key in node.value if key not in ("min", "max")]
    if len(families) != 1 or families[0] not in FAMILIES:
        return False
    return families[0] == "half_normal" or isinstance(node.value[families[0]].value, list)


def with_key_set(tree: Node, dotted: str, node: Node, keys: tuple[Key, ...] = ()) -> Node:
    """A copy in which `node` is laid over the value at a dotted key."""
    key, rest = _first_key(tree, dotted)
    if isinstance(tree.value, list) and key not in tree.children:
        if len(tree.value) == 1 and not str(key).isdigit():
            return tree.holding([with_key_set(tree.value[0], dotted, node, (*keys, 0))])
        raise node.error(
            ".".join(map(str, keys)),
            f"is a list of {len(tree.value)}, so {key!r} must be a position counted from 0.",
        )
    if not tree.is_block and not tree.children:
        # A source written as one word keeps that word when a key is added to it.
        is_source = len(keys) == 2 and keys[0] == "data" and isinstance(tree.value, str)
        kept = {"file" if "." in tree.value else "preset": tree} if is_source else {}
        tree = node.holding(kept)
    child = tree.children.get(key)
    if rest:
        return tree.with_child(
            [key], with_key_set(child or node.holding({}), rest, node, (*keys, key))
        )
    if node.value is None and child and tree.is_block:
        return tree.without(key)
    return tree.with_child([key], merged(child, node, (*keys, key)))


def _first_key(tree: Node, dotted: str) -> tuple[Key, str]:
    """The first key of a dotted one, and the rest. A name such as BA.1 has a dot of its own."""
    for key in sorted(tree.children, key=lambda key: -len(str(key))):
        if dotted == str(key) or dotted.startswith(f"{key}."):
            return key, dotted[len(str(key)) + 1 :]
    first, _, rest = dotted.partition(".")
    return first, rest
