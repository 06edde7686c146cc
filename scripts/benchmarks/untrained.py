"""What the gyroscope gives without training: the foot frame, steps, peaks and cyclicity."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.support.hhmm.simulated import SCHEME
from benchmarks.support.stops import QueueScore, score_queue, show_queue
from benchmarks.support.studies import (
    data_set,
    looped,
    read_study,
)
from benchmarks.support.timing import with_cpu_s
from workbench.demo.protocol import CYCLE_TASK, PROTOCOL
from workbench.demo.simulation import simulate_subject
from workbench.formats.labels.label_table import read_label_table
from workbench.metrics.boundaries import TOLERANCE_S, Score
from workbench.metrics.comparison import compare_labels
from workbench.model.conventions import apply_gait_conventions
from workbench.model.signal import find_channels
from workbench.plugin import (
    CYCLE,
    FEET,
    SWING,
    TASK,
    Job,
    Label,
    LabelRow,
    RecordingData,
    Suggester,
    Suggestion,
    phase_tier,
)
from workbench_plugins.cyclicity import Cyclicity
from workbench_plugins.peaks import Peaks
from workbench_plugins.shared.foot_motion import foot_motions, untrained_suggestions

TUNED_ON = ("s01", "s02", "s04", "s05", "s09", "s13", "s17")
SIMULATED = (3, 4, 5, 6)  # the first two were looked at while the rules were made
# Each data set's sagittal channel, and its sign in swing.
SAGITTAL = {"foot-imu-walks": (1, 1), "mocap-walk": (1, -1), "insole-walks": (1, -1)}


class Trial(NamedTuple):
    data: RecordingData  # with no labels but tasks
    reference: Sequence[Label | LabelRow]


def read_trials(folder: Path) -> list[Trial]:
    trials = []
    for data in read_study(folder):
        table = next(folder.rglob(f"{data.name}.labels.csv"), None)
        trials.append(
            Trial(replace(data, labels={}), read_label_table(table).rows if table else ())
        )
    return trials


def simulated_trial(number: int) -> Trial:
    subject = simulate_subject(number)
    data = RecordingData(subject.name, subject.signals, {TASK: subject.tasks}, SCHEME)
    return Trial(data, subject.truth)


def remounted(data: RecordingData, seed: int, with_acc: bool = True) -> RecordingData:
    """Each foot's sensor turned at random, with no unit text and perhaps a clockwise gyroscope."""
    random, signals = np.random.default_rng(seed), []
    for signal in data.signals:
        values, channels = signal.values.copy(), [replace(c, unit="") for c in signal.channels]
        for side in FEET:
            turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
            turn *= np.linalg.det(turn)
            if gyro := find_channels(channels, "angular_rate", side):
                values[:, gyro] = values[:, gyro] @ turn * random.choice([-1, 1])
            if acc := find_channels(channels, "acceleration", side):
                values[:, acc] = values[:, acc] @ turn if with_acc else np.nan
        signals.append(replace(signal, values=values, channels=tuple(channels)))
    return replace(data, signals=tuple(signals))


def frame_agreement(trials: Iterable[Trial], name: str, seed: int, with_acc: bool) -> np.ndarray:
    """Per foot, the correlation of the sagittal rate found with the channel known to be it."""
    (column, sign), found = SAGITTAL[name], []
    for index, (data, _) in enumerate(trials):
        turned = remounted(data, 1000 * seed + index, with_acc)
        for side in FEET:
            (motion,), (gyro,) = foot_motions(turned, side), data.find("angular_rate", side)
            ours = np.interp(gyro.times, motion.times, motion.gyro[:, 0])
            pair = np.c_[ours, sign * gyro.values[:, column]]
            found.append(np.corrcoef(pair[np.isfinite(pair).all(axis=1)].T)[0, 1])
    return np.array(found)


def suggest(data: RecordingData, plugin: Suggester | None = None) -> list[Suggestion]:
    found = plugin.suggest(data, None, Job()) if plugin else untrained_suggestions(data, Job())
    return apply_gait_conventions(found, data.scheme)


def effort(
    trials: Iterable[Trial], within_reference: bool = False, tolerance_s: float = TOLERANCE_S
) -> float:
    score = Score()
    for data, reference in trials:
        if reference:
            score += compare_labels(suggest(data), reference, tolerance_s, within_reference)
    assert score.effort is not None
    return score.effort


def edges_of(rows: Iterable[Label | LabelRow | Suggestion], tier: str, label: str) -> np.ndarray:
    return np.array(
        [(r.start_s, r.end_s) for r in rows if (r.tier, r.label) == (tier, label)]
    ).reshape(-1, 2)


def queue(trials: Iterable[Trial]) -> QueueScore:
    score = QueueScore()
    for data, reference in trials:
        found = untrained_suggestions(data, job := Job())
        score += score_queue(found, job.doubts, reference)
    return score


