"""Effort, timing, confidence and speed of the `edges` plugin on real insoles."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.support.changed_sensors import confidently_other, outcome
from benchmarks.support.faulty_insoles import FAULTS, Change, with_cells, without_imu
from benchmarks.support.figures import show
from benchmarks.support.stops import QueueScore, score_queue, show_queue
from benchmarks.support.studies import (
    data_set,
    looped,
)
from benchmarks.support.timing import with_cpu_s
from benchmarks.untrained import Trial, read_trials
from workbench.formats.labels.label_table import read_label_table
from workbench.formats.sensors.table import read_sensor_table
from workbench.metrics.boundaries import TOLERANCE_S, Score
from workbench.metrics.comparison import compare_labels
from workbench.model.conventions import apply_gait_conventions
from workbench.plugin import (
    DOUBTFUL_BELOW,
    FEET,
    Job,
    LabelRow,
    RecordingData,
    Side,
    Signal,
    Suggestion,
    insole_cells,
)
from workbench_plugins.edges import Edges

SEEDS = 40
TUNED_ON = ("GaCo01", "GaCo03")  # of insole-corridor
DRIFT, LOST = 0.3, 0.05
DRIFTS = ("up", "down", "up or down", "top cell's", "gain", "one wave", "own waves", "down, cut")
DEAD_PAIRS = {"heel": (0, 1), "toes": (13, 14)}


class Walk(NamedTuple):
    insoles: Signal
    reference: Sequence[LabelRow]


def read_walks(folder: Path) -> list[Walk]:
    walks = []
    for path in sorted(folder.glob("walk-*.txt")):
        (insoles,) = RecordingData(path.stem, read_sensor_table(path).signals).find("pressure")
        walks.append(Walk(insoles, read_label_table(path.with_suffix(".labels.csv")).rows))
    return walks


def disturbed(
    walk: Walk, seed: int, drift: str, burst: int = 1, dead: Sequence[int] | None = None
) -> Walk:
    """With drift on every channel, two dead cells a foot, and packets lost `burst` at a time."""
    random, insoles = np.random.default_rng(seed), walk.insoles
    values = insoles.values + DRIFT * _drift(insoles, drift, random)
    for side in FEET:
        cells = np.array(insole_cells(insoles.channels, side))
        values[:, cells[list(dead)] if dead else random.choice(cells, 2, replace=False)] = 0
    kept = np.ones(len(values), bool)
    while kept.mean() > 1 - LOST:
        first = random.integers(len(kept))
        kept[first : first + burst] = False
    return walk._replace(insoles=replace(insoles, times=insoles.times[kept], values=values[kept]))


def _drift(insoles: Signal, kind: str, random: np.random.Generator) -> np.ndarray:
    """A drift that reaches each channel's whole peak load."""
    times, peaks = insoles.times[:, None], np.nanmax(insoles.values, axis=0)
    ramp = (times - times[0]) / (times[-1] - times[0])
    top_cell = peaks[insole_cells(insoles.channels, "left")].max()

    def waves(count: int) -> np.ndarray:
        periods_s, phases = random.uniform(10, 40, count), random.random(count)
        return np.sin(2 * np.pi * (times / periods_s + phases))

    return {
        "up": ramp * peaks,
        "down": -ramp * peaks,
        "up or down": ramp * peaks * random.choice([-1, 1], len(peaks)),
        "top cell's": ramp * np.maximum(peaks, top_cell),
        "gain": ramp * insoles.values,
        "one wave": waves(1) * peaks,
        "own waves": waves(len(peaks)) * peaks,
        "down, cut": -np.minimum(ramp * peaks, insoles.values / DRIFT),  # no reading below zero
    }[kind]


def total_only(walk: Walk) -> Walk:
    totals = [i for i, channel in enumerate(walk.insoles.channels) if "total" in channel.name]
    return walk._replace(insoles=walk.insoles.columns(totals))


def suggest(insoles: Signal, rule: str = "load") -> list[Suggestion]:
    data = RecordingData(insoles.name, (insoles,))
    return apply_gait_conventions(Edges(rule=rule).suggest(data, None, Job()), data.scheme)


def effort(walks: Iterable[Walk], rule: str = "load") -> float:
    score = Score()
    for insoles, reference in walks:
        score += compare_labels(suggest(insoles, rule), reference, within_reference=True)
    assert score.effort is not None
    return score.effort


def edge_errors(walks: Iterable[Walk], rule: str = "load") -> np.ndarray:
    """A row per suggested edge in the reference's span: is a lift, signed error, confidence."""
    rows = []
    for insoles, reference in walks:
        for swing in (s for s in suggest(insoles, rule) if s.label == "swing"):
            phases = [row for row in reference if row.tier == swing.tier]
            lifts = {row.start_s if row.label == "swing" else row.end_s for row in phases}
            landings = {row.end_s if row.label == "swing" else row.start_s for row in phases}
            first_s, last_s = min(lifts | landings), max(lifts | landings)
            for is_lift, time_s, confidence, true in (
                (True, swing.start_s, swing.start_confidence, lifts),
                (False, swing.end_s, swing.end_confidence, landings),
            ):
                if first_s - TOLERANCE_S <= time_s <= last_s + TOLERANCE_S:
                    rows.append((is_lift, min((time_s - t for t in true), key=abs), confidence))
    return np.array(rows)


