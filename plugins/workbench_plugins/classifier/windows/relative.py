"""Features that set a window against its neighbours and against the rest of its recording."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from workbench_plugins.shared.windows import WindowTable

_MOVING_G = 0.1  # vertical deviation that walking exceeds and fidgeting does not
_TRUSTED_FROM, _TRUSTED_AT = 10, 30  # moving windows
_MOTION = re.compile(r"(acceleration|angular rate)[^:]*:")
_POSTURE_AND_VIGOUR = re.compile(r"acceleration[^:]*: [xyz] mean$|: size log deviation$")


def usual_movement(features: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """The median moving window, which shows how someone walks and which way is up. Or empty."""
    moving = _moving(features, names)
    return np.median(features[moving], axis=0) if moving.any() else np.empty(0, np.float32)


def with_relative(
    windows: WindowTable, names: Sequence[str], usual: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """The named features and the relative ones. `usual` serves recordings that hardly move."""
    features, rows = windows.columns(names), np.arange(len(windows))
    blocks, titles = [features], list(names)
    if len(usual):
        motion = [i for i, name in enumerate(names) if _MOTION.search(name)]
        parts = np.split(features, np.flatnonzero(np.diff(windows.recording)) + 1)
        centred = [(part - _reference(part, names, usual))[:, motion] for part in parts]
        blocks.append(np.concatenate(centred))
        titles += [f"{names[i]}, against the usual" for i in motion]
    telling = [i for i, name in enumerate(names) if _POSTURE_AND_VIGOUR.search(name)]
    follows, state = windows.follows, features[:, telling]
    before = np.where(follows, rows - 1, rows)  # beside a gap, a window is its own neighbour
    after = np.where(np.r_[follows[1:], False], rows + 1, rows)
    for title, others in (("before", before), ("after", after)):
        blocks.append(state[others] - state)
        titles += [f"{names[i]}, against the window {title}" for i in telling]
    return np.hstack(blocks), titles


def _moving(features: np.ndarray, names: Sequence[str]) -> np.ndarray:
    vigour = [i for i, name in enumerate(names) if name.endswith(": vertical log deviation")]
    return (features[:, vigour] > np.log(_MOVING_G)).any(axis=1)


def _reference(features: np.ndarray, names: Sequence[str], usual: np.ndarray) -> np.ndarray:
    trust = float(np.interp(_moving(features, names).sum(), (_TRUSTED_FROM, _TRUSTED_AT), (0, 1)))
    return usual + trust * (usual_movement(features, names) - usual) if trust else usual