def peaks_against_swings(trials: Iterable[Trial], plugin: Suggester) -> tuple[int, int, int]:
    """The reference's swings, those that hold a peak, and the other peaks within its span."""
    swings = hit = extra = 0
    for data, reference in trials:
        found = suggest(data, plugin) if reference else []
        for tier in map(phase_tier, FEET):
            true, peaks = edges_of(reference, tier, SWING), np.unique(edges_of(found, tier, CYCLE))
            if len(true):
                held = int(np.count_nonzero(np.diff(np.searchsorted(peaks, true))))
                inside = np.count_nonzero((peaks >= true.min()) & (peaks <= true.max()))
                swings, hit, extra = swings + len(true), hit + held, extra + int(inside) - held
    return swings, hit, extra


def pedal_cycles(trials: Iterable[Trial], plugin: Suggester) -> tuple[int, int, int]:
    """The true cycles, those found, and the true ones found with both ends within tolerance."""
    true_count = found_count = exact = 0
    for data, reference in trials:
        suggested = suggest(data, plugin)
        for tier in map(phase_tier, FEET):
            true, found = edges_of(reference, tier, CYCLE), edges_of(suggested, tier, CYCLE)
            close = abs(true[:, None] - found).max(axis=2) <= TOLERANCE_S
            true_count, found_count = true_count + len(true), found_count + len(found)
            exact += int(close.any(axis=1).sum())
    return true_count, found_count, exact


def _print_frame(studies: dict[str, list[Trial]]) -> None:
    print("Foot frame under 3 random mountings (target: no wrong sign)")
    for name, trials in studies.items():
        for with_acc, title in ((True, "with acceleration"), (False, "gyroscope alone")):
            found = np.concatenate([frame_agreement(trials, name, s, with_acc) for s in range(3)])
            print(
                f"  {name:15} {title:18} wrong in {(found < 0).sum()} of {len(found)}; "
                f"lowest correlation with the sagittal channel {found.min():.2f}"
            )


def _print_steps(studies: dict[str, list[Trial]], simulated: list[Trial]) -> None:
    walks = studies["foot-imu-walks"]
    tuned, others = ([t for t in walks if (t.data.subject in TUNED_ON) == k] for k in (True, False))
    print("Effort without training, at 50 ms")
    for title, trials in (("all", walks), ("7 people tuned on", tuned), ("7 others", others)):
        print(f"  foot-imu-walks, {title}: {effort(trials):.1%} (target: at most 20%)")
    alone = [t._replace(data=remounted(t.data, i, with_acc=False)) for i, t in enumerate(others)]
    print(f"  the 7 others, remounted and without acceleration: {effort(alone):.1%}")
    for name in ("mocap-walk", "insole-walks"):
        print(f"  {name}, untuned, within the reference: {effort(studies[name], True):.1%}")
    for walk in studies["insole-walks"]:
        strict, lenient = (effort([walk], True, s) for s in (TOLERANCE_S, 0.12))
        print(f"    {walk.data.name}: {strict:.1%}; at 120 ms {lenient:.1%}")
    print(f"  simulated subjects, all activities: {effort(simulated):.1%}")
    for task in (task for task in PROTOCOL if task != CYCLE_TASK):
        print(f"    simulated '{task}', swings alone: {_task_effort(simulated, task):.1%}")
    show_queue("The 7 people tuned on", queue(tuned))
    show_queue("The 7 others", queue(others))


def _task_effort(trials: Iterable[Trial], name: str) -> float:
    score = Score()
    for data, reference in trials:
        found = suggest(data)
        for task in (task for task in data.labels[TASK] if task.label == name):
            ours, theirs = (
                [r for r in rows if r.label == SWING and task.start_s <= r.start_s < task.end_s]
                for rows in (found, reference)
            )
            score += compare_labels(ours, theirs)
    return score.effort or 0.0


def _print_cycles(studies: dict[str, list[Trial]], simulated: list[Trial]) -> None:
    for plugin in (Peaks(), Cyclicity()):
        print(f"{plugin.title} (no target)")
        for name, trials in studies.items():
            swings, hit, extra = peaks_against_swings(trials, plugin)
            print(f"  {name:15} a peak in {hit} of {swings} swings, {extra} extra")
        true, found, exact = pedal_cycles(simulated, plugin)
        print(f"  simulated cycling: {found} cycles for {true} true ones, {exact} within 50 ms")


def _print_speed(walk: RecordingData) -> None:
    data = looped([replace(signal, rate_hz=200.0) for signal in walk.signals], 30 * 60)
    runs: dict[str, Callable[[], object]] = {
        "foot frame": lambda: [foot_motions(data, side) for side in FEET],
        "untrained": lambda: untrained_suggestions(data, Job()),
        "peaks": lambda: Peaks().suggest(data, None, Job()),
        "cyclicity": lambda: Cyclicity().suggest(data, None, Job()),
    }
    print("30 minutes of two feet at 200 Hz, processor time (target: about 1 s)")
    for title, run in runs.items():
        print(f"  {title}: {with_cpu_s(run)[1]:.2f} s")


def main() -> None:
    studies = {name: read_trials(data_set(name)) for name in SAGITTAL}
    simulated = [simulated_trial(number) for number in SIMULATED]
    _print_frame(studies)
    _print_steps(studies, simulated)
    _print_cycles(studies, simulated)
    _print_speed(studies["mocap-walk"][0].data)


if __name__ == "__main__":
    main()
