"""What the age-stratified model is given: parameters, and fixed tables."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Float

import autumn_my.compiling  # noqa: F401  (float64)

LOCATIONS = ("home", "work", "other_locations", "school")
ASYMPTOMATIC, UNDETECTED, ISOLATED, WARD, ICU = range(5)
AGE_BANDS = 16

Scalar = Float[Array, ""]
ByAge = Float[Array, " age"]
ByStrain = Float[Array, " strain"]
ByGroup = Float[Array, "strain stratum age"]
ByClass = Float[Array, "clinical strain stratum age"]


def classes(*members: int) -> np.ndarray:
    """1 for these clinical classes and 0 for the rest, shaped to multiply a `ByClass`."""
    return np.isin(np.arange(5), members).astype(float)[:, None, None, None]


class Strains(NamedTuple):
    transmissibility: ByStrain
    incubation: ByStrain
    active: ByStrain
    stays: ByStrain
    symptoms: ByStrain
    hospital: ByStrain
    icu: ByStrain
    death: ByStrain
    seed_start: ByStrain
    seed_days: ByStrain
    seed_daily: ByStrain
    seed_per_million: ByStrain
    """1 if seeds are counted per million people, and 0 if in each age band."""


class Stays(NamedTuple):
    before_ward: Scalar
    ward: Scalar
    before_icu: Scalar
    icu: Scalar
    ward_share_before_icu: Scalar


class Vaccines(NamedTuple):
    """Outcomes are infection, symptoms, admission and death."""

    efficacy: Float[Array, "brand outcome strain stratum"]
    among_cases: Float[Array, "brand outcome strain stratum"]
    """1 where an efficacy is among cases, and 0 where it is overall."""
    infection_share: Float[Array, "brand stratum"]
    own_brand: Float[Array, "brand stratum"]
    """1 for the brand of a stratum that has its own. Any other stratum has the recorded mix."""
    escape: Float[Array, "strain stratum"]
    """The share of the efficacy against infection that is lost."""
    waning_days: Float[Array, " waning"]
    severity_power: Scalar
    unreached: Scalar


class Walk(NamedTuple):
    steps: Float[Array, " step"]
    """Standard normal, as are those that are `onward`."""
    knots: Float[Array, " step+1"]
    sd: Scalar
    momentum: Scalar
    return_days: Scalar | None
    last_day: Scalar
    every: Scalar
    offset: Scalar
    """Added to the logarithm, so that a walk with new values goes on from where it was."""
    offset_day: Scalar
    """From then on the offset fades over `return_days`, as the rest of the logarithm does."""
    onward: "Onward | None" = None


class Onward(NamedTuple):
    """How a walk goes on where nothing was observed."""

    first_day: Scalar
    steps: Float[Array, " week"]


class AgeCurve(NamedTuple):
    steps: Float[Array, " step"]
    """Standard normal."""
    sd: Scalar
    basis: Float[Array, "age step"]


class Response(NamedTuple):
    threshold: Scalar
    strength: Scalar
    lag_days: Scalar
    fatigue: Scalar
    fatigue_days: Scalar


class Season(NamedTuple):
    amplitude: Scalar
    peak: Scalar


class Seasons(NamedTuple):
    """The traits are transmissibility, immunity, severity and timing."""

    every: Scalar
    sd: Float[Array, " trait"]
    steps: Float[Array, "trait season"]
    """How far each season is from the usual one, in units of `sd`."""
    curve: "SharedCurve | None"


class SharedCurve(NamedTuple):
    steps: Float[Array, " step"]
    """Standard normal, and evenly spaced."""
    sd: Scalar


class Parameters(NamedTuple):
    """Everything that can be fitted. The study's keys of the same names describe them."""

    contact_rate: Scalar
    incubation_days: Scalar
    active_days: Scalar
    asymptomatic_infectiousness: Scalar
    isolated_infectiousness: Scalar
    symptomatic_adjuster: Scalar
    hospital_adjuster: Scalar
    ifr_adjuster: Scalar
    icu_share: Scalar
    detection_at_reference: Scalar
    microdistancing: Scalar
    initially_infected: Scalar
    initially_immune: Scalar
    earlier_cases: Scalar | None
    reported_deaths: Scalar | None
    immunity_days: Scalar
    reinfection_admission_risk: Scalar
    overflow_death: Scalar | None
    mobility_power: Scalar | None
    """None for the square."""
    response: Response | None
    season: Season | None
    seasons: Seasons | None
    stays: Stays
    strains: Strains
    immune_escape: Float[Array, "strain past_strain"]
    vaccines: Vaccines
    walks: dict[str, Walk]
    age_curves: dict[str, AgeCurve]


class Tables(NamedTuple):
    """What is neither fitted nor dated."""

    population: ByAge
    contacts: Float[Array, "location age contact_age"]
    """Daily contacts that one person of `age` has with people of `contact_age`."""
    susceptibility: ByAge
    symptomatic: ByAge
    hospitalised: ByAge
    fatality: ByAge
    fatality_over_80: Scalar
    share_over_80: ByAge
    initial_unit: Scalar
    reference_tests: Scalar
    """Per day, in the whole region."""
    parts: Float[Array, "part age"]
    """The share of each band in each of the parts that age limits divide it into."""
    microdistancing_midpoint: Scalar
    microdistancing_rate: Scalar
