"""Whether chains have converged, and whether a posterior presses against its prior."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

MAX_R_HAT = 1.01
MIN_BULK_SIZE = 400
MAX_DIVERGENT_SHARE = 0.01

ChainDraws = Float[np.ndarray, "chain draw parameter"]


class Convergence(NamedTuple):
    """By parameter. NaN where the draws are too few, or never moved."""

    r_hat: np.ndarray
    ess_bulk: np.ndarray

    @property
    def reached(self) -> bool:
        return bool(np.all(self.r_hat <= MAX_R_HAT) and np.all(self.ess_bulk >= MIN_BULK_SIZE))

    @property
    def shortfall(self) -> float:
        """About how many times as long the chains must be. R-hat − 1 falls as one over that."""
        ratios = np.append((self.r_hat - 1) / (MAX_R_HAT - 1), MIN_BULK_SIZE / self.ess_bulk)
        return float(np.nan_to_num(ratios, nan=1.0).max())

    def shortfalls(self, names: Sequence[str]) -> list[str]:
        if np.isnan(self.r_hat + self.ess_bulk).any():
            return ["the chains are too short, or too stuck, to compute R-hat"]
        worst, fewest = int(self.r_hat.argmax()), int(self.ess_bulk.argmin())
        found = []
        if self.r_hat[worst] > MAX_R_HAT:
            found.append(
                f"R-hat is {self.r_hat[worst]:.4g} for {names[worst]} (needs {MAX_R_HAT} or less)"
            )
        if self.ess_bulk[fewest] < MIN_BULK_SIZE:
            found.append(
                f"the bulk effective sample size is {int(self.ess_bulk[fewest])} for "
                f"{names[fewest]} (needs {MIN_BULK_SIZE} or more)"
            )
        return found


def convergence(draws: ChainDraws) -> Convergence:
    """Rank-normalised split R-hat and bulk effective size. A lone chain is compared in halves."""
    half = draws.shape[1] // 2
    compared = draws if len(draws) > 1 else np.stack([draws[0, :half], draws[0, half : 2 * half]])
    return Convergence(_statistic("rhat", compared), _statistic("ess", draws, method="bulk"))


def tail_size(draws: ChainDraws) -> np.ndarray:
    """The effective sample size of the 5% and 95% quantiles, whichever is less."""
    return _statistic("ess", draws, method="tail", prob=(0.05, 0.95))


def _statistic(name: str, draws: ChainDraws, **options: object) -> np.ndarray:
    from arviz_stats.base import array_stats

    if draws.shape[1] < 4:
        return np.full(draws.shape[2], np.nan)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        values = getattr(array_stats, name)(draws, chain_axis=0, draw_axis=1, **options)
    return np.where(np.ptp(draws, axis=(0, 1)) > 0, values, np.nan)


def piled_side(posterior: np.ndarray, prior: np.ndarray, bounds: tuple[float, float]) -> int:
    """-1 or 1 if the posterior presses against the prior's lower or upper end, otherwise 0.

    At a bound: the nearest tenth of the posterior's reach holds over a fifth of its draws, and
    twice what the prior puts there. With no bound: its median is in the prior's outer 0.5%.
    """
    for side, bound in zip((-1, 1), bounds, strict=True):
        outward, prior_outward = side * posterior.ravel(), side * prior.ravel()
        if np.isfinite(bound):
            edge = 0.9 * side * bound + 0.1 * np.quantile(outward, 0.025)
            piled = np.mean(outward > edge) > max(0.2, 2 * np.mean(prior_outward > edge))
        else:
            piled = np.median(outward) > np.quantile(prior_outward, 0.995)
        if piled:
            return side
    return 0
