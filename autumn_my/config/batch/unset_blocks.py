"""A grid's `null` at a key that its block cannot do without: that member has no such block."""

from collections.abc import Iterable

from autumn_my.config.long_forms import FORMS_OF_CHANGE, Keys, is_change, is_entry_list, role
from autumn_my.config.rivals import is_date
from autumn_my.config.yaml.tree import Node

# By block, the keys of which it needs one.
_NEEDED: dict[Keys, tuple[str, ...]] = {
    ("rollout",): ("coverage", "daily_doses", "schedule", "campaign"),
    ("contacts",): ("level",),
    ("treatment",): ("reach",),
    ("testing",): ("times",),
    ("triggers",): ("above",),
    ("icu_capacity",): ("add",),
    ("seasonality",): ("amplitude",),
}


def without_unset_blocks(tree: Node, unset: Iterable[str]) -> Node:
    """All go at once, so that each dotted key's position in a list is the one that was written."""
    gone = {keys for dotted in unset if (keys := _unset_block(tree, dotted.split(".")))}
    return _pruned(tree, gone) if gone else tree


def _unset_block(node: Node, words: list[str], keys: Keys = ()) -> Keys:
    """The block that is the null key, or holds it, if it is left without what it needs."""
    if words and words[0].isdigit() and is_entry_list(keys):
        place, words = int(words[0]), words[1:]
        if not node.is_block:
            entry = node.at(place)
            return _unset_block(entry, words, (*keys, place)) if entry else ()
    if isinstance(node.value, list) and len(node.value) == 1:
        node, keys = node.value[0], (*keys, 0)
    if not node.is_block:
        return ()
    needed = _needed(keys)
    if needed and (not words or (len(words) == 1 and words[0] in needed)):
        return () if any(key in needed or is_date(key) for key in node.value) else keys
    child = node.at(words[0]) if words else None
    return _unset_block(child, words[1:], (*keys, words[0])) if child else ()


def _needed(keys: Keys) -> tuple[str, ...]:
    if is_change(keys):
        return FORMS_OF_CHANGE
    return ("times",) if role(keys)[:-1] == ("parameters",) else _NEEDED.get(role(keys), ())


def _pruned(node: Node, gone: set[Keys], keys: Keys = ()) -> Node:
    if not node.children:
        return node
    kept = {
        key: _pruned(child, gone, (*keys, key))
        for key, child in node.children.items()
        if (*keys, key) not in gone
    }
    return node.holding(kept if node.is_block else list(kept.values()))
