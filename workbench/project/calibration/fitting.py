"""From surveys to a calibration, or to the reason why there is none. For any thread."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from workbench.model.calibration import Calibration, Correction
from workbench.model.errors import WorkbenchError
from workbench.model.signal import Kind
from workbench.model.wording import counted, listed
from workbench.project.calibration.result import (
    ELLIPSOID,
    POSITIONS,
    STILLNESS,
    TURNS,
    Comparison,
    Result,
    check_plausible,
)
from workbench.project.calibration.survey import MOST_TILT_DEG, Step, Survey
from workbench.signals.axes import AXES
from workbench.signals.calibration import gravity
from workbench.signals.calibration.gravity import ACCURACY, FACES, UNCALIBRATED, Fit
from workbench.signals.calibration.stillness import Scale
from workbench.signals.calibration.turns import fit_turns
from workbench.signals.filters import lengths

_TURNS_AGREE = 0.02
_FEWEST_RESTING = 5  # windows, for a gyroscope's bias
_COUNTS = (
    "The unit is not known, so the axes are made alike, and 1 g stays the {:.5g} that it reads."
)


def by_ellipsoid(surveys: Sequence[Survey]) -> Result:
    """From the still moments of all, which have to be of one device."""
    scale = _shared_scale(surveys)
    points = gravity.orientations(scale.in_g(np.vstack([s.still.means for s in surveys])))
    if not len(points):
        raise WorkbenchError(f"The sensor never lay still for two seconds. {_lay_it(FACES)}")
    fit = gravity.fit_ellipsoid(points)
    margins = _sure_margins(fit, points)
    before, count = UNCALIBRATED.errors(points), counted(len(points), "orientation")
    comparisons = [Comparison(f"on the {count}", " g", before, fit.errors(points), False)]
    notes = [] if scale.unit else [_COUNTS.format(scale.per_g)]
    if len(points) > 2 * len(FACES):
        left_out = gravity.left_out_errors(points)
        comparisons.append(
            Comparison("with each left out of the fit", " g", before, left_out, True)
        )
    else:
        notes.append(
            "The orientations are too few to leave any out, so the error after is too low."
        )
    corrections: Calibration = (_acc_correction(surveys[0], scale, fit, ELLIPSOID),)
    gyro = _gyro_bias(surveys, notes)
    corrections += (gyro,) if gyro else ()
    for survey in surveys:
        check_fits(survey, corrections)
    return Result(corrections, comparisons, points, notes, margins)


def by_positions(surveys: Sequence[Survey], steps: Sequence[Step]) -> Result:
    """From steps in the first survey. All other still moments test the result."""
    survey, scale = surveys[0], _shared_scale(surveys)
    used = [(number, step) for number, step in enumerate(steps, 1) if step.is_used]
    positions = [(number, step) for number, step in used if step.angle_deg is None]
    points = _face_points(survey, scale, positions)
    fit, tilt_deg = gravity.fit_positions(points)
    notes = [] if scale.unit else [_COUNTS.format(scale.per_g)]
    if tilt_deg:
        notes.append(
            f"The sensor lay up to {tilt_deg:.1f}° askew, so its misalignment is left as it is. "
            "To measure that, fix it in a box with square sides, on a level table."
        )
    try:
        margins = _sure_margins(fit, points)
    except WorkbenchError:
        raise WorkbenchError(
            "The positions lay too far askew to be sure of the result. Choose squarer ones, "
            "or calibrate by the ellipsoid."
        ) from None
    before, after = UNCALIBRATED.errors(points), fit.errors(points)
    comparisons = [Comparison("on the six positions", " g", before, after, False)]
    is_spare = ~survey.still.within(np.array([(s.start_s, s.end_s) for _, s in positions]))
    others = [survey.still.means[is_spare], *(each.still.means for each in surveys[1:])]
    if len(spare := gravity.orientations(scale.in_g(np.vstack(others)))):
        title = f"on other still moments, in {counted(len(spare), 'orientation')}"
        errors = UNCALIBRATED.errors(spare), fit.errors(spare)
        comparisons.append(Comparison(title, " g", *errors, True))
    else:
        notes.append("No other still moment tests the result, so the error after is too low.")
    corrections: Calibration = (_acc_correction(survey, scale, fit, POSITIONS),)
    if turns := [(number, step) for number, step in used if step.angle_deg is not None]:
        corrections += (_by_turns(survey, turns, tilt_deg is None, comparisons, notes),)
    elif gyro := _gyro_bias([survey], notes):
        corrections += (gyro,)
        notes.append("No turns are used, so only the gyroscope's bias is corrected.")
    for each in surveys:
        check_fits(each, corrections)
    return Result(corrections, comparisons, np.vstack([points, spare]), notes, margins)


def reused(surveys: Sequence[Survey], corrections: Calibration) -> Result:
    """A calibration from elsewhere, tested on these."""
    for survey in surveys:
        check_fits(survey, corrections)
    points, before, after = _tested(np.vstack([s.still.means for s in surveys]), corrections[0])
    if not len(points):
        return Result(corrections, [], points, ["The sensor never lay still, so nothing tests it."])
    title = f"on still moments here, in {counted(len(points), 'orientation')}"
    # A stream that has it already may be the one that it was fitted on.
    present = (survey.sensor.acc.correction for survey in surveys)
    is_left_out = not any(own and own.bias == corrections[0].bias for own in present)
    return Result(corrections, [Comparison(title, " g", before, after, is_left_out)], points)


def check_fits(survey: Survey, corrections: Calibration) -> None:
    """Another sensor's calibration makes gravity read worse, and so does one applied twice."""
    acc, title = corrections[0], survey.sensor.title
    assert acc.per_unit
    if survey.scale.unit and not np.isclose(survey.scale.per_g, acc.per_unit, 0.03):
        raise _other_unit(survey)
    points, before, after = _tested(survey.still.means, acc)
    if len(survey.moments) and not len(points):
        raise _other_unit(survey)
    # One orientation may happen to be right without any calibration, but never wrong with its own.
    if len(points) and (error := float(np.median(np.abs(after)))) > 1.5 * ACCURACY:
        raise WorkbenchError(
            f"This calibration does not fit {title}: at rest it would be {error:.3f} g off, "
            f"against {np.median(np.abs(before)):.3f} g without. That is another sensor, or its "
            "file was calibrated already, or the sensor has changed. Leave it out."
        )
    if len(corrections) > 1 and len(rates := survey.rest[1]) >= _FEWEST_RESTING:
        resting, noise = np.median(rates, axis=0), float(np.median(survey.rates.spreads))  # type: ignore[union-attr]
        if np.linalg.norm(resting - corrections[1].bias) > np.linalg.norm(resting) + 3 * noise:
            raise WorkbenchError(
                f"This calibration does not fit {title}: its gyroscope would drift more than "
                "it does now. That is another sensor, or another unit. Leave it out."
            )


