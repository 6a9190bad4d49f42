"""A study's `places`: the regions that it knows, each under its other names and codes."""

from collections.abc import Iterable, Mapping, Sequence

from autumn_my.config.countries import Country, candidates, did_you_mean, find_country
from autumn_my.config.country_names import name_letters
from autumn_my.config.regions import resolve_region
from autumn_my.config.yaml.tree import Node
from autumn_my.errors import InputError

Places = Mapping[str, Sequence[str]]

_ALL = "all"
_SHOWN = 6


def read_places(block: Node | None) -> dict[str, tuple[str, ...]]:
    """Names as they were spelt, so that a code keeps its zeros. No two places share one."""
    if block is None or block.value is None:
        return {}
    if not block.is_block:
        raise block.error("places", "expected each region's other names, as in {Alabama: [AL]}.")
    places: dict[str, tuple[str, ...]] = {}
    owners: dict[str, str] = {}
    for key, node in block.children.items():
        place = str(key)
        others = node.value if isinstance(node.value, list) else [node] * (node.value is not None)
        if any(isinstance(each.value, list | dict | None) for each in others):
            raise node.error(f"places.{place}", "expected a list of names and codes.")
        places[place] = tuple(
            str(each.value if isinstance(each.value, str) else each.text) for each in others
        )
        for name in (place, *places[place]):
            if name_letters(name) in ("", _ALL):
                raise node.error(f"places.{place}", f"'{name}' cannot name a place. Remove it.")
            if (owner := owners.setdefault(name_letters(name), place)) != place:
                raise node.error(f"places.{place}", f"'{name}' also names {owner}. Remove one.")
        if (owner := owners.setdefault(f"/{resolve_region(place).slug}", place)) != place:
            raise node.error(f"places.{place}", f"would share a folder with {owner}. Rename one.")
    return places


def country_named(names: Sequence[str]) -> Country | None:
    """The country that a place's usual name and another agree on. Georgia with GA is none."""
    country = find_country(names[0])
    return country if country and country in map(find_country, names[1:]) else None


def usual_name(text: str, places: Places) -> str | None:
    """A place that is a country also answers to that country's other names."""
    key = name_letters(text)
    for place, others in places.items():
        if key in map(name_letters, (place, *others)):
            return place
    if places and not key.isdigit() and (country := find_country(text)):
        return next(
            (each for each in places if country_named((each, *places[each])) == country), None
        )
    return None


def unknown_place(text: str, places: Places) -> str:
    near = candidates(text, places, 3)
    listed = f"It has {', '.join([*places][:_SHOWN])}{' and more' * (len(places) > _SHOWN)}. "
    return (
        f"'{text}' is not among the study's `places`. {did_you_mean(near) or listed}"
        "Choose one of them, or add it to `places`."
    )


def expand_places(names: Iterable[str], places: Places) -> list[str]:
    """Each one's usual name, once. `all` stands for every place."""
    found: list[str] = []
    for name in names:
        if name_letters(name) == _ALL:
            found += places
        elif usual := usual_name(name, places):
            found.append(usual)
        else:
            raise InputError(f"--region: {unknown_place(name, places)}")
    return list(dict.fromkeys(found))
