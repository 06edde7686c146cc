"""What sets a recording's sensors apart from those in training, as opposed to what people do."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from workbench.plugin import Job, RecordingData, Suggestion
from workbench_plugins.shared.familiarity.glimpses import (
    Glimpses,
    glimpses_of,
    has_gravity,
    remembered,
)
from workbench_plugins.shared.windows.sensors import gyroscope_name

DEAD = "has a dead channel"
LACKING = "is missing"
SCALED = "has another gain or unit than in training"
SHIFTED = "has another offset than in training"
LEVELLED = "has another gain or offset than in training"
TURNED = "is worn another way than in training"
FLIPPED = "has an axis reversed since training"

_CONFIDENCE = 0.5
_FEWEST_GLIMPSES = 3
_MOVING_G = 0.08  # the spread that walking exceeds and fidgeting does not
_GRAVITY_FACTOR, _TURNING_FACTOR, _LIVELIER_FACTOR = 1.2, 2.4, 3.0
_WIDEST_TILT = np.radians(50)
_BETTER_FIT = 0.7  # another mounting must bring a recording this much closer to the training
_FAR_BETTER_FIT = 0.45  # where no gravity bears it out
_REVERSED_FIT = 0.85
_AGREEING = 0.3  # a correlation
_MOST_COMPARED = 40


class Oddity(NamedTuple):
    sensor: str
    cause: str  # one of the constants above

    @property
    def reason(self) -> str:
        return f"the sensor '{self.sensor}' {self.cause}"

    @property
    def is_mounting(self) -> bool:
        """If so, the sensor's sizes still hold, and only its directions do not."""
        return self.cause == TURNED


def strangeness(
    data: RecordingData, arrays: Mapping[str, np.ndarray], among: Collection[str] | None = None
) -> list[Oddity]:
    """At most one for each sensor. Sensors that the recording lacks are not mentioned."""
    known, channels = remembered(arrays)
    if not known:
        return []
    seen = glimpses_of(data, channels)
    names = [n for n in known if n in seen and len(seen[n].means) and (among is None or n in among)]
    causes = {name: _alone(seen[name], known[name], name) for name in names}
    for name in names:
        if not causes[name] and known[name].patterns.shape[1]:
            gyroscope = gyroscope_name(name)
            is_sound = causes.get(gyroscope) == ""
            of_acc, of_gyro = _in_motion(seen[name], known[name], is_sound)
            causes[name] = of_acc
            if is_sound:
                causes[gyroscope] = of_gyro
    return [Oddity(name, cause) for name, cause in causes.items() if cause]


def doubted(
    suggestions: Iterable[Suggestion], oddities: Sequence[Oddity], job: Job
) -> list[Suggestion]:
    """Tells the user of the oddities, and leaves no suggestion confident if there are any."""
    if not oddities:
        return list(suggestions)
    by_cause = {oddity.cause: oddity for oddity in reversed(oddities)}
    causes = ", and ".join(oddity.reason for oddity in list(by_cause.values())[::-1][:2])
    is_broken = oddities[0].cause in (DEAD, LACKING)
    way_on = "Check the sensor" if is_broken else "Label a little here and retrain"
    job.note(f"All suggestions are doubtful, since {causes}. {way_on}.")
    return [
        item._replace(
            start_confidence=min(item.start_confidence, _CONFIDENCE),
            end_confidence=min(item.end_confidence, _CONFIDENCE),
            reason=oddities[0].reason,
        )
        for item in suggestions
    ]


def _alone(seen: Glimpses, known: Glimpses, name: str) -> str:
    """What one sensor's own levels show."""
    # A channel that often rests in training, such as a pressure cell, may rest here throughout.
    always_varied = (known.spreads > 0).mean(axis=0) > 0.5
    stuck = (seen.spreads == 0).all(axis=0)
    if seen.spreads.shape[1] > 1 and (moving := (seen.spreads > 0).any(axis=1)).any():
        stuck = (seen.spreads[moving] == 0).mean(axis=0) > 0.2
    if (stuck & always_varied).any():
        return DEAD
    if len(seen.means) < _FEWEST_GLIMPSES:
        return ""
    if known.patterns.shape[1] and _has_gravity(known):
        # Gravity is the same for everyone, and shows best where the sensor is quietest.
        ratio = _gravity(seen) / _gravity(known)
        quiet = max(np.quantile(g.liveliness, 0.2) / _gravity(g) for g in (seen, known)) < 0.2
        limit = _GRAVITY_FACTOR if quiet else _TURNING_FACTOR
        return "" if 1 / limit < ratio < limit else LEVELLED
    if np.quantile(seen.liveliness, 0.8) > _LIVELIER_FACTOR * known.liveliness.max():
        return SCALED
    reach = np.ptp(known.means, axis=0) + 2 * known.spreads.max(axis=0)
    middle = np.median(seen.means, axis=0)
    beyond = np.maximum(middle - known.means.max(axis=0), known.means.min(axis=0) - middle)
    if "angular rate" in name:  # nobody keeps turning one way
        beyond = np.abs(middle - np.median(known.means, axis=0))
        reach = np.maximum(np.quantile(known.liveliness, 0.75), np.median(seen.liveliness))
    return SHIFTED if (beyond > reach).any() else ""


def _gravity(glimpses: Glimpses) -> float:
    quiet = glimpses.liveliness <= np.quantile(glimpses.liveliness, 0.2)
    return float(np.median(glimpses.sizes[quiet])) + 1e-12


