"""The `calibration` block of a study: which sampler, and for how long."""

from typing import Annotated, Literal

from pydantic import Field

from autumn_my.config import limits
from autumn_my.config.yaml.fields import Number, Section

Sampler = Literal["metropolis", "nuts", "laplace", "importance"]


class Calibration(Section):
    """How the posterior is sampled."""

    sampler: Sampler = "metropolis"
    """`metropolis` and `nuts` are exact in the long run; `laplace` and `importance` approximate."""
    chains: Annotated[int, Field(ge=1, le=256)] = 4
    """The number of chains."""
    warmup: Annotated[int, Field(ge=0, le=limits.DRAWS)] | None = None
    """Iterations per chain that tune the sampler and are dropped. The default suits the sampler."""
    draws: Annotated[int, Field(ge=1, le=limits.DRAWS)] | None = None
    """Exactly this many draws per chain. Without it, sampling goes on until converged."""
    min_draws: Annotated[int, Field(ge=1, le=limits.DRAWS)] | None = None
    """Draws per chain before convergence is first checked: 2,000 by default, or 150 for NUTS."""
    max_draws: Annotated[int, Field(ge=1, le=limits.DRAWS)] | None = None
    """Draws per chain at which an unconverged run stops: 100,000 by default, or 4,000 for NUTS."""
    starts: Annotated[int, Field(ge=1, le=1000)] = 4
    """Starting points of the search for the posterior's mode, from which every sampler sets out."""
    straighten: bool = True
    """Learn coordinates that straighten curved ridges. Without them, Metropolis is plain Haario."""
    target_acceptance: Annotated[Number, Field(gt=0, lt=1)] = 0.9
    """The acceptance rate that NUTS tunes its step for. Raise it if there are divergences."""
