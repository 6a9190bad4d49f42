"""How one layer of YAML is laid over another: by `extends`, `regions`, `--set` or a grid."""

from dataclasses import replace

from autumn_my.config.long_forms import (
    FORMS_OF_CHANGE,
    Keys,
    is_change,
    is_entry_list,
    is_source,
    long_forms,
    names_its_origin,
)
from autumn_my.config.rivals import displaced, is_date, is_prior
from autumn_my.config.yaml.fields import is_percentage
from autumn_my.config.yaml.tree import Key, Node


def merged(base: Node | None, over: Node, keys: Keys = ()) -> Node:
    """Blocks merge key by key, in their long form; everything else replaces.

    `null` removes an inherited key. With nothing to remove it stays, so that validation can catch
    a misspelt key.
    """
    if base is None:
        return over
    base, over = long_forms(base, over, keys)
    if base.is_block and over.is_block and not _replaces(base, over, keys):
        return _key_by_key(base, over, keys)
    return replace(over, replaced=base) if is_percentage(over.value) else over


def _replaces(base: Node, over: Node, keys: Keys) -> bool:
    """Half of one prior, data source or dated path mixed with half of another means nothing."""
    is_dated = any(map(is_date, (*base.value, *over.value)))
    is_new_source = is_source(keys) and names_its_origin(over)
    return over.is_whole or is_new_source or is_dated or (is_prior(base) and is_prior(over))


def _key_by_key(base: Node, over: Node, keys: Keys) -> Node:
    children = base.without(*displaced(base, over, keys)).value
    for key, node in over.value.items():
        child = merged(children.get(key), node, (*keys, key))
        if child.is_null and key in children:
            del children[key]
        else:
            children[key] = child
    if keys == ("costs",) and (old := base.at("currency")) and (new := over.at("currency")):
        kept = base.holding({"currency": old} | base.without(*over.value).value)
        if new.value not in (None, old.value):
            children["currency"] = replace(new, replaced=kept)
    removals = [over.value[form] for form in FORMS_OF_CHANGE if form in over.value]
    if removals and is_change(keys) and not any(form in children for form in FORMS_OF_CHANGE):
        return removals[0]  # To remove a change's level, path or return is to remove the change.
    return over.holding(children)


def with_key_set(tree: Node, dotted: str, node: Node, keys: Keys = ()) -> Node:
    """A copy in which `node` is laid over the value at a dotted key."""
    if not dotted:
        return merged(tree, node, keys)
    key, rest = _first_key(tree, dotted)
    if isinstance(tree.value, list):
        return _with_entry_set(tree, dotted, node, keys)
    if is_entry_list(keys) and str(key).isdigit():
        return _with_entry_set(tree.holding([tree]), dotted, node, keys).value[0]
    tree, over = long_forms(tree, node.holding({key: node}), keys)
    if not tree.is_block:
        tree = node.holding({})
    if not rest:
        whole = _key_by_key(tree, over, keys)
        return tree.holding(whole.value) if whole.is_block else whole
    tree = tree.without(*displaced(tree, over, keys))
    child = with_key_set(tree.at(key) or node.holding({}), rest, node, (*keys, key))
    return tree.without(key) if child.is_null else tree.with_child([key], child)


def _with_entry_set(entries: Node, dotted: str, node: Node, keys: Keys) -> Node:
    key, rest = _first_key(entries, dotted)
    if key not in entries.children:
        if len(entries.value) != 1 or str(key).isdigit():
            raise node.error(
                ".".join(map(str, keys)),
                f"is a list of {len(entries.value)}, so {key!r} must be a position counted from 0.",
            )
        key, rest = 0, dotted
    return entries.with_child([key], with_key_set(entries.children[key], rest, node, (*keys, key)))


def _first_key(tree: Node, dotted: str) -> tuple[Key, str]:
    """The first key of a dotted one, and the rest. A name such as BA.1 has a dot of its own."""
    for key in sorted(tree.children, key=lambda key: -len(str(key))):
        if dotted == str(key) or dotted.startswith(f"{key}."):
            return key, dotted[len(str(key)) + 1 :]
    first, _, rest = dotted.partition(".")
    return first, rest