def _has_gravity(glimpses: Glimpses) -> bool:
    return has_gravity(glimpses.means, glimpses.sizes)


def _in_motion(seen: Glimpses, known: Glimpses, with_gyroscope: bool) -> tuple[str, str]:
    """What movement shows of an accelerometer, and of the gyroscope beside it."""
    moving = _MOVING_G * _gravity(known) if _has_gravity(known) else np.median(known.liveliness) / 2
    ours, theirs = (g.take(g.liveliness > moving) for g in (seen, known))
    if min(len(ours.means), len(theirs.means)) < _FEWEST_GLIMPSES:
        return (TURNED, TURNED) if _is_tilted(seen, known) else ("", "")
    is_tilted = _is_tilted(ours, theirs)
    ours = ours.take(slice(None, None, len(ours.means) // _MOST_COMPARED + 1))
    if is_tilted:
        return TURNED, FLIPPED if with_gyroscope and _fits_reversed(ours, theirs) else TURNED
    changes = [c for c in _changes() if with_gyroscope or c[1][1] != FLIPPED]
    axes = 6 if with_gyroscope else 3
    apart = _distances(ours, theirs, np.array([change for change, _ in changes]), axes)
    gains = np.median((apart.min(axis=2) + 1e-6) / (apart[0].min(axis=1) + 1e-6), axis=1)
    if gains.min() < (_BETTER_FIT if _has_gravity(known) else _FAR_BETTER_FIT):
        return changes[gains.argmin()][1]
    if with_gyroscope:
        if ((_tilt_agreement(known) > _AGREEING) & (_tilt_agreement(seen) < -_AGREEING)).any():
            return FLIPPED, FLIPPED  # either of them
        # Against the most similar movements, since some turn the sensor more than others.
        usual = (theirs.turning / theirs.liveliness)[apart[0].argmin(axis=1)]
        ratio = np.median(ours.turning / ours.liveliness / (usual + 1e-12))
        if not 1 / _TURNING_FACTOR < ratio < _TURNING_FACTOR:
            return "", SCALED
    return "", ""


def _tilt_agreement(glimpses: Glimpses) -> np.ndarray:
    """By axis, how the gyroscope's turns correlate with those that gravity shows."""
    both, tilts, turns = glimpses.tilting.sum(axis=0).T
    return both / (np.sqrt(tilts * turns) + 1e-12)


def _fits_reversed(seen: Glimpses, known: Glimpses) -> bool:
    """Whether a turned sensor is more like the training with its gyroscope reversed too."""
    turns = np.array([change for change, causes in _changes() if causes == (TURNED, TURNED)])
    gyro_reversed = turns * np.repeat([1, -1], 3)
    plain, *others = (
        np.median(_distances(seen, known, changes, 6).min(axis=2), axis=1).min()
        for changes in (turns, gyro_reversed, -turns)
    )
    return bool(min(others) < _REVERSED_FIT * plain)


def _directions(glimpses: Glimpses) -> np.ndarray:
    return glimpses.means / (np.linalg.norm(glimpses.means, axis=1, keepdims=True) + 1e-12)


def _is_tilted(seen: Glimpses, known: Glimpses) -> bool:
    """Whether gravity mostly points where it hardly ever did in training."""
    if not _has_gravity(known) or len(seen.means) < _FEWEST_GLIMPSES:
        return False
    alike = _directions(seen) @ _directions(known).T > np.cos(_WIDEST_TILT)
    return float((alike.mean(axis=1) > 0.02).mean()) < 0.4


def _distances(seen: Glimpses, known: Glimpses, changes: np.ndarray, axes: int) -> np.ndarray:
    """By change and pair of glimpses, once the seen ones' axes are changed."""
    across = 1 - 0.7 * np.eye(axes)  # an axis's own rhythm says little
    gravity = _has_gravity(known) / 2

    def rows(glimpses: Glimpses, change: np.ndarray) -> np.ndarray:
        patterns = (change @ glimpses.patterns @ change.T)[..., :axes, :axes] * across
        down = _directions(glimpses) @ change[:3, :3].T * gravity
        return np.hstack([patterns.reshape(len(patterns), -1), down])

    ours, theirs = np.array([rows(seen, change) for change in changes]), rows(known, np.eye(6))
    squares = (ours**2).sum(axis=2, keepdims=True) + (theirs**2).sum(axis=1)
    return np.maximum(squares - 2 * ours @ theirs.T, 0)


@cache
def _changes() -> list[tuple[np.ndarray, tuple[str, str]]]:
    """No change, the 23 other ways to lay a box, and reversed axes: first the accelerometer's."""
    flips = [np.diag(signs) for signs in product((1.0, -1.0), repeat=3)]
    placings = [flip[list(order)] for order in permutations(range(3)) for flip in flips]
    same, none = np.eye(3), np.zeros((3, 3))
    pairs = [(turn, turn, (TURNED, TURNED)) for turn in placings if np.linalg.det(turn) > 0]
    pairs += [(flip, same, (FLIPPED, "")) for flip in flips[1:]]
    pairs += [(same, flip, ("", FLIPPED)) for flip in flips[1:]]
    pairs += [(flip, flip, (FLIPPED, FLIPPED)) for flip in flips if np.linalg.det(flip) < 0]
    return [(np.block([[acc, none], [none, gyro]]), causes) for acc, gyro, causes in pairs]