def _tested(readings: np.ndarray, acc: Correction) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Their orientations, and the error in each before and after."""
    assert acc.per_unit
    points = gravity.orientations(acc.applied(readings) / acc.per_unit)
    raw = points @ np.linalg.inv(acc.matrix).T + np.array(acc.bias) / acc.per_unit
    return points, lengths(raw) - 1, lengths(points) - 1


def _other_unit(survey: Survey) -> WorkbenchError:
    return WorkbenchError(
        f"{survey.sensor.title} has another unit or range than this calibration. "
        "Calibrate it by itself."
    )


def _shared_scale(surveys: Sequence[Survey]) -> Scale:
    scale = surveys[0].scale
    for other in surveys:
        if other.scale.unit != scale.unit:
            raise _other_unit(other)
    return scale


def _sure_margins(fit: Fit, points: np.ndarray) -> tuple[float, float]:
    scatter_g = gravity.scatter(fit, points)
    margins = gravity.margins(fit, points, scatter_g)
    if margins.max() <= ACCURACY:
        return float(margins[0].max()), float(margins[1].max())
    unsure = listed(AXES[axis] for axis in np.flatnonzero((margins > ACCURACY).any(axis=0)))
    if faces := gravity.faces_wanted(points, scatter_g):
        raise WorkbenchError(
            f"The sensor lay still in too few orientations ({len(points)}) to tell bias and "
            f"sensitivity along {unsure} to within {ACCURACY:g} g and {ACCURACY:.0%}. "
            f"{_lay_it(faces)} Or add other recordings of the same device."
        )
    raise WorkbenchError(
        f"The still moments disagree by {scatter_g:.3f} g, which is too much for one calibration. "
        "They may be of several devices, or from a moving vehicle. Choose other recordings."
    )


def _lay_it(faces: Sequence[str]) -> str:
    return f"Record it lying still for a few seconds in each of these ways: {listed(faces)}."


def _face_points(survey: Survey, scale: Scale, steps: Sequence[tuple[int, Step]]) -> np.ndarray:
    on_face: dict[str, list[np.ndarray]] = {face: [] for face in FACES}
    for number, step in steps:
        if (reading := survey.reading(step)) is None:
            raise WorkbenchError(
                f"The sensor is not still in step {number}. Correct its times, or leave it out."
            )
        if (face := survey.describe(step)) not in on_face:
            raise WorkbenchError(
                f"In step {number} no axis is within {MOST_TILT_DEG:g}° of the vertical. "
                "Leave it out, or calibrate by the ellipsoid."
            )
        on_face[face].append(scale.in_g(reading))
    if missing := [face for face, points in on_face.items() if not points]:
        raise WorkbenchError(
            f"Of the six positions, {len(missing)} are lacking. {_lay_it(missing)}"
        )
    means = np.array([np.mean(points, axis=0) for points in on_face.values()])
    sizes = [lengths(np.array(points)).mean() for points in on_face.values()]
    return means * (sizes / lengths(means))[:, None]


def _acc_correction(survey: Survey, scale: Scale, fit: Fit, method: str) -> Correction:
    bias = scale.zero + fit.bias * scale.per_g
    correction = _correction(survey, "acceleration", bias, fit.matrix, method, scale.per_g)
    check_plausible(correction, scale.zero)
    return correction


def _gyro_bias(surveys: Sequence[Survey], notes: list[str]) -> Correction | None:
    with_gyro = [survey for survey in surveys if survey.sensor.gyro]
    resting = [survey for survey in with_gyro if len(survey.rest[1]) >= _FEWEST_RESTING]
    if not resting:
        notes += ["The gyroscope never rests, so it is left as it is."] * bool(with_gyro)
        return None
    biases = np.array([np.median(survey.rest[1], axis=0) for survey in resting])
    bias, scale = np.median(biases, axis=0), resting[0].per_degree([])
    if (lengths(biases - bias) > lengths(biases)).any():
        notes.append("The gyroscope's bias differs between recordings, so it is left as it is.")
        return None
    per_unit = scale[0] if scale else None
    correction = _correction(resting[0], "angular_rate", bias, np.eye(3), STILLNESS, per_unit)
    check_plausible(correction)
    return correction


def _by_turns(
    survey: Survey,
    steps: Sequence[tuple[int, Step]],
    is_square: bool,
    comparisons: list[Comparison],
    notes: list[str],
) -> Correction:
    turns = [(survey.sweep(step), abs(step.angle_deg or 0)) for _, step in steps]
    for (number, _), (turn, angle_deg) in zip(steps, turns, strict=True):
        if problem := turn.problem or "has no angle" * (not 0 < angle_deg < np.inf):
            raise WorkbenchError(f"Step {number} {problem}. Correct it, or leave it out.")
    per_degree, is_known = survey.per_degree(turns) or (1.0, False)
    totals = np.array([turn.total for turn, _ in turns]) / per_degree
    angles, axes = np.array([angle for _, angle in turns]), [turn.axis for turn, _ in turns]
    matrix = fit_turns(totals, angles, is_square)
    before, after = lengths(totals) - angles, lengths(totals @ matrix.T) - angles
    if (off := np.abs(after / angles)).max() > _TURNS_AGREE / 2:
        raise WorkbenchError(
            f"The turns about {AXES[axes[off.argmax()]]} disagree, most of all step "
            f"{steps[off.argmax()][0]}. Correct its angle, or leave it out."
        )
    comparisons.append(
        Comparison(f"on the {counted(len(turns), 'turn')}", "°", before, after, False)
    )
    if repeated := [row for row, axis in enumerate(axes) if axes.count(axis) > 1]:
        rest = ((np.delete(totals, row, 0), np.delete(angles, row)) for row in repeated)
        fits = (fit_turns(*others, is_square) for others in rest)
        sizes = lengths(np.array([m @ totals[row] for m, row in zip(fits, repeated, strict=True)]))
        errors = before[repeated], sizes - angles[repeated]
        comparisons.append(Comparison("with each turn left out of the fit", "°", *errors, True))
    else:
        notes.append("No turn is repeated, so the gyroscope's error after is too low.")
    if lacking := [AXES[axis] for axis in range(3) if axis not in axes]:
        notes.append(
            f"No turn is about {listed(lacking)}, so the sensitivity there is left as it is."
        )
    if not is_known:
        notes.append(f"The gyroscope's unit is not known. 1 deg/s stays about {per_degree:.4g}.")
    bias = np.median(survey.rest[1], axis=0)
    correction = _correction(survey, "angular_rate", bias, matrix, TURNS, per_degree)
    check_plausible(correction)
    return correction


def _correction(
    survey: Survey,
    kind: Kind,
    bias: np.ndarray,
    matrix: np.ndarray,
    method: str,
    per_unit: float | None,
) -> Correction:
    rows = tuple(map(tuple, (matrix.round(9) + 0.0).tolist()))
    columns = survey.sensor.triples[kind].columns
    return Correction(
        kind, columns, tuple(bias.tolist()), rows, method, per_unit and float(per_unit)
    )
