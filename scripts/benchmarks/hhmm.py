"""Effort, confidence and speed of the `hhmm` plugin, with people split between train and test."""

from __future__ import annotations

import tracemalloc
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from data_folder import absent

from benchmarks.support.hhmm import scoring
from benchmarks.support.hhmm.errors import breakdown
from benchmarks.support.hhmm.scoring import Trial, score, trial
from benchmarks.support.hhmm.simulated import oracle, simulated
from benchmarks.support.stops import show_queue
from benchmarks.support.studies import (
    data_set,
    looped,
    read_study,
)
from benchmarks.support.timing import with_cpu_s
from workbench.formats.labels.label_table import read_label_table
from workbench.plugin import Job, Label, Model, RecordingData, on_grid
from workbench_plugins.hhmm import Hhmm, mixture
from workbench_plugins.hhmm.feet import feet_of
from workbench_plugins.hhmm.training import states_of
from workbench_plugins.shared.markov import Transitions, best_path

FOLDS = 4


def train(data: Sequence[RecordingData], emissions: str = "network") -> Model:
    return Hhmm(emissions=emissions).train(data, None, Job())


def across_folds(
    walks: Sequence[RecordingData], emissions: str, most_people: int | None = None
) -> list[Trial]:
    """A trial for each walk, in the same order."""
    people = sorted({walk.subject for walk in walks})
    trials: dict[str, Trial] = {}
    for fold in range(FOLDS):
        tested = people[fold::FOLDS]
        # Starting elsewhere for each fold gives it another pair of teachers.
        others = [p for p in np.roll(people, -fold * len(people) // FOLDS) if p not in tested]
        model = train([w for w in walks if w.subject in others[:most_people]], emissions)
        trials |= {walk.name: trial(walk, model) for walk in walks if walk.subject in tested}
    return [trials[walk.name] for walk in walks]


def report(title: str, trials: Sequence[Trial], target: str = "", within: bool = False) -> None:
    result = score(trials, within)
    print(
        f"{title}: effort {result.effort:.1%}{target and f' (target: at most {target})'}, "
        f"F1 {result.f1:.1%}, {result.matched + result.added} boundaries"
    )


def report_confidence(walks: Sequence[RecordingData], trials: Sequence[Trial]) -> None:
    """The constants of the confidence were chosen on the people of the first two folds."""
    people = sorted({walk.subject for walk in walks})
    tuned = {person for place, person in enumerate(people) if place % FOLDS < 2}
    for title, chosen in (("tuned on", tuned), ("others", set(people) - tuned)):
        own = [one for walk, one in zip(walks, trials, strict=True) if walk.subject in chosen]
        show_queue(f"The queue, {len(chosen)} people ({title})", scoring.queue_score(own))
        print(*scoring.reliability(own), sep="\n")


def real_figures() -> None:
    walks = read_study(data_set("foot-imu-walks"))
    print("Four folds by person")
    trials = across_folds(walks, "network")
    report("Default model", trials, "5.7%")
    print(*breakdown(walks, trials), sep="\n")
    report_confidence(walks, trials)
    report("Published model", across_folds(walks, "mixture"), "16%")
    report("Trained on two people", across_folds(walks, "network", 2), "10%")
    transfer_figures(walks)


def transfer_figures(walks: Sequence[RecordingData]) -> None:
    model, seconds = with_cpu_s(train, walks)
    print(f"Training on everyone: {seconds:.0f} s (target: at most 60 s)")
    report("That model on the people it was trained on", [trial(walk, model) for walk in walks])
    mocap = data_set("mocap-walk")
    (level,) = (d for d in read_study(mocap) if d.name == "level")
    title = "That model on mocap-walk, within the reference"
    rows = read_label_table(mocap / "level.labels.csv").rows
    reference = [Label(row.tier, row.start_s, row.end_s, row.label) for row in rows]
    report(title, [trial(level, model)._replace(reference=reference)], "15%", within=True)


def simulated_figures() -> None:
    teachers, tested = ([simulated(n) for n in group] for group in ((1, 2, 3, 4), (5, 6, 7, 8)))
    model = train(teachers)
    for title, subjects in (
        ("Simulated, with tasks", tested),
        ("Simulated, without tasks", [_without_tasks(data) for data in tested]),
    ):
        trials = [trial(data, model) for data in subjects]
        report(title, trials)
        recalls = ", ".join(
            f"{name} {v:.0%}" for name, v in scoring.activity_recalls(trials).items()
        )
        print(f"  time given the right activity (target: all told apart): {recalls}")

    long = looped([on_grid(signal, 200.0) for signal in tested[0].signals], 30 * 60)
    _, seconds = with_cpu_s(Hhmm().suggest, long, model, Job())
    tracemalloc.start()
    Hhmm().suggest(long, model, Job())
    peak_gb = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    print(
        f"Suggesting for 30 simulated minutes of two feet at 200 Hz, "
        f"{len(states_of(model))} states: "
        f"{seconds:.1f} s (target: at most 5 s), {peak_gb:.2f} GB allocated (target: at most 1 GB)"
    )
    decoder_figures(teachers[:2], tested[0])


def _without_tasks(data: RecordingData) -> RecordingData:
    return replace(data, labels={t: found for t, found in data.labels.items() if t in Hhmm.tiers})


def decoder_figures(teachers: Sequence[RecordingData], tested: RecordingData) -> None:
    """The demo has too few activities, so each teacher's get names of their own."""

    def renamed(data: RecordingData) -> RecordingData:
        def own(tier: str, name: str) -> str:
            stepping = tier.startswith("activity") and data.scheme.content(tier, name) == "phases"
            return f"{name} {data.name}" if stepping else name

        labels = {
            tier: [label._replace(label=own(tier, label.label)) for label in found]
            for tier, found in data.labels.items()
        }
        return replace(data, labels=labels)

    model = train([renamed(data) for data in teachers], "mixture")
    features = np.tile(mixture.features_of(feet_of(tested)[0], with_acc=True), (6, 1))
    steps, reference = Transitions.of(model.arrays["transitions"]), oracle(model)

    def decode() -> np.ndarray:
        return best_path(mixture.log_likelihoods(model.arrays, features), steps)

    decode()  # compiles
    ours, our_s = with_cpu_s(decode)
    theirs, their_s = with_cpu_s(reference.predict, features)
    print(
        f"Decoder, {len(states_of(model))} states, {len(features):,} simulated frames: "
        f"{(ours != theirs).sum()} differ from hmmlearn's path (target: 0), "
        f"{their_s / our_s:.0f} times as fast (target: at least 10)"
    )


def main() -> None:
    if message := absent("foot-imu-walks"):
        print(message, "Only the simulated figures follow.")
    else:
        real_figures()
    simulated_figures()


if __name__ == "__main__":
    main()
