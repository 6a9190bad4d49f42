"""A prior as it is written in a study's `parameters`: one family, and optional limits."""

import datetime
import math
from statistics import NormalDist
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from autumn_my.config.text.spellings import date_readings
from autumn_my.config.yaml.fields import Number, Positive, Section, as_date, as_number

FAMILIES = (
    "uniform",
    "normal",
    "log_normal",
    "half_normal",
    "log_uniform",
    "beta",
    "gamma",
    "efficacy",
)
_SMALLEST_KEPT_MASS = 1e-9


def as_number_or_date(value: Any) -> float | datetime.date:
    """A date where the value is spelt as one; otherwise a number."""
    if isinstance(value, datetime.date):
        return as_date(value)
    try:
        return as_number(value)
    except ValueError:
        if isinstance(value, str) and (date_readings(value) or value.count("-") == 2):
            return as_date(value)
        raise


NumberOrDay = Annotated[Number | datetime.date, BeforeValidator(as_number_or_date)]
# Beyond these shapes, much of the mass lies closer to an end than float64 can tell.
_BetaShape = Annotated[Number, Field(ge=0.2)]
_GammaShape = Annotated[Number, Field(ge=0.01)]
_BelowOne = Annotated[Number, Field(lt=1)]

Scale = Literal["natural", "log", "log_complement"]


class Form(NamedTuple):
    """A prior as a basic distribution on some scale, cut to the limits `low` and `high` there."""

    basis: Literal["normal", "uniform", "beta", "gamma"]
    scale: Scale
    first: float
    second: float
    low: float
    high: float


def _on_scale(value: float, scale: Scale) -> float:
    if scale == "log":
        return math.log(value) if value > 0 else -math.inf
    if scale == "log_complement":
        return -math.log1p(-value) if value < 1 else math.inf
    return value


