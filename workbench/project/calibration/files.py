"""A calibration as a small JSON file, to take it to another project."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workbench.model.calibration import Calibration, Correction
from workbench.model.errors import WorkbenchError
from workbench.model.signal import Kind
from workbench.project.calibration.result import check_plausible
from workbench.project.calibration.sensors import Sensor
from workbench.project.output_files import check_target
from workbench.project.workspace import Workspace
from workbench.store.durable import written_whole

_FORMAT, _VERSION = "workbench calibration", 1
_KINDS: tuple[Kind, ...] = ("acceleration", "angular_rate")
_LARGEST = 1 << 16  # bytes


class Saved(NamedTuple):
    device: str
    sensor: str  # among several in a stream
    corrections: Calibration

    def check_is_for(self, sensor: Sensor, device: str = "") -> None:
        device = device or sensor.stream.device
        if self.device and device and self.device != device:
            raise WorkbenchError(
                f"That calibration is for the device '{self.device}', and {sensor.title} is from "
                f"'{device}'. Choose that device's own file."
            )
        if self.sensor and sensor.name and self.sensor != sensor.name:
            raise WorkbenchError(
                f"That calibration is for the sensor '{self.sensor}', not for {sensor.title}. "
                "Choose that sensor's own file."
            )


def save(workspace: Workspace, path: Path, saved: Saved) -> None:
    check_target(workspace, path)
    body: dict[str, Any] = {"format": _FORMAT, "version": _VERSION}
    body |= {"device": saved.device, "sensor": saved.sensor}
    for each in saved.corrections:
        names = ("method", "per_unit", "bias", "matrix")
        body[each.kind] = {name: getattr(each, name) for name in names}
    with written_whole(path) as file:
        file.write(json.dumps(body, indent=2).encode() + b"\n")


def load(path: Path) -> Saved:
    way_on = "Save it again from the project in which the sensor was calibrated."
    if not path.is_file():
        raise WorkbenchError(f"{path} is not a file. Check the path.")
    try:
        with path.open("rb") as file:
            body = json.loads(file.read(_LARGEST))
    except OSError as error:
        raise WorkbenchError(f"{path} cannot be read ({error.strerror}).") from None
    except (ValueError, RecursionError) as error:
        raise WorkbenchError(f"{path} is no calibration file ({error}). {way_on}") from None
    if not isinstance(body, dict) or body.get("format") != _FORMAT:
        raise WorkbenchError(f"{path} is no calibration file. {way_on}")
    if body.get("version") != _VERSION:
        raise WorkbenchError(f"{path} is from another version of this program. Update it here.")
    try:
        kinds = [kind for kind in _KINDS if kind == "acceleration" or kind in body]
        corrections = tuple(_correction(kind, body[kind]) for kind in kinds)
        device, sensor = (str(body.get(name) or "").strip() for name in ("device", "sensor"))
        return Saved(device, sensor, corrections)
    except KeyError as error:
        raise WorkbenchError(f"{path} lacks {error}. {way_on}") from None
    except (ValueError, TypeError, OverflowError, WorkbenchError) as error:
        raise WorkbenchError(f"{path} is damaged: {str(error).rstrip('.')}. {way_on}") from None


def _correction(kind: Kind, body: dict[str, Any]) -> Correction:
    bias, matrix = np.array(body["bias"], float), np.array(body["matrix"], float)
    if (bias.shape, matrix.shape) != ((3,), (3, 3)) or not np.isfinite([bias, *matrix]).all():
        raise ValueError(f"{kind} needs a bias of three numbers, and a matrix of three by three")
    is_needed = body["per_unit"] is not None or kind == "acceleration"
    per_unit = float(body["per_unit"] or 0) if is_needed else None
    if per_unit is not None and not 0 < per_unit < np.inf:
        raise ValueError(f"the per_unit of {kind} is no positive number")
    rows = tuple(map(tuple, matrix.tolist()))
    found = Correction(kind, (0, 1, 2), tuple(bias.tolist()), rows, str(body["method"]), per_unit)
    check_plausible(found, bias)  # counts may have any zero, so the samples test the bias
    return found
