"""Whether a bias and a sensitivity that are added to real recordings are found again.

A real sensor has an error of its own, which nobody has measured. So it is first fitted on the
unchanged samples, and what is found beyond it is compared with what was added.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from data_folder import DATA

from benchmarks.support.figures import show
from benchmarks.support.studies import data_set
from workbench.model.calibration import Correction
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.project.calibration import fitting
from workbench.project.calibration.sensors import Sensor, all_sensors
from workbench.project.calibration.survey import Survey
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest, study_requests
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder

MOST_BIAS_G, MOST_GAIN = 0.1, 0.05
DEVICE_FILES = ("actigraph.gt3x", "axivity.cwa", "geneactiv.bin", "empatica.zip", "mobilise.mat")
Trial = Callable[[np.random.Generator, np.ndarray, np.ndarray], Correction]


class Spoiled(Folder):
    """Adds an error to a sensor that reads in g, and empties all but some spans."""

    def __init__(
        self, root: Path, sensor: Sensor, bias: np.ndarray, gain: np.ndarray, spans: np.ndarray
    ) -> None:
        super().__init__(root)
        self._acc, self._bias, self._gain, self._spans = sensor.acc, bias, gain, spans

    def raw_values(self, stream: Stream) -> np.ndarray:
        values, columns = np.array(super().raw_values(stream)), list(self._acc.columns)
        if stream.id == self._acc.stream.id:
            values[:, columns] = values[:, columns] * self._gain + self._bias
            edges_passed = self._spans.ravel().searchsorted(self.times(stream), "right")
            values[edges_passed % 2 == 0] = np.nan
        return values


def survey_of(
    root: Path, sensor: Sensor, bias: np.ndarray, gain: np.ndarray, spans: np.ndarray | None = None
) -> Survey:
    kept = np.array([-np.inf, np.inf]) if spans is None else spans
    return Survey.of(Spoiled(root, sensor, bias, gain, kept), sensor, Job())


def ellipsoid(
    root: Path, sensors: Sequence[Sensor], _: object, bias: np.ndarray, gain: np.ndarray
) -> Correction:
    return fitting.by_ellipsoid([survey_of(root, s, bias, gain) for s in sensors]).corrections[0]


def score(title: str, own: Correction, trial: Trial, count: int) -> None:
    misses = []
    for seed in range(count):
        random = np.random.default_rng(seed)
        bias, gain = random.uniform(-1, 1, (2, 3)) * [[MOST_BIAS_G], [MOST_GAIN]] + [[0], [1]]
        with suppress(WorkbenchError):
            found = trial(random, bias, gain)
            found_gain = found.sensitivity / own.sensitivity
            found_bias = np.array(found.bias) - found_gain * own.bias
            misses.append([np.abs(found_bias - bias).max(), np.abs(found_gain / gain - 1).max()])
    print(f"{title}: {len(misses)} of {count} accepted")
    if misses:
        show("  worst bias", 1000 * np.max(misses, axis=0)[0], "mg", most=10)
        show("  worst sensitivity", 100 * np.max(misses, axis=0)[1], "%", most=1)


def measure_parts(root: Path, sensor: Sensor) -> None:
    """Its own error is from the later half of each moment, and the trials are on the rest."""
    none = np.zeros(3), np.ones(3)
    whole = survey_of(root, sensor, *none)
    print("\n".join(fitting.by_ellipsoid([whole]).summary()))
    starts, ends = whole.moments.T
    middles = (starts + ends) / 2
    later = survey_of(root, sensor, *none, np.column_stack([middles, ends]))
    own, earlier = fitting.by_ellipsoid([later]).corrections[0], np.column_stack([starts, middles])

    def some(
        share: float, random: np.random.Generator, bias: np.ndarray, gain: np.ndarray
    ) -> Correction:
        spans = earlier[random.random(len(earlier)) < share]
        return fitting.by_ellipsoid([survey_of(root, sensor, bias, gain, spans)]).corrections[0]

    for share in (1.0, 0.75, 0.5, 0.25):
        title = f"Ellipsoid on {share:.0%} of the moments, own error from other samples"
        score(title, own, partial(some, share), 50)


def measure(workspace: Workspace) -> None:
    root, sensors, refused = workspace.path, all_sensors(workspace), 0
    groups = {sensor.title: [sensor] for sensor in sensors}
    groups["daily-activities, pooled"] = [s for s in sensors if s.stream.name == "waist_acc"]
    for title, group in groups.items():
        trial = partial(ellipsoid, root, group)
        try:
            own = trial(None, np.zeros(3), np.ones(3))
        except WorkbenchError as error:
            refused += len(group) == 1
            if len(group) > 1:
                print(f"{title}: {error}")
            continue
        score(f"{title}, own error from the same samples", own, trial, 50)
        if len(group) == 1:
            measure_parts(root, group[0])
    print(f"Refused: {refused} of {len(sensors)} sensors in single recordings")


if __name__ == "__main__":
    requests = study_requests(data_set("daily-activities") / "study.csv")
    requests += [ImportRequest(DATA / "device-files" / name, name) for name in DEVICE_FILES]
    with TemporaryDirectory() as folder, closing(Workspace(Path(folder), create=True)) as study:
        import_files(study, requests)
        measure(study)
