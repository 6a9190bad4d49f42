"""Vaccination strata, and the vaccine files that say how well each brand protects."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from autumn_my.config import limits
from autumn_my.config.blocks.priors import Prior
from autumn_my.config.blocks.quantities import (
    DurationQuantity,
    NonNegativeQuantity,
    ShareQuantity,
)
from autumn_my.config.yaml.fields import Document, NonNegative, Number, Section

UNVACCINATED = "unvaccinated"
OUTCOMES = ("symptoms", "icu", "death")
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]
Dose = Annotated[int, Field(ge=1, le=3)]


def number_or_prior(written: Any) -> str:
    return "prior" if isinstance(written, dict | Prior) else "number"


Efficacy = Annotated[
    Annotated[Annotated[Number, Field(le=1)], Tag("number")] | Annotated[Prior, Tag("prior")],
    Discriminator(number_or_prior),
]


class Effects(Section):
    """Efficacies, each 1 minus a risk ratio. An outcome not given follows the one before it."""

    infection: Efficacy | None = None
    symptoms: Efficacy | None = None
    """Overall, so including the effect on infection."""
    icu: Efficacy | None = None
    """Overall. It applies to ward stays too."""
    death: Efficacy | None = None
    """Overall."""
    symptoms_among_cases: Efficacy | None = None
    icu_among_cases: Efficacy | None = None
    death_among_cases: Efficacy | None = None
    source: str = ""

    @model_validator(mode="after")
    def _one_form_per_outcome(self) -> Self:
        given = self.given()
        for outcome in OUTCOMES:
            if outcome in given and f"{outcome}_among_cases" in given:
                raise ValueError(
                    f"give {outcome} or {outcome}_among_cases, not both (null removes an "
                    "inherited one)"
                )
        return self

    def given(self) -> dict[str, float | Prior]:
        """The efficacies that were written, by key."""
        written = {key: getattr(self, key) for key in Effects.model_fields if key != "source"}
        return {key: efficacy for key, efficacy in written.items() if efficacy is not None}


class StratumEffects(Effects):
    strains: dict[str, Effects] = Field(default_factory=dict)
    """Efficacies that differ for a strain."""


class Vaccine(Document):
    """One brand."""

    title: str = ""
    source: str = ""
    effects: dict[str, StratumEffects]
    """By vaccination stratum."""


class Stratum(Section):
    """A vaccination status, entered by a dose or by waning."""

    sources: tuple[str, ...] = Field(default=(), alias="from")
    """The strata that people come from. Default: the one listed before this."""
    dose: Dose | None = None
    """The dose that brings people here."""
    delay_days: Annotated[int, Field(ge=0, le=365)] = 0
    """Days from that dose to its protection."""
    after_days: DurationQuantity = 1.0
    """For a stratum without a dose: the mean days before people wane into it."""
    efficacy: ShareQuantity = 0.0
    """Overall efficacy against symptoms, ICU and death, in a study without vaccine files."""
    infection_share: ShareQuantity = 1.0
    """The share of `efficacy` that comes from preventing infection."""

    @model_validator(mode="after")
    def _one_way_in(self) -> Self:
        if self.dose is None and "after_days" not in self.model_fields_set:
            raise ValueError("give dose (1, 2 or 3), or after_days for a stratum reached by waning")
        return self


class Vaccination(Section):
    """The strata besides `unvaccinated`, and what they protect against."""

    strata: dict[Name, Stratum] = Field(default_factory=dict, max_length=limits.STRATA)
    effects_on: Literal["risks", "odds"] = "risks"
    """Whether the effects on symptoms, admission and death multiply risks or odds."""
    vaccines: dict[str, Vaccine] = Field(default_factory=dict)
    """By brand: a shipped vaccine's name, a file, or its content."""
    mix: dict[str, NonNegative] = Field(default_factory=dict)
    """Shares by brand where no doses are recorded. Default: equal."""
    unreached: ShareQuantity = 0.0
    """The share of each age band that no dose reaches, however many are given."""
    severity_power: NonNegativeQuantity = 1.0
    """Every risk ratio among cases is raised to this power: above 1, vaccines protect more."""

    @property
    def names(self) -> tuple[str, ...]:
        return (UNVACCINATED, *self.strata)

    def sources_of(self, stratum: str) -> tuple[str, ...]:
        return self.strata[stratum].sources or (self.names[self.names.index(stratum) - 1],)

    def last_dose(self, stratum: str) -> int:
        """The latest dose of the people in a stratum."""
        if stratum == UNVACCINATED:
            return 0
        return self.strata[stratum].dose or max(map(self.last_dose, self.sources_of(stratum)))

    def efficacies(self, brand: str, stratum: str, strain: str) -> dict[str, float | str]:
        """A brand's efficacies against a strain, as numbers or the names of their parameters."""
        effects = self.vaccines[brand].effects[stratum]
        layers = {f"{brand}_{stratum}": effects.given()}
        if strain in effects.strains:
            layers[f"{brand}_{stratum}_{strain}"] = effects.strains[strain].given()
        by_outcome = {
            key.removesuffix("_among_cases"): (
                key,
                f"{prefix}_{key}" if isinstance(efficacy, Prior) else efficacy,
            )
            for prefix, given in layers.items()
            for key, efficacy in given.items()
        }
        return dict(by_outcome.values())

    def priors(self, strains: tuple[str, ...]) -> Iterator[tuple[str, Prior]]:
        """The uncertain efficacies that act on these strains, by parameter name."""
        for brand, vaccine in self.vaccines.items():
            for stratum in (name for name in self.strata if name in vaccine.effects):
                effects = vaccine.effects[stratum]
                for strain in strains:
                    given = effects.given() | effects.strains.get(strain, Effects()).given()
                    for key, name in self.efficacies(brand, stratum, strain).items():
                        if isinstance(name, str) and isinstance(prior := given[key], Prior):
                            yield name, prior
