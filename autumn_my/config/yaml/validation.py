"""From a tree to a validated document, or to one error that names file, line and cure."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from autumn_my.config.text.spellings import folded
from autumn_my.config.yaml.fields import Document, as_number, described, is_percentage
from autumn_my.config.yaml.tree import Key, Node
from autumn_my.errors import InputError, suggestion

Model = TypeVar("Model", bound=Document)

_EXPECTED = {
    "string": "text",
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
    "date": "a date such as 2021-06-03",
    "dict": "a block of `key: value` lines",
    "model": "a block of `key: value` lines",
    "list": "a list such as [a, b]",
    "tuple": "a list such as [a, b]",
}
_BOUNDS = {"gt": "above {}", "ge": "of at least {}", "lt": "below {}", "le": "of at most {}"}
_UNKNOWN_KEY = ("extra_forbidden", "invalid_key")
_ROUNDS_OF_REPAIR = 4
_MOST_REPAIRS = 100


class _Fault(NamedTuple):
    keys: tuple[Key, ...]
    node: Node
    detail: Any
    """One of pydantic's errors."""
    is_in_list: bool = False

    @property
    def is_in_key(self) -> bool:
        return "[key]" in self.detail["loc"]

    @property
    def is_wrong_type(self) -> bool:
        return self.detail["type"].endswith("_type")


def validated(model: type[Model], tree: Node, path: Path) -> Model:
    """The document, knowing where each of its keys was written."""
    for _ in range(_ROUNDS_OF_REPAIR):
        try:
            return model.model_validate(tree.plain()).written_at(path, *_origins(tree))
        except ValidationError as error:
            details = error.errors(include_url=False)
        if len(details) > _MOST_REPAIRS:
            raise _error(model, tree, path, [_located(tree, detail) for detail in details[:5]])
        faults = [_located(tree, detail) for detail in details]
        before, tree = tree, _repaired(tree, faults)
        if tree is before:
            break
    raise _error(model, before, path, faults)


def _origins(tree: Node) -> tuple[dict[str, str], dict[str, Path], dict[str, Any], dict[str, str]]:
    nodes = dict(tree.descendants())
    places = {key: node.place for key, node in nodes.items()}
    percentages = {
        key: node.replaced and node.replaced.plain()
        for key, node in nodes.items()
        if is_percentage(node.value)
    }
    folders = {str(key): node.folder for key, node in tree.children.items()}
    return places, folders, percentages, _earlier_currencies(tree)


def _earlier_currencies(tree: Node) -> dict[str, str]:
    currency = tree.at("costs", "currency")
    if currency is None or currency.replaced is None:
        return {}
    inherited = currency.replaced.children
    still = (key for key, node in inherited.items() if tree.at("costs", key) == node)
    return {str(key): str(inherited["currency"].value) for key in still}


def _located(tree: Node, detail: Any) -> _Fault:
    location = [part for part in detail["loc"] if part != "[key]"]
    keys = _written_keys(tree, location[:-1] if detail["type"] == "missing" else location)[1]
    parent = (tree.at(*keys[:-1]) if keys[1:] else None) or tree
    node = (tree.at(*keys) if keys else None) or tree
    return _Fault(keys, node, detail, isinstance(parent.value, list))


def _written_keys(node: Node, location: Sequence[Any]) -> tuple[bool, tuple[Key, ...]]:
    """The parts of pydantic's location that are keys in the file; the rest name union members.

    The flag says whether the last part was found, which matters most.
    """
    best: tuple[bool, tuple[Key, ...]] = (not location, ())
    for index, part in enumerate(location):
        for key, child in node.children.items():
            if part == key or (not isinstance(key, str | int) and part in (str(key), repr(key))):
                is_complete, keys = _written_keys(child, location[index + 1 :])
                if (is_complete, len(keys) + 1) > (best[0], len(best[1])):
                    best = (is_complete, (key, *keys))
    return best


def _repaired(tree: Node, faults: list[_Fault]) -> Node:
    """Accept `title: 2021` as text, `scenarios: S1` as a list and `sampler: NUTS` as a keyword."""
    has_other_fault = {fault.keys for fault in faults if not fault.is_wrong_type}
    for fault in faults:
        keys, node, kind = fault.keys, fault.node, fault.detail["type"]
        if not keys or tree.at(*keys) is not node:
            continue
        if fault.is_in_key:
            if kind == "string_type" and (parent := tree.at(*keys[:-1]) if keys[1:] else tree):
                renamed = {str(k) if k == keys[-1] else k: n for k, n in parent.children.items()}
                tree = tree.with_child(keys[:-1], parent.holding(renamed))
        elif (value := _meant(fault, keys not in has_other_fault)) not in (None, node.value):
            tree = tree.with_child(keys, node.holding(value))
    return tree


def _meant(fault: _Fault, is_only_mistyped: bool) -> Any:
    node, kind = fault.node, fault.detail["type"]
    if node.value is None or isinstance(node.value, list):
        return None
    if kind == "string_type" and is_only_mistyped and (not node.is_block or ": " in node.text):
        # A sentence with a colon, in a list or after --set, parses as a block of one key.
        is_sentence = len(node.children) == 1 and " " in str(next(iter(node.children)))
        return _sentence(node) if is_sentence else None if node.is_block else node.text
    if kind in ("list_type", "tuple_type") and is_only_mistyped and not node.is_block:
        return [node]
    if kind == "literal_error" and isinstance(node.value, str):
        keyword = re.sub(r"[ -]", "_", folded(node.value))
        return keyword if repr(keyword) in fault.detail["ctx"]["expected"] else None
    if kind == "int_parsing" and not is_percentage(node.value):
        try:
            return as_number(node.value)
        except ValueError:
            return None
    return None


