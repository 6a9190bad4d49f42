"""Malaysia, its states and their unions by any usual spelling. Other places keep their names."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from autumn_my.errors import InputError, suggestion


class Region(NamedTuple):
    name: str
    iso: str
    """The ISO 3166 code, a union's codes joined by +, or "" outside Malaysia."""
    slug: str
    """The name as a folder."""
    is_national: bool
    """Whether this is the whole of Malaysia."""

    @property
    def is_state(self) -> bool:
        """Whether this is one of Malaysia's states and federal territories."""
        return self.is_subnational and not self.is_union

    @property
    def is_union(self) -> bool:
        return "+" in self.iso

    @property
    def is_subnational(self) -> bool:
        """Whether this is a Malaysian state or a union of them."""
        return self.iso.startswith("MY-")

    @property
    def states(self) -> frozenset["Region"]:
        """The Malaysian states that make it up."""
        codes = self.iso.split("+")
        return frozenset(each for each in STATES if self.is_national or each.iso in codes)


_SPELLINGS = {
    "MY": ("Malaysia", "MYS"),
    "MY-01": ("Johor", "Johore", "Johor Darul Takzim", "Johor Darul Ta'zim"),
    "MY-02": ("Kedah", "Kedah Darul Aman"),
    "MY-03": ("Kelantan", "Kelantan Darul Naim"),
    "MY-04": ("Melaka", "Malacca", "Malaka"),
    "MY-05": ("Negeri Sembilan", "Negri Sembilan", "N. Sembilan", "N9", "NS"),
    "MY-06": ("Pahang", "Pahang Darul Makmur"),
    "MY-07": ("Penang", "Pulau Pinang", "P. Pinang", "Pinang"),
    "MY-08": ("Perak", "Perak Darul Ridzuan"),
    "MY-09": ("Perlis", "Perlis Indera Kayangan"),
    "MY-10": ("Selangor", "Selangor Darul Ehsan"),
    "MY-11": ("Terengganu", "Trengganu", "Terengganu Darul Iman"),
    "MY-12": ("Sabah",),
    "MY-13": ("Sarawak",),
    "MY-14": ("Kuala Lumpur", "KL", "WPKL", "K. Lumpur"),
    "MY-15": ("Labuan",),
    "MY-16": ("Putrajaya",),
}
_TITLES = (
    r"\b(w p|wp|f t|ft|wilayah persekutuan|federal territory( of)?|state( of)?|darul khusus)\b"
)


def _words(text: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain.casefold())


def _key(text: str) -> str:
    return re.sub(_TITLES, "", " ".join(_words(text))).replace(" ", "")


_KNOWN = {
    _key(spelling): Region(names[0], iso, "-".join(_words(names[0])), iso == "MY")
    for iso, names in _SPELLINGS.items()
    for spelling in (*names, iso, iso.replace("-0", "-"))
}
MALAYSIA = _KNOWN["my"]
STATES = tuple(dict.fromkeys(region for region in _KNOWN.values() if region.is_state))
KLANG_VALLEY = Region("Klang Valley", "MY-10+MY-14+MY-16", "klang-valley", False)
_KNOWN |= dict.fromkeys(map(_key, (KLANG_VALLEY.name, "Lembah Klang")), KLANG_VALLEY)
# The ministry reported these two together at first.
_CAPITALS = Region("Kuala Lumpur + Putrajaya", "MY-14+MY-16", "kuala-lumpur-putrajaya", False)
_KNOWN |= {
    _key(f"{city} {joint} Putrajaya"): _CAPITALS
    for city in ("Kuala Lumpur", "KL")
    for joint in ("&", "and", "dan")
}
NAMED = (MALAYSIA, *STATES, KLANG_VALLEY)


def resolve_region(text: str) -> Region:
    """Any text is some region, since labels in files pass here too. See `union_problem`."""
    if known := _KNOWN.get(_key(text)):
        return known
    if _is_meant_as_union(text) and not union_problem(text):
        return _union({state for part in text.split("+") for state in _KNOWN[_key(part)].states})
    return Region(" ".join(text.split()), "", "-".join(_words(text))[:100] or "region", False)


def _is_meant_as_union(text: str) -> bool:
    """Abbreviations alone do not show it: NS + NB is in Canada."""
    keys = [_key(part) for part in text.split("+")]
    has_state = any(len(key) > 2 and key in _KNOWN and _KNOWN[key].is_subnational for key in keys)
    return len(keys) > 1 and (has_state or all(key in _KNOWN for key in keys))


def union_problem(text: str) -> str:
    """Why Malaysian names joined by + make no region, or nothing."""
    if not _is_meant_as_union(text):
        return ""
    members: list[Region] = []
    for part in map(str.strip, text.split("+")):
        if not part:
            return f"'{text}' has a + with no state beside it. Name the state, or remove the +."
        if (member := _KNOWN.get(_key(part))) is None:
            hint = suggestion(part, [each.name for each in NAMED if each.is_subnational])
            return (
                f"'{part}' in '{text}' is not a Malaysian state. {hint} A place that reaches "
                "beyond Malaysia needs a name without a +."
            )
        for other in members:
            if other == member:
                return f"'{text}' has {member.name} twice. Remove one."
            if other.states & member.states:
                inner, outer = sorted((other, member), key=lambda each: len(each.states))
                return f"in '{text}', {inner.name} is already part of {outer.name}. Remove one."
        members.append(member)
    return ""


def _union(states: set[Region]) -> Region:
    if states == MALAYSIA.states:
        return MALAYSIA
    has_valley = states >= KLANG_VALLEY.states
    parts = states - KLANG_VALLEY.states | {KLANG_VALLEY} if has_valley else states
    name = " + ".join(sorted(each.name for each in parts))
    iso = "+".join(sorted(each.iso for each in states))
    return Region(name, iso, "-".join(_words(name)), False)


def covering_parts(region: Region, offered: Iterable[Region]) -> set[Region]:
    """Those of a file's places that make up the most of a region, with no state counted twice.

    The region itself comes first. A union inside it is taken only for want of some of its states.
    """
    places = set(offered)
    if region in places:
        return {region}
    inside = {each for each in places if each.is_subnational and each.states <= region.states}
    chosen = {each for each in inside if each.is_state}
    for union in sorted(inside - chosen, key=lambda each: (-len(each.states), each.name)):
        replaced = {each for each in chosen if each.states & union.states}
        if _states_in(replaced) < union.states:
            chosen = chosen - replaced | {union}
    return chosen


def lacking_states(region: Region, parts: Iterable[Region]) -> list[str]:
    return sorted(each.name for each in region.states - _states_in(parts))


def _states_in(parts: Iterable[Region]) -> set[Region]:
    return {state for part in parts for state in part.states}


def expand_regions(names: Iterable[str]) -> list[str]:
    """Each region's usual name, once. `all` stands for the 16 states and territories."""
    regions: dict[str, str] = {}
    for name in names:
        if problem := union_problem(name):
            raise InputError(f"--region: {problem}")
        for region in STATES if _key(name) == "all" else [resolve_region(name)]:
            regions.setdefault(region.slug, region.name)
    return list(regions.values())
