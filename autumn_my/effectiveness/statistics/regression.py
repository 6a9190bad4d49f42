"""Each group against the unvaccinated in one regression, with its failures told apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, sparse
from scipy.special import expit

from autumn_my.effectiveness.reading.records import EVENTS, SIZE
from autumn_my.effectiveness.statistics import glm
from autumn_my.effectiveness.statistics.estimates import FEWEST_EVENTS, Estimate
from autumn_my.errors import InputError

LEVEL = "_level"
"""The column that numbers the groups. 0 is the unvaccinated."""
MOST_TERMS = 2_000


class Ratios(NamedTuple):
    """Effectiveness from the model's own ratio, and from the ratio of risks that it implies."""

    model: Estimate
    risk: Estimate = Estimate()


def regress(
    cells: pd.DataFrame, covariates: Sequence[str], family: glm.Family
) -> dict[int, Ratios]:
    """An estimate, or the reason for none, for each group in `cells`.

    A categorical covariate has a term for each level, `age` a quadratic, and any other a slope.
    """
    groups = [level for level in cells[LEVEL].unique() if level]
    results = dict.fromkeys(groups, _withheld("separation: a covariate decides every outcome"))
    cells = _informative(cells, covariates, family)
    levels, codes = np.unique(cells[LEVEL], return_inverse=True)
    if len(levels) < 2 or levels[0] != 0:
        return results
    design = _design(cells, codes, covariates)
    kept, is_identified = _independent_columns(design)
    if len(kept) < design.shape[1]:
        design = design[:, kept]
    events, size = cells[EVENTS].to_numpy(float), cells[SIZE].to_numpy(float)
    if (fitted := glm.fit(design, events, size, family)) is None:
        return dict.fromkeys(groups, _withheld("the regression did not converge (separation)"))
    is_overfitted = family == "binomial" and events.sum() < FEWEST_EVENTS * (len(kept) - 1)
    note = "few events for so many terms, which can exaggerate the effect" * bool(is_overfitted)
    for code, level in enumerate(levels[1:], start=1):
        if not is_identified[code]:
            results[level] = _withheld("never seen beside the unvaccinated at the same covariates")
            continue
        term = int(np.searchsorted(kept, code))
        estimate = Estimate.from_log_ratio(fitted[0][term], np.sqrt(fitted[1][term, term]), note)
        results[level] = Ratios(estimate)
        if family == "binomial" and np.isfinite(estimate.ve):
            own = codes == code
            results[level] = Ratios(estimate, _risk_ratio(design[own], size[own], term, fitted))
    return results


def _withheld(reason: str) -> Ratios:
    return Ratios(Estimate.withheld(reason))


def _informative(
    cells: pd.DataFrame, covariates: Sequence[str], family: glm.Family
) -> pd.DataFrame:
    """Without the levels in which nobody, or everybody, has the outcome.

    Their coefficients are infinite, and in that limit they say nothing about the others.
    """
    factors = [LEVEL, *(name for name in covariates if _has_levels(cells[name]))]
    while True:
        is_useful = np.ones(len(cells), bool)
        for name in factors:
            codes = pd.factorize(cells[name])[0]
            events, size = (np.bincount(codes, cells[column]) for column in (EVENTS, SIZE))
            is_useful &= ((events > 0) & ((events < size) | (family == "poisson")))[codes]
        if is_useful.all():
            return cells
        cells = cells[is_useful]


def _has_levels(column: pd.Series) -> bool:
    return column.dtype == "category" or column.nunique() <= 2


def _design(cells: pd.DataFrame, groups: np.ndarray, covariates: Sequence[str]) -> sparse.csr_array:
    """Columns: the intercept, each group but the unvaccinated, and the covariates' terms."""
    values = [np.ones(len(cells), "float32"), (groups > 0).astype("float32")]
    positions = [np.zeros(len(cells), "int32"), groups.astype("int32")]
    width = int(groups.max()) + 1
    for name in covariates:
        column = cells[name]
        if _has_levels(column):
            codes = pd.factorize(column)[0].astype("int32")
            values.append((codes > 0).astype("float32"))
            positions.append(width - 1 + codes)
            width += int(codes.max())
        else:
            numbers = column.to_numpy().astype(float)
            standard = (numbers - numbers.mean()) / numbers.std()
            for power in (1, 2) if name == "age" else (1,):
                values.append(standard**power)
                positions.append(np.full(len(cells), width, "int32"))
                width += 1
        if width > MOST_TERMS:
            raise InputError(
                f"--adjust {name}: makes more than {MOST_TERMS:,} terms. Group its values."
            )
    starts = np.arange(len(cells) + 1, dtype="int32") * len(values)
    entries = (np.stack(values, 1, dtype=float).ravel(), np.stack(positions, 1).ravel(), starts)
    design = sparse.csr_array(entries, shape=(len(cells), width))
    design.eliminate_zeros()
    return design


def _independent_columns(design: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """A full-rank choice of columns, and which columns no mixture of others can stand in for."""
    gram = (design.T @ design).toarray()
    scale = np.sqrt(np.diag(gram))
    null = linalg.null_space(gram / np.outer(scale, scale), rcond=1e-11)
    # The intercept is never the one to go: any dependency that has it has another column too.
    spare = 1 + linalg.qr(null[1:].T, pivoting=True)[2][: null.shape[1]] if null.size else []
    return np.setdiff1d(np.arange(len(gram)), spare), np.linalg.norm(null, axis=1) < 1e-6


def _risk_ratio(design: sparse.csr_array, size: np.ndarray, term: int, fitted: glm.Fit) -> Estimate:
    """A group's fitted events over those it would have had unvaccinated, by the delta method."""
    coefficients, covariance = fitted
    log_odds = design @ coefficients
    logs, gradients = [], []
    for risk in (expit(log_odds), expit(log_odds - coefficients[term])):
        logs.append(np.log(size @ risk))
        gradients.append(design.T @ (size * risk * (1 - risk)) / (size @ risk))
    gradients[1][term] = 0
    gradient = gradients[0] - gradients[1]
    return Estimate.from_log_ratio(logs[0] - logs[1], np.sqrt(gradient @ covariance @ gradient))
