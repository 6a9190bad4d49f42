"""A vaccination programme from step to step: doses arrive, find people, wait, or lapse."""

from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from autumn_my.model.drivers import Drivers, Offers
from autumn_my.model.dynamics import State
from autumn_my.model.parameters import Scalar, Vaccines
from autumn_my.model.severity import larger, smaller
from autumn_my.model.structure import Structure
from autumn_my.model.vaccination import intervals
from autumn_my.model.vaccination.dose_sharing import Queue, Stock, left_over, share_out
from autumn_my.model.vaccination.strata import (
    NOBODY,
    ByPart,
    ByStratumAndPart,
    People,
    among,
    following,
    moved,
    waned,
)

WAITING_DAYS = 28
ByRoute = Float[Array, "route age"]
Item = TypeVar("Item")


class Progress(NamedTuple):
    """What the programme carries from one step to the next, besides the people."""

    make_up: ByStratumAndPart | None
    stocks: tuple[Stock, ...]
    falling_due: tuple[Float[Array, "day part age"] | None, ...]
    """By route. There are `WAITING_DAYS` rows before the first day, and a spare one at the end."""
    given: Float[Array, "day route part age"] | None
    """For intervals. There are `longest_interval` rows before the first day."""
    lapsed: Scalar

    @property
    def unused(self) -> Scalar:
        return self.lapsed + sum(waiting.sum() for waiting in jax.tree.leaves(self.stocks))