class Prior(Section):
    """What is believed of a parameter before the data are seen. Name exactly one family."""

    uniform: tuple[NumberOrDay, NumberOrDay] | None = None
    """[lowest, highest]: two numbers or two dates."""
    normal: tuple[NumberOrDay, Positive] | None = None
    """[mean, standard deviation]. If the mean is a date, the deviation is in days."""
    log_normal: tuple[Positive, Positive] | None = None
    """[median, standard deviation of the logarithm]."""
    half_normal: Positive | None = None
    """The standard deviation of a normal about zero, of which the positive half is kept."""
    log_uniform: tuple[Positive, Positive] | None = None
    """[lowest, highest], uniform in the logarithm."""
    beta: tuple[_BetaShape, _BetaShape] | None = None
    """[a, b], with mean a / (a + b)."""
    gamma: tuple[_GammaShape, Positive] | None = None
    """[shape, rate], with mean shape / rate."""
    efficacy: tuple[_BelowOne, _BelowOne, _BelowOne] | None = None
    """[estimate, lower, upper] of a 95% interval. One minus the efficacy is log-normal."""
    min: NumberOrDay | None = None
    """Values below this are cut off."""
    max: NumberOrDay | None = None
    """Values above this are cut off."""

    @model_validator(mode="after")
    def _is_one_proper_distribution(self) -> Self:
        named = [family for family in FAMILIES if getattr(self, family) is not None]
        if len(named) != 1:
            raise ValueError(
                f"a prior names exactly one of {', '.join(FAMILIES)}; "
                f"found {' and '.join(named) or 'none'}. Write, say, {{uniform: [0, 1]}}"
            )
        if len({isinstance(place, datetime.date) for place in self._places()}) > 1:
            raise ValueError(
                "this prior mixes dates and numbers. For a date, use uniform: [first, last] or "
                "normal: [date, days], and write min and max as dates"
            )
        self.in_days(datetime.date(2020, 1, 1))._check_range()
        return self

    def _places(self) -> list[float | datetime.date]:
        """The entries that are values of the parameter. Other families stand for a number."""
        own = self.uniform or (self.normal or (0.0,))[:1]
        return [place for place in (*own, self.min, self.max) if place is not None]

    def _check_range(self) -> None:
        ends = self.uniform or self.log_uniform
        if ends and not as_number(ends[0]) < as_number(ends[1]):
            raise ValueError(
                f"{self.family} takes [lowest, highest], and the first must be below the second. "
                "To fix the parameter, write its value in place of the prior"
            )
        if self.efficacy and not self.efficacy[1] < self.efficacy[0] < self.efficacy[2]:
            raise ValueError("efficacy takes [estimate, lower, upper]: lower < estimate < upper")
        low, high = self.support
        if low >= high or _kept_mass(self.form) < _SMALLEST_KEPT_MASS:
            raise ValueError("min and max leave next to none of this prior. Widen or remove them")

    @property
    def family(self) -> str:
        return next(family for family in FAMILIES if getattr(self, family) is not None)

    @property
    def is_date(self) -> bool:
        return isinstance(self._places()[0], datetime.date)

    def in_days(self, origin: datetime.date) -> Self:
        """The same prior with each date as days since `origin`."""

        def days(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(days, value))
            return float((value - origin).days) if isinstance(value, datetime.date) else value

        if not self.is_date:
            return self
        return self.model_copy(update={key: days(value) for key, value in self if value})

    @property
    def support(self) -> tuple[float, float]:
        """The lowest and highest values that it allows. Dates must be in days."""
        natural = {"normal": (-math.inf, math.inf), "beta": (0, 1), "efficacy": (-math.inf, 1)}
        low: Any
        high: Any
        low, high = self.uniform or self.log_uniform or natural.get(self.family, (0, math.inf))
        return (
            float(low if self.min is None else max(low, as_number(self.min))),
            float(high if self.max is None else min(high, as_number(self.max))),
        )

    @property
    def form(self) -> Form:
        """Eight families as four. Dates must be in days."""
        scale: Scale = "log" if self.log_normal or self.log_uniform else "natural"
        scale = "log_complement" if self.efficacy else scale
        low, high = (_on_scale(end, scale) for end in self.support)
        if self.uniform or self.log_uniform:
            return Form("uniform", scale, low, high, low, high)
        if self.beta:
            return Form("beta", scale, *self.beta, low, high)
        if self.gamma:
            return Form("gamma", scale, *self.gamma, low, high)
        if self.efficacy:
            centre, lower, upper = (_on_scale(value, scale) for value in self.efficacy)
            spread = (upper - lower) / (2 * NormalDist().inv_cdf(0.975))
            return Form("normal", scale, centre, spread, low, high)
        mean, deviation = self.normal or self.log_normal or (0.0, self.half_normal)
        centre = _on_scale(as_number(mean), scale)
        return Form("normal", scale, centre, as_number(deviation), low, high)

    def quantile(self, level: float) -> float:
        """The value below which this share of it lies. Dates must be in days."""
        form = self.form
        below = _mass_below(form, form.low) + level * _kept_mass(form)
        value = _with_mass_below(form, below)
        if form.scale == "natural":
            return value
        return math.exp(value) if form.scale == "log" else -math.expm1(-value)

    def __str__(self) -> str:
        def spelt(value: Any) -> str:
            if isinstance(value, tuple):
                return ", ".join(map(spelt, value))
            return str(value) if isinstance(value, datetime.date) else f"{value:g}"

        limits = (("≥", self.min), ("≤", self.max))
        cuts = "".join(f", {sign} {spelt(end)}" for sign, end in limits if end is not None)
        return f"{self.family}({spelt(getattr(self, self.family))}){cuts}"


def _kept_mass(form: Form) -> float:
    return _mass_below(form, form.high) - _mass_below(form, form.low)


def _mass_below(form: Form, value: float) -> float:
    if form.basis == "uniform":
        return (value - form.first) / (form.second - form.first)
    if form.basis == "normal":
        return NormalDist(form.first, form.second).cdf(value)
    from scipy.special import betainc, gammainc

    if form.basis == "beta":
        return float(betainc(form.first, form.second, value))
    return float(gammainc(form.first, form.second * value))


def _with_mass_below(form: Form, mass: float) -> float:
    if form.basis == "uniform":
        return form.first + mass * (form.second - form.first)
    if form.basis == "normal":
        return NormalDist(form.first, form.second).inv_cdf(mass)
    from scipy.special import betaincinv, gammaincinv

    if form.basis == "beta":
        return float(betaincinv(form.first, form.second, mass))
    return float(gammaincinv(form.first, mass) / form.second)