def _sentence(node: Node) -> str | None:
    ((start, rest),) = node.children.items()
    return None if rest.children else f"{start}: {rest.text}"


def _error(model: type[BaseModel], tree: Node, path: Path, faults: list[_Fault]) -> InputError:
    """The most telling fault: a misspelt key explains a missing one, and depth beats a union."""
    first = next((one for one in faults if one.detail["type"] in _UNKNOWN_KEY), faults[0])
    related = [fault for fault in faults if fault.keys[: len(first.keys)] == first.keys]
    if first.detail["type"] not in (*_UNKNOWN_KEY, "missing"):
        first = max(related, key=lambda fault: (len(fault.keys), not fault.is_wrong_type))
    dotted = ".".join(map(str, first.keys))
    problem = _problem(model, first, [fault for fault in related if fault.keys == first.keys])
    problem += "" if problem.endswith((".", "?")) else "."
    return first.node.error(dotted, problem) if dotted else InputError(f"{path}: {problem}")


def _problem(model: type[BaseModel], fault: _Fault, alternatives: list[_Fault]) -> str:
    kind, context = fault.detail["type"], fault.detail.get("ctx", {})
    found = described(fault.keys[-1] if fault.is_in_key else fault.node.value)
    if kind in _UNKNOWN_KEY:
        return _unknown_key(model, fault.keys)
    if kind == "missing":
        last = fault.detail["loc"][-1]
        return f"needs the key `{last}`" if isinstance(last, str) else f"{found} is too short"
    if fault.node.value is None and fault.keys and not fault.is_in_key:
        if fault.is_in_list:
            return "a list has no empty entries. Write a value there, or delete the entry"
        if fault.node.text:
            return "is null, but there is no inherited key of this name to remove. Check the name"
        return "has no value. Write one after the colon and a space, or delete the key"
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        hint = suggestion(str(fault.detail["input"]), choices) if choices else ""
        hint = hint if hint.startswith("Did") else ""
        return f"expected {context['expected']}, found {found}. {hint}".strip()
    if kind.startswith(("greater_than", "less_than")):
        return _out_of_bounds(fault, found)
    if kind == "string_pattern_mismatch" and fault.is_in_key:
        return "a name starts with a letter and has only letters, digits and _. Rename it"
    if kind in ("too_long", "too_short"):
        word, key = ("most", "max_length") if kind == "too_long" else ("least", "min_length")
        return f"expected at {word} {context[key]} entries, found {context['actual_length']}"
    kinds = [one.detail["type"].partition("_")[0] for one in alternatives]
    expected = dict.fromkeys(_EXPECTED[one] for one in kinds if one in _EXPECTED)
    if expected and re.search("_(type|parsing|from_float)$", kind):
        return f"expected {' or '.join(expected)}, found {found}"
    message = fault.detail["msg"]
    return f"{message[0].lower()}{message[1:]}; found {found}"


def _out_of_bounds(fault: _Fault, found: str) -> str:
    ((name, bound),) = fault.detail["ctx"].items()
    problem = f"expected a value {_BOUNDS[name].format(bound)}, found {found}"
    value = fault.node.value
    if name in ("lt", "le") and bound == 1 and isinstance(value, int | float) and 1 < value <= 100:
        problem += f". For a percentage write {value:g}% or {value / 100:g}"
    return problem


def _unknown_key(model: type[BaseModel], keys: tuple[Key, ...]) -> str:
    key = str(keys[-1])
    if re.match(r"\w+[:=]\S", key):
        return "unknown key. Write `key: value`, with a space after the colon"
    known = _keys_at(model, keys[:-1])
    if keys[1:] and key in _keys_at(model, keys[:-2]):
        return "belongs one level further out. Indent it less"
    hint = suggestion(key, known if keys[1:] else [*known, "extends"])
    parents = [parent for parent in known if key in _keys_at(model, (*keys[:-1], parent))]
    if len(parents) == 1 and not hint.startswith("Did"):
        return f"unknown key here. It belongs under `{parents[0]}`"
    return f"unknown key. {hint}"


def _keys_at(annotation: Any, keys: tuple[Key, ...]) -> list[str]:
    return [
        field.alias or name
        for model in _models_at(annotation, keys)
        for name, field in model.model_fields.items()
        if field.json_schema_extra != {"readOnly": True}
    ]


def _models_at(annotation: Any, keys: tuple[Key, ...]) -> Iterator[type[BaseModel]]:
    """The classes that may describe the block at these keys."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _models_at(arguments[0], keys)
    elif origin is dict:
        yield from _models_at(arguments[1], keys[1:]) if keys else ()
    elif origin is not None:
        is_indexed = origin in (list, tuple) and keys and isinstance(keys[0], int)
        for argument in arguments:
            yield from _models_at(argument, keys[1:] if is_indexed else keys)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        if not keys:
            yield annotation
        for name, field in annotation.model_fields.items() if keys else ():
            if keys[0] in (name, field.alias):
                yield from _models_at(field.annotation, keys[1:])