class Programme:
    """Its days count from the first lead day."""

    def __init__(
        self, structure: Structure, vaccines: Vaccines, parts: ByPart, drivers: Drivers
    ) -> None:
        self.structure, self.vaccines, self.parts = structure, vaccines, parts
        self.offers, self.terms = drivers.offers, drivers.terms
        self.days = structure.lead_days + len(drivers.levels.tests) - 1
        if structure.longest_interval:
            self.whereabouts = intervals.whereabouts(structure, vaccines.waning_days)

    def start(self, state: State) -> tuple[State, Progress]:
        """The people at the study's start, once the doses from before it have been given."""

        def lead_day(
            both: tuple[State, Progress], day: Array
        ) -> tuple[tuple[State, Progress], None]:
            state, progress, _ = self.before_a_step(*both, day, 0.5)
            state, progress, _ = self.after_a_step(state, progress, day, 0.5)
            return (state, self.end_of_day(progress, day)), None

        start = (state, self._nothing_yet())
        if not self.structure.lead_days:
            return start
        return jax.lax.scan(lead_day, start, jnp.arange(self.structure.lead_days))[0]

    def _nothing_yet(self) -> Progress:
        structure, parts = self.structure, self.parts
        followed = {route.next_route for route in structure.routes}
        stocks = tuple(
            Stock(
                jnp.zeros_like(parts) if index in followed else None,
                jnp.zeros(offers.scheduled.shape[1:]),
                jnp.zeros(offers.pooled.shape[1:]),
            )
            for index, offers in enumerate(self.offers)
        )
        calendar = jnp.zeros((WAITING_DAYS + self.days + 1, *parts.shape))
        remembered = (structure.longest_interval + self.days, len(stocks), *parts.shape)
        return Progress(
            make_up=jnp.tile(parts, (structure.strata, 1, 1)) if len(parts) > 1 else None,
            stocks=stocks,
            falling_due=tuple(None if stock.due is None else calendar for stock in stocks),
            given=jnp.zeros(remembered) if structure.longest_interval else None,
            lapsed=jnp.zeros(()),
        )

    def before_a_step(
        self, state: State, progress: Progress, day: Array, length: float
    ) -> tuple[State, Progress, ByRoute]:
        """This share of a day's doses, and then of its waning. Also returns the doses given."""
        people, progress, doses = self._give(
            People.of(state, progress.make_up), progress, day, length
        )
        people = self._wane(people, length)
        return following(state, people), progress._replace(make_up=people.make_up), doses

    def after_a_step(
        self, state: State, progress: Progress, day: Array, length: float
    ) -> tuple[State, Progress, ByRoute]:
        """The mirror of `before_a_step`, which keeps the splitting second-order."""
        people = self._wane(People.of(state, progress.make_up), length)
        people, progress, doses = self._give(people, progress, day, length)
        return following(state, people), progress._replace(make_up=people.make_up), doses

    def _give(
        self, people: People, progress: Progress, day: Array, length: float
    ) -> tuple[People, Progress, ByRoute]:
        by_route = []
        for index in range(len(self.structure.routes)):
            people, progress, given = self._serve(index, people, progress, day, length)
            by_route.append(given.sum(0))
        doses = jnp.stack(by_route) if by_route else jnp.zeros((0, self.parts.shape[1]))
        return people, progress, doses

    def _wane(self, people: People, days: float) -> People:
        return waned(people, self.structure.wanings, self.vaccines.waning_days, days)

    def _serve(
        self, index: int, people: People, progress: Progress, day: Array, length: float
    ) -> tuple[People, Progress, ByPart]:
        route, strata = self.structure.routes[index], self.structure.strata
        offers = jax.tree.map(lambda by_day: by_day[day], self.offers[index])
        stock, calendar = progress.stocks[index], progress.falling_due[index]
        due = None if calendar is None else length * calendar[day + WAITING_DAYS]
        stock = Stock(
            jax.tree.map(jnp.add, stock.due, due),
            stock.scheduled + length * offers.scheduled,
            stock.pooled + length * offers.pooled,
        )

        living, open_share = people.living, jnp.asarray(among(route.sources, strata))
        had = among(route.had or (), strata) * living
        if self.terms[index].interval is not None:
            recent = self._recently_dosed(index, progress, stock, offers, day)
            open_share = intervals.due_share(open_share * living, recent)
            had = recent if route.had is None else had
        takers = larger((open_share * people.uninfected).sum(0), 0.0)
        unreached = self.vaccines.unreached * living.sum(0) if 0 in route.sources else 0.0
        queue = Queue(left_over(takers, unreached), living.sum(0), had.sum(0))

        stock, given, by_supply = share_out(queue, stock, offers, self.terms[index], length)
        people = moved(people, open_share * (given / larger(takers, NOBODY)), route.target)
        progress = progress._replace(stocks=_with(progress.stocks, index, stock))
        return people, self._noted(progress, index, day, given, by_supply), given

    def _recently_dosed(
        self, index: int, progress: Progress, stock: Stock, offers: Offers, day: Array
    ) -> ByStratumAndPart:
        structure, given, interval = self.structure, progress.given, self.terms[index].interval
        assert given is not None and interval is not None

        def counted() -> ByStratumAndPart:
            lately = jax.lax.dynamic_slice_in_dim(given, day + 1, structure.longest_interval)
            sources = structure.routes[index].sources
            return intervals.recently_dosed(structure, sources, lately, interval, self.whereabouts)

        # Counting costs more than the rest of the day, and matters only while doses are on offer.
        on_offer = sum(each.sum() for each in jax.tree.leaves((stock, offers.coverage_rate)))
        nobody = jnp.zeros((structure.strata, *self.parts.shape))
        return jax.lax.cond(on_offer > 0, counted, lambda: nobody)

    def _noted(
        self,
        progress: Progress,
        index: int,
        day: Array,
        given: ByPart,
        by_supply: Float[Array, "supply part age"],
    ) -> Progress:
        """With these doses remembered, and their people booked for the next."""
        if progress.given is not None:
            is_route = among((index,), len(self.offers))
            today = day + self.structure.longest_interval
            progress = progress._replace(given=_added(progress.given, today, is_route * given))
        onward = self.structure.routes[index].next_route
        if onward is None or (calendar := progress.falling_due[onward]) is None:
            return progress
        terms, spare = self.terms[index], len(calendar) - 1
        lags = jnp.concatenate([terms.coverage_lag, terms.schedule_lag, terms.pool_lag])
        rows = jnp.where(lags > 0, jnp.minimum(day + WAITING_DAYS + lags, spare), spare)
        calendar, _ = jax.lax.scan(
            lambda booked, each: (_added(booked, *each), None), calendar, (rows, by_supply)
        )
        return progress._replace(falling_due=_with(progress.falling_due, onward, calendar))

    def end_of_day(self, progress: Progress, day: Array) -> Progress:
        """The oldest doses are used first, so all that exceed the recent offers have lapsed."""
        stocks, lapsed = [], progress.lapsed
        for stock, offers, calendar in zip(
            progress.stocks, self.offers, progress.falling_due, strict=True
        ):
            due = None
            if calendar is not None:
                due = jax.lax.dynamic_slice_in_dim(calendar, day + 1, WAITING_DAYS).sum(0)
            keepable = Stock(due, offers.scheduled_keepable[day], offers.pooled_keepable[day])
            stocks.append(jax.tree.map(smaller, stock, keepable))
            lost = jax.tree.map(jnp.subtract, stock, stocks[-1])
            lapsed += sum(doses.sum() for doses in jax.tree.leaves(lost))
        return progress._replace(stocks=tuple(stocks), lapsed=lapsed)


def _with(items: tuple[Item, ...], index: int, item: Item) -> tuple[Item, ...]:
    return (*items[:index], item, *items[index + 1 :])


def _added(rows: Array, index: Array, more: Array) -> Array:
    """`rows.at[index].add` would be a scatter, which breaks up the compiled loop over days."""
    return jax.lax.dynamic_update_index_in_dim(rows, rows[index] + more, index, 0)
