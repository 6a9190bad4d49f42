"""Short forms written out, so that layers which spell one setting differently still meet."""

from autumn_my.config.changes.mixing import MOBILITY_LOCATIONS
from autumn_my.config.yaml.tree import Key, Node

Keys = tuple[Key, ...]

ENTRY_LISTS = ("rollout", "contacts", "treatment", "triggers")
"""Lists that may be written as their only entry."""
FORMS_OF_CHANGE = ("level", "path", "return")
_CHANGES = {("schools",), ("microdistancing",), *(("mobility", at) for at in MOBILITY_LOCATIONS)}
_RETURNING = ("work", "other_locations")
SEEDING_KEYS = {"start": "arrives", "days": "days", "daily": "daily", "per": "per"}


def role(keys: Keys) -> Keys:
    """What the keys name, in whichever entry of a list, and in a trigger's `then` or outside."""
    words = tuple(key for key in keys if not isinstance(key, int))
    return words[2:] if words[:2] == ("triggers", "then") else words


def is_change(keys: Keys) -> bool:
    return role(keys) in _CHANGES


def is_entry_list(keys: Keys) -> bool:
    return len(role(keys)) == 1 and keys[-1] in ENTRY_LISTS


def is_source(keys: Keys) -> bool:
    return len(keys) == 2 and keys[0] == "data"


def names_its_origin(source: Node) -> bool:
    """One that does not can only change an inherited source."""
    origins = (source.at(key) for key in ("preset", "file", "files", "values"))
    return any(each is not None and _holds_a_value(each) for each in origins)


def _holds_a_value(node: Node) -> bool:
    return any(map(_holds_a_value, node.children.values())) if node.children else not node.is_null


def flat_key(dotted: str) -> str:
    """A new strain's key under `seeding` as the flat key that means the same."""
    rest = dotted.removeprefix("new_strain.seeding.")
    return dotted if rest == dotted else f"new_strain.{SEEDING_KEYS.get(rest, rest)}"


def long_forms(base: Node, over: Node, keys: Keys) -> tuple[Node, Node]:
    """Two layers in one spelling. Where they already agree, messages keep the user's own keys."""
    if is_change(keys) and (base.is_block or over.is_block):
        return _level(base), _level(over)
    if len(keys) == 2 and keys[0] == "strains" and (base.is_block or over.is_block):
        return with_arrival(base), with_arrival(over)
    if is_source(keys) and isinstance(base.value, str) and over.is_block:
        return over.holding({"file" if "." in base.value else "preset": base}), over
    if not (base.is_block and over.is_block):
        return base, over
    if role(keys) == ("mobility",) and any(
        each.at(at) for each in (base, over) for at in _RETURNING
    ):
        base = _by_location(base, base)
        return base, _by_location(over, base)
    if keys == ("new_strain",):
        base = _flat(base, base)
        return base, _flat(over, base)
    return base, over


def settled(node: Node, keys: Keys = ()) -> Node:
    """One layer, with the short forms that its own keys complete or withdraw written out."""
    if role(keys) == ("mobility",):
        own = [each for at in _RETURNING if (each := node.at(at))]
        is_mixed = any(each.is_null or _lacks_form(each) for each in own)
        return _by_location(node, node) if is_mixed else node
    if keys == ("new_strain",):
        return _flat(node, node)
    for key, child in node.children.items():
        if key in ("mobility", "new_strain", "triggers", "then") or isinstance(node.value, list):
            node = node.with_child([key], settled(child, (*keys, key)))
    return node


def with_arrival(strain: Node) -> Node:
    """A study's strain, which may be written as only the date of its arrival."""
    return _under("arrives", strain)


def _level(node: Node) -> Node:
    return _under("level", node)


def _under(key: str, node: Node) -> Node:
    is_bare = not isinstance(node.value, dict | list | None)
    return node.holding({key: node}) if is_bare else node


def _lacks_form(change: Node) -> bool:
    return change.is_block and not any(form in change.value for form in FORMS_OF_CHANGE)


def _by_location(mobility: Node, below: Node) -> Node:
    """`return` moved into each location that has no form of its own."""
    share = mobility.at("return")
    if share is None:
        return mobility
    for location in _RETURNING:
        own = mobility.at(location)
        if share.value is None and not below.at(location, "return"):
            continue
        if own is None or (own.value is None and not own.is_null):
            mobility = mobility.with_child([location], share.holding({"return": share}))
        elif _lacks_form(own):
            mobility = mobility.with_child([location, "return"], share)
    return mobility.without("return")


def _flat(strain: Node, below: Node) -> Node:
    """`seeding` as the flat keys. One that is written both ways is left for validation."""
    seeding = strain.at("seeding")
    if seeding is None or not (seeding.is_block or seeding.is_null):
        return strain
    if seeding.is_null:
        removed = {key: seeding for key in SEEDING_KEYS.values() if below.at(key)}
        return strain.holding(removed | strain.without("seeding").value)
    flat = {SEEDING_KEYS.get(key, key): node for key, node in seeding.value.items()}
    if flat.keys() & strain.value.keys():
        return strain
    return strain.holding(strain.without("seeding").value | flat)