class UnderFault(NamedTuple):
    """Each is that of the worst recording."""

    confidently_other: float  # the share of labels that are sure, but not those of a sound insole
    doubtful: float  # the share of the labelled time
    unexplained: int  # runs that lost half their sure labels, and gave no note


def under_fault(study: Iterable[RecordingData], fault: Change, sides: Sequence[Side]) -> UnderFault:
    rows = []
    for data in study:
        before = outcome(Edges(), data, None).suggestions
        found, said = outcome(Edges(), with_cells(data, fault, sides), None)
        found = [s for s in found if s.tier.endswith(tuple(sides))]
        before = [s for s in before if s.tier.endswith(tuple(sides))]
        sure, sure_before = (
            [s for s in run if s.confidence >= DOUBTFUL_BELOW] for run in (found, before)
        )
        phases = [s for s in found if s.tier.startswith("phase") or s.label == "rest"]
        doubtful = np.average(
            [s not in sure for s in phases], weights=[s[2] - s[1] for s in phases]
        )
        silent = len(sure) < len(sure_before) / 2 and not said
        rows.append((confidently_other(before, found, TOLERANCE_S), float(doubtful), int(silent)))
    return UnderFault(*map(max, zip(*rows, strict=True)))


def _print_corridor(trials: list[Trial]) -> None:
    tuned, others = (
        [t for t in trials if (t.data.subject in TUNED_ON) == k] for k in (True, False)
    )
    for title, group in (("2 people tuned on", tuned), ("3 others", others), ("All", trials)):
        score, queue = Score(), QueueScore()
        for data, reference in group:
            found = apply_gait_conventions(Edges().suggest(data, None, job := Job()), data.scheme)
            score += compare_labels(found, reference)
            queue += score_queue(found, job.doubts, reference)
        show(f"{title}: effort", 100 * (score.effort or 0), "%", most=3)
        show_queue(title, queue)


def _print_faults(study: list[RecordingData]) -> None:
    print(
        "Faults on one foot, then on both: the worst recording (target: at most 5% sure but other)"
    )
    for title, fault in FAULTS.items():
        results = (under_fault(study, fault, sides) for sides in (FEET[:1], FEET))
        texts = (
            f"{r.confidently_other:4.0%} sure but other, {r.doubtful:4.0%} doubtful"
            + ", NO NOTE" * r.unexplained
            for r in results
        )
        print(f"  {title:30} {'; '.join(texts)}")


def _print_clean(title: str, walks: list[Walk], rule: str = "load", target: str = "") -> None:
    is_lift, error_s, _ = edge_errors(walks, rule).T
    lifts, landings = (
        f"{ms.mean():+.0f} ms ({ms.min():+.0f} to {ms.max():+.0f})"
        for ms in (1000 * error_s[is_lift == kind] for kind in (1, 0))
    )
    print(f"{title:18} effort {effort(walks, rule):.1%}{target}; lift {lifts}, landing {landings}")


def _print_disturbed(walks: list[Walk]) -> None:
    cases: list[tuple[str, str, int, Sequence[int] | None]] = [
        *((f"drift {drift}", drift, 1, None) for drift in DRIFTS),
        *((f"drift up, dead {name}", "up", 1, pair) for name, pair in DEAD_PAIRS.items()),
        *((f"drift up, bursts of {burst}", "up", burst, None) for burst in (5, 20)),
    ]
    print(f"Disturbed, {SEEDS} seeds each (target: at most 10%)")
    errors = []
    for title, drift, burst, dead in cases:
        trials = [
            [disturbed(walk, seed, drift, burst, dead) for walk in walks] for seed in range(SEEDS)
        ]
        efforts = [effort(trial) for trial in trials]
        published = np.mean([effort(trial, "cells") for trial in trials])
        errors += [edge_errors(trial) for trial in trials]
        print(
            f"  {title:24} mean {np.mean(efforts):5.1%}, worst {max(efforts):5.1%}; "
            f"published rule, mean {published:5.1%}"
        )
    _, error_s, confidence = np.concatenate(errors).T
    print("Edges of those trials that are over 50 ms off, by confidence")
    for low, high in ((0.0, 0.7), (0.7, 0.9), (0.9, 1.01)):
        wrong = abs(error_s[(confidence >= low) & (confidence < high)]) > TOLERANCE_S
        print(f"  {low} to {high}: {wrong.sum()} of {len(wrong)}, {wrong.mean():.1%}")


def _print_speed(insoles: Signal) -> None:
    for minutes, target in ((30, " (target: about 1 s)"), (120, "")):
        _, took_s = with_cpu_s(Edges().suggest, looped([insoles], 60 * minutes), None, Job())
        print(f"{minutes} minutes of two insoles: {took_s:.2f} s of processor time{target}")


def main() -> None:
    walks = read_walks(data_set("insole-walks"))
    _print_clean("Defaults", walks, target=" (target: at most 5%)")
    _print_clean("Total force only", [total_only(walk) for walk in walks])
    _print_clean("Published rule", walks, "cells")
    _print_disturbed(walks)
    _print_speed(walks[-1].insoles)
    corridor = read_trials(data_set("insole-corridor"))
    _print_corridor(corridor)
    with_imus = [trial.data for trial in read_trials(data_set("insole-walks"))]
    others = [trial.data for trial in corridor if trial.data.subject not in TUNED_ON]
    _print_faults([*others, *with_imus, *map(without_imu, with_imus)])


if __name__ == "__main__":
    main()
