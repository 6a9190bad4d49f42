"""Fitting shears to points on a ridge, each with the Gaussian draw that it stands for."""

from typing import NamedTuple

import numpy as np

from autumn_my.inference.adaptation.transport_map import Draws, Shear

_UNITS = 32
_DECAY = 15.0
_STEPS = 800


class Network(NamedTuple):
    """For the axes from `first` to `last`, given the wider ones in the priors' units."""

    first: int
    last: int
    scale: np.ndarray
    weights: np.ndarray

    def layers(self, weights: np.ndarray) -> list[np.ndarray]:
        inputs, outputs = self.first + 1, self.last - self.first
        shapes = ((inputs, _UNITS), (_UNITS, outputs), (inputs, outputs))
        pieces = np.split(weights, np.cumsum([rows * columns for rows, columns in shapes])[:-1])
        return [piece.reshape(shape) for piece, shape in zip(pieces, shapes, strict=True)]

    def shear(self, centre: np.ndarray, spread: np.ndarray) -> Shear:
        inward, outward, linear = self.layers(self.weights)
        wider = spread[:, : self.first] / np.linalg.norm(spread[:, : self.first], axis=0)
        inputs = np.block([[wider, np.zeros((len(centre), 1))], [-centre @ wider, 1]])
        moves = (spread[:, self.first : self.last] * self.scale).T
        return Shear(inputs @ inward, outward @ moves, inputs @ linear @ moves)


def untrained(first: int, last: int, offsets: Draws, random: np.random.Generator) -> Network:
    inputs, outputs = first + 1, last - first
    weights = np.concatenate(
        [
            0.05 * random.normal(size=inputs * _UNITS),
            0.1 * random.normal(size=_UNITS * outputs),
            np.zeros(inputs * outputs),
        ]
    )
    return Network(first, last, np.sqrt(np.maximum(offsets[:, first:last].std(0), 1)), weights)


def trained(network: Network, along_axes: Draws, offsets: Draws) -> Network:
    """Trained further to give these whitened `offsets`, under a pseudo-Huber loss."""
    from scipy.optimize import minimize

    # Single precision halves the time, and a poor fit could not change the posterior.
    inputs = np.column_stack([along_axes[:, : network.first], np.ones(len(offsets))])
    inputs, wanted, scale = (
        part.astype(np.float32)
        for part in (inputs, offsets[:, network.first : network.last], network.scale)
    )

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        inward, outward, linear = network.layers(weights.astype(np.float32))
        hidden = inputs @ inward
        units = np.sqrt(1 + hidden**2)
        errors = (units @ outward + inputs @ linear) * scale - wanted
        losses = np.sqrt(1 + errors**2)
        pull = errors / losses * scale
        slopes = (
            inputs.T @ (pull @ outward.T * hidden / units) + _DECAY * inward,
            units.T @ pull + _DECAY * outward,
            inputs.T @ pull,
        )
        penalty = _DECAY / 2 * ((inward**2).sum() + (outward**2).sum())
        return losses.sum(dtype=float) + penalty, np.concatenate(slopes, axis=None, dtype=float)

    options = {"maxiter": _STEPS, "ftol": 0.0}
    found = minimize(loss, network.weights, jac=True, method="L-BFGS-B", options=options)
    return network._replace(weights=found.x)
