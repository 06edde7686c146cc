"""Bias, sensitivity and misalignment from gravity in several orientations. All is in g."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from workbench.signals.filters import lengths

FACES = ("x up", "x down", "y up", "y down", "z up", "z down")
FACE_DIRECTIONS = np.kron(np.eye(3), [[1.0], [-1.0]])
ACCURACY = 0.01  # of a bias in g, and of a sensitivity
_SAME_ORIENTATION = np.cos(np.radians(10))
_LEAST_SCATTER, _USUAL_SCATTER, _USUAL_WEIGHT = 0.0015, 0.002, 3
_USUAL_SKEW = 0.01  # of two axes that should be at right angles
_VAGUE = 1.0  # a bias or sensitivity of which nothing is known
_COVERAGE = 3.0  # standard errors
_SQUARE_DEG = 0.5
_PAIRS = np.triu_indices(3, 1)


class Fit(NamedTuple):
    """calibrated = matrix @ (reading - bias)"""

    bias: np.ndarray
    matrix: np.ndarray

    def errors(self, points: np.ndarray) -> np.ndarray:
        """How much more than 1 g each point then reads."""
        return lengths((points - self.bias) @ self.matrix.T) - 1


UNCALIBRATED = Fit(np.zeros(3), np.eye(3))


def orientations(points: np.ndarray) -> np.ndarray:
    """One point for all that lie within 10°, so that a night in bed counts once."""
    sizes = lengths(points)
    plausible = np.abs(sizes - 1) < 0.5
    sizes = sizes[plausible]
    directions, found = points[plausible] / sizes[:, None], []
    while len(sizes):
        is_near = directions @ directions[0] > _SAME_ORIENTATION
        # The middle half by size leaves out a ride in a lift.
        rows = np.flatnonzero(is_near)[sizes[is_near].argsort()]
        rows = rows[len(rows) // 4 : len(rows) - len(rows) // 4]
        if len(rows) > 1:
            direction = directions[rows].mean(axis=0)
            found.append(direction / np.linalg.norm(direction) * sizes[rows].mean())
        directions, sizes = directions[~is_near], sizes[~is_near]
    return np.array(found).reshape(-1, 3)


def fit_ellipsoid(points: np.ndarray, skew: float = _USUAL_SKEW) -> Fit:
    """Skew is fitted only as far as the points tell it. Without it they would seem surer."""
    priors = _priors(skew)
    parameters = np.zeros(9)
    for _ in range(30):
        fit = _fit_of(parameters)
        slopes = _slopes(fit, points) / _USUAL_SCATTER
        pull = slopes.T @ fit.errors(points) / _USUAL_SCATTER + priors @ parameters
        step = np.linalg.solve(slopes.T @ slopes + priors, pull)
        parameters -= step * min(1.0, 0.1 / max(np.abs(step).max(), 1e-12))
        if np.abs(step).max() < 1e-7:
            break
    return _fit_of(parameters)


def scatter(fit: Fit, points: np.ndarray) -> float:
    """Of points about the ellipsoid. A few always fit well, so the usual one counts too."""
    squares = (fit.errors(points) ** 2).sum() + _USUAL_WEIGHT * _USUAL_SCATTER**2
    freedom = max(0, len(points) - 6) + _USUAL_WEIGHT
    return max(_LEAST_SCATTER, float(np.sqrt(squares / freedom)))


def margins(fit: Fit, points: np.ndarray, scatter_g: float) -> np.ndarray:
    """How far each axis's bias and sensitivity may be off, in two rows."""
    slopes = _slopes(fit, points) / scatter_g
    variances = np.diag(np.linalg.inv(slopes.T @ slopes + _priors(_USUAL_SKEW)))
    return _COVERAGE * np.sqrt(variances[:6]).reshape(2, 3)


def faces_wanted(points: np.ndarray, scatter_g: float) -> list[str]:
    """The fewest ways to lay the sensor that would make the fit sure. None, if no six would."""

    def worst(faces: list[int]) -> float:
        more = np.vstack([points, FACE_DIRECTIONS[faces]])
        return float(margins(UNCALIBRATED, more, scatter_g).max())

    faces = list(range(len(FACES)))
    if worst(faces) > ACCURACY:
        return []
    while len(faces) > 1:
        fewer = min(([f for f in faces if f != spare] for spare in faces), key=worst)
        if worst(fewer) > ACCURACY:
            break
        faces = fewer
    return [FACES[face] for face in faces]


def left_out_errors(points: np.ndarray, most: int = 60) -> np.ndarray:
    """Each point's error under a fit to the others. Many are left out several at a time."""
    folds, errors = np.arange(len(points)) % most, np.empty(len(points))
    for fold in np.unique(folds):
        errors[folds == fold] = fit_ellipsoid(points[folds != fold]).errors(points[folds == fold])
    return errors


def nearest_faces(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point the index of a face, and the degrees by which it misses it."""
    cosines = points @ FACE_DIRECTIONS.T / np.maximum(lengths(points), 1e-9)[:, None]
    return cosines.argmax(axis=1), np.degrees(np.arccos(np.clip(cosines.max(axis=1), -1, 1)))


def fit_positions(points: np.ndarray) -> tuple[Fit, float | None]:
    """From a point for each face, in their order.

    A tilt looks like misalignment. Opposite faces show it, by not being opposite. Then only the
    size of gravity is used, and the tilt in degrees is returned too.
    """
    round_fit = fit_ellipsoid(points, skew=1e-6)
    level = (points - round_fit.bias) @ round_fit.matrix.T
    lopsided = (level[::2] + level[1::2]) / 2
    tilt_deg = float(np.degrees(lengths(lopsided).max()))
    if tilt_deg > _SQUARE_DEG:
        return round_fit, tilt_deg
    matrix = np.linalg.inv((points[::2] - points[1::2]).T / 2)
    return Fit(round_fit.bias, matrix), None


def _priors(skew: float) -> np.ndarray:
    return np.diag(np.repeat([_VAGUE, _VAGUE, skew], 3) ** -2.0)


def _fit_of(parameters: np.ndarray) -> Fit:
    skew = np.zeros((3, 3))
    skew[_PAIRS] = parameters[6:]
    return Fit(parameters[:3].copy(), (np.eye(3) + skew + skew.T) * np.exp(parameters[3:6]))


def _slopes(fit: Fit, points: np.ndarray) -> np.ndarray:
    """Of each point's size, by the three biases, sensitivities and skews."""
    centred = points - fit.bias
    scaled, calibrated = centred * np.diag(fit.matrix), centred @ fit.matrix.T
    outward = calibrated / np.maximum(lengths(calibrated), 1e-9)[:, None]
    first, second = _PAIRS
    by_skew = outward[:, first] * scaled[:, second] + outward[:, second] * scaled[:, first]
    return np.hstack([-outward @ fit.matrix, outward @ fit.matrix * centred, by_skew])
