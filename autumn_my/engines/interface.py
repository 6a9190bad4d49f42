"""What calibration, scenarios and sensitivity need from a model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from jax.tree_util import Partial

from autumn_my.config.scenario import Scenario
from autumn_my.inputs.data import Kind

Draws = Mapping[str, np.ndarray]
"""Every parameter's values by draw, with dates as days since the start."""


class Output(NamedTuple):
    """A daily output. Over a longer period a flow is summed, and the others are averaged."""

    kind: Kind
    units: str
    label: str


class Engine(Protocol):
    """A study's model with its inputs in hand. It can be pickled, and reads no files."""

    dates: pd.DatetimeIndex
    """From the day after the study's start to its end."""
    outputs: dict[str, Output]
    outputs_by_age: dict[str, Output]
    """Named `*_by_age`, over the whole run. A model without ages has none."""
    notices: tuple[str, ...]
    """What every result of this model must say of its assumptions."""

    def history(self, outputs: tuple[str, ...], days: int) -> Partial:
        """The baseline's first days as a differentiable function of the parameters by name.

        Every output is NaN where the solve failed.
        """

    def project(
        self,
        values: Draws,
        scenarios: Sequence[Scenario],
        outputs: Sequence[str] | None = None,
        days: int | None = None,
    ) -> Iterator[dict[str, np.ndarray]]:
        """Each scenario's outputs on (draw, day), or on (draw, age) if named `*_by_age`.

        A value named `coverage` replaces that of the scenario's roll-outs by coverage.
        """
