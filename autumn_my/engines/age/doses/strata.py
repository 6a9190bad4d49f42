"""The study's vaccination strata, with those that boosters and other products add."""

from collections.abc import Mapping
from typing import NamedTuple

from autumn_my.config.blocks.vaccines import Vaccination
from autumn_my.engines.age.doses.supplies import BOOSTER_DOSE
from autumn_my.model.structure import Route, Waning

_BOOSTED = 3


class RouteKey(NamedTuple):
    """Products and intervals are numbered within each scenario, and 0 is the usual one."""

    dose: int
    product: int = 0
    interval: int = 0

    @property
    def following(self) -> "RouteKey":
        return RouteKey(self.dose + 1, self.product)


class _Status(NamedTuple):
    like: int
    """The study's stratum whose protection it has."""
    brands_like: int
    doses: int


class _Link(NamedTuple):
    source: int
    target: int
    like: int
    """The study's waning whose days it has, or -1 for none."""


def study_wanings(vaccination: Vaccination) -> list[Waning]:
    place = vaccination.names.index
    return [
        Waning(place(source), place(name))
        for name, stratum in vaccination.strata.items()
        if stratum.dose is None
        for source in dict.fromkeys(vaccination.sources_of(name))
    ]


def dose_delay(vaccination: Vaccination, dose: int) -> int:
    """A booster has that of the study's last dose."""
    delays = [each.delay_days for each in vaccination.strata.values() if each.dose]
    return delays[min(dose, len(delays)) - 1] if delays else 0


class Strata:
    """Each stratum is a product and a status. The study's own come first, in its order."""

    def __init__(
        self, vaccination: Vaccination, has_next: Mapping[RouteKey, bool], boosters_wane: bool
    ) -> None:
        self._vaccination, names = vaccination, vaccination.names
        self._statuses = [_Status(i, i, vaccination.last_dose(n)) for i, n in enumerate(names)]
        self._links = [
            _Link(w.source, w.target, i) for i, w in enumerate(study_wanings(vaccination))
        ]
        self._entered = {s.dose: names.index(n) for n, s in vaccination.strata.items() if s.dose}
        self._last_dose = max(self._entered, default=0)
        self.keys = sorted(has_next)
        self._add_boosters(any(key.dose == BOOSTER_DOSE for key in self.keys), boosters_wane)

        strata = {(0, status) for status in range(len(self._statuses))}
        for key in self.keys:
            strata |= {(key.product, each) for each in self._chain(self._entered[key.dose])}
        self._strata = sorted(strata)
        self.products = [product for product, _ in self._strata]
        statuses = [self._statuses[status] for _, status in self._strata]
        self.like = [status.like for status in statuses]
        self.brands_like = [status.brands_like for status in statuses]
        self.doses = [status.doses for status in statuses]
        self.routes = tuple(self._route(key, has_next[key]) for key in self.keys)

        links = [(p, link) for link in self._links for p, s in self._strata if s == link.source]
        place = self._strata.index
        self.wanings = tuple(Waning(place((p, k.source)), place((p, k.target))) for p, k in links)
        self.waning_like = [link.like for _, link in links]
        self.is_booster_waning = [k.source == self._entered.get(BOOSTER_DOSE) for _, k in links]

    def _chain(self, status: int) -> list[int]:
        """A status and all that it wanes into, in order."""
        onward = (self._chain(link.target) for link in self._links if link.source == status)
        return sorted({status}.union(*onward))

    def _add_boosters(self, are_given: bool, wane: bool) -> None:
        if self._last_dose == _BOOSTED:
            boosted = self._entered[BOOSTER_DOSE] = self._entered[_BOOSTED]
            if wane and len(self._chain(boosted)) == 1:
                self._links.append(_Link(boosted, len(self._statuses), -1))
                self._statuses.append(_Status(self._chain(self._entered[2])[-1], boosted, _BOOSTED))
        elif are_given:
            # Copies of the last dose's strata, so that boosters can wane at their own pace.
            chain = self._chain(self._entered[self._last_dose])
            copy = {status: len(self._statuses) + place for place, status in enumerate(chain)}
            self._entered[BOOSTER_DOSE] = copy[chain[0]]
            self._statuses += [_Status(status, status, _BOOSTED) for status in chain]
            self._links += [
                _Link(copy[link.source], copy[link.target], link.like)
                for link in self._links
                if link.source in copy
            ]

    def _route(self, key: RouteKey, has_next: bool) -> Route:
        vaccination, entered = self._vaccination, self._entered[key.dose]
        had = None
        if key.dose == BOOSTER_DOSE:
            sources = self._with_doses(min(self._last_dose, 2))
        else:
            names = vaccination.sources_of(vaccination.names[entered])
            statuses = set(map(vaccination.names.index, names))
            sources = tuple(i for i, (_, status) in enumerate(self._strata) if status in statuses)
            had = tuple(each for each in self._with_doses(key.dose) if each not in sources)
        target = self._strata.index((key.product, entered))
        following = self.keys.index(key.following) if has_next else None
        return Route(min(key.dose, self._last_dose) - 1, sources, target, had, following)

    def _with_doses(self, least: int) -> tuple[int, ...]:
        return tuple(place for place, doses in enumerate(self.doses) if doses >= least)
