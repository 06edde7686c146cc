"""A calibration as a picture: the error before and after, and the orientations behind it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from workbench.project.calibration.result import Comparison, Result
from workbench.project.reports.charts import BLUE, ORANGE, Chart, say_empty
from workbench.signals.calibration.gravity import FACE_DIRECTIONS, FACES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLES = {" g": ("Gravity's error (g)", "Orientations"), "°": ("Turns' error (°)", "Turns")}


def calibration_chart(result: Result) -> Chart:
    """Errors on what was left out of the fit, wherever something was."""
    shown = {c.unit: c for c in sorted(result.comparisons, key=lambda c: c.is_left_out)}

    def draw(figure: Figure) -> None:
        if not shown:
            say_empty(figure, "There are no still moments to show.")
            return
        *panels, globe = figure.subplots(1, len(shown) + 1)
        for axes, unit in zip(panels, sorted(shown), strict=True):
            _draw_errors(axes, shown[unit])
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower left", ncols=2)
        _draw_orientations(globe, result.directions)

    return draw


def _draw_errors(axes: Axes, comparison: Comparison) -> None:
    order, places = comparison.before.argsort(), np.arange(len(comparison.before))
    axes.axhline(0, color="grey", linewidth=0.6)
    axes.plot(places, comparison.before[order], "x", color=ORANGE, markersize=5, label="Before")
    axes.plot(places, comparison.after[order], "o", color=BLUE, markersize=4, label="After")
    title, each = _TITLES[comparison.unit]
    which = "left out of the fit" if comparison.is_left_out else "in the fit"
    axes.set(title=title, xlabel=f"{each} {which}", xticks=[])


def _draw_orientations(axes: Axes, directions: np.ndarray) -> None:
    """A map of the sphere, on which the sensor's z is north."""
    axes.plot(*_on_map(directions), "o", color=BLUE, markersize=4)
    for face, *place in zip(FACES, *_on_map(FACE_DIRECTIONS), strict=True):
        beside = 9 if face.endswith("up") else -16
        axes.annotate(face, (place[0], place[1] + beside), ha="center", fontsize=8, alpha=0.75)
    axes.set(title="How it lay", xlim=(-150, 240), ylim=(-115, 115), xticks=[], yticks=[])
    axes.spines[:].set_visible(False)


def _on_map(directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x, y, z = directions.T
    north = np.arctan2(z, np.hypot(x, y))
    east_deg = (np.degrees(np.arctan2(y, x)) + 135) % 360 - 180  # so no face lies on the edge
    return 45 + east_deg * np.cos(north), np.degrees(north)
