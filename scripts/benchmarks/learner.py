"""The shared learner on people whom it has not seen: any tier, the lower back, and its speed."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.hhmm import across_folds, train
from benchmarks.support.figures import peak_memory_gb, show
from benchmarks.support.hhmm import scoring
from benchmarks.support.isolation import afresh
from benchmarks.support.stops import QueueScore, score_queue, show_queue
from benchmarks.support.studies import SIX, Study, data_set, folds, looped, read_study
from benchmarks.support.timing import with_cpu_s
from workbench.metrics.boundaries import match
from workbench.metrics.classification import ClassAgreement, agreement
from workbench.plugin import FEET, SWING, Job, Label, Model, RecordingData, Suggester, phase_tier
from workbench_plugins.classifier import Classifier
from workbench_plugins.hhmm import Hhmm

FOLDS = 4
# Each foot's own IMU turns as the other foot's does in this person's other trials.
SWAPPED = ("s04-t1", "s04-t2")
HOUR_S = 3600.0
# No setting was chosen on these.
UNTOUCHED = {
    "up-and-go": ("s11", "s15", "s19", "s23"),
    "daily-activities": ("s04", "s08", "s12", "s16"),
}


def scored(
    model: Model, held: Iterable[RecordingData]
) -> tuple[dict[str, ClassAgreement], QueueScore]:
    """By person, and the queue of them all."""
    people: dict[str, ClassAgreement] = {}
    queue = QueueScore()
    for data in held:
        job, truth = Job(), data.labels["activity"]
        found = Classifier().suggest(replace(data, labels={}), model, job)
        score = agreement([label[1:4] for label in truth], [item[1:4] for item in found])
        people[data.subject] = people.get(data.subject, ClassAgreement()) + score
        queue += score_queue(found, job.doubts, truth, model.info["tolerance_s"])
    return people, queue


def crossed(study: Study) -> tuple[dict[str, ClassAgreement], QueueScore]:
    results = [scored(Classifier().train(t, None, Job()), held) for t, held in folds(study, FOLDS)]
    people = {person: score for own, _ in results for person, score in own.items()}
    return people, sum((queue for _, queue in results), QueueScore())


def total(people: dict[str, ClassAgreement], chosen: Sequence[str] = ()) -> ClassAgreement:
    return sum((people[person] for person in chosen or people), ClassAgreement())


def show_f1(title: str, score: ClassAgreement, least: float | None = None) -> None:
    show(title, 100 * (score.macro_f1 or 0), "%", least=least)


def short_activities() -> None:
    study, untouched = read_study(data_set("up-and-go")), UNTOUCHED["up-and-go"]
    people, queue = crossed(study)
    show_f1("Macro F1, four folds by person", total(people), 90)
    show_f1("  the four people not tuned on", total(people, untouched), 90)
    show_queue("  the queue", queue)
    alone = []
    for teacher in untouched:
        model = Classifier().train([d for d in study if d.subject == teacher], None, Job())
        others = (d for d in study if d.subject in untouched and d.subject != teacher)
        alone.append(total(scored(model, others)[0]))
    show_f1("Trained on one of those four, tested on the others", sum(alone, ClassAgreement()), 80)
    show_f1("  the worst teacher", min(alone, key=lambda score: score.macro_f1 or 0), 80)


def daily_activities() -> None:
    people, _ = crossed(read_study(data_set("daily-activities")))
    for title, chosen in ("four folds", ()), ("not tuned on", UNTOUCHED["daily-activities"]):
        show_f1(f"Macro F1 of twelve classes, {title}", total(people, chosen), 94)
        show_f1("  of the six", total(people, chosen).within(SIX), 98.3)


def points() -> None:
    def as_points(data: RecordingData) -> RecordingData:
        swings = ((side, s) for side in FEET for s in data.labels[phase_tier(side)])
        ends = (Label("strike", s.end_s, s.end_s, side) for side, s in swings if s.label == SWING)
        return replace(data, labels={"strike": sorted(ends)})

    study, plugin = (
        list(map(as_points, read_study(data_set("foot-imu-walks")))),
        Classifier(tier="strike"),
    )
    training, held = list(folds(study, FOLDS))[-1]
    model, matched, count = plugin.train(training, None, Job()), 0, 0
    for data in held:
        both = plugin.suggest(replace(data, labels={}), model, Job()), data.labels["strike"]
        for side in FEET:
            ours, theirs = (np.array([p.start_s for p in own if p.label == side]) for own in both)
            matched, count = matched + match(ours, theirs)[0].sum(), count + len(ours) + len(theirs)
    show("Heel strikes as points, F1 at 50 ms on three other people", 200 * matched / count, "%")


def lower_back() -> None:
    def show_effort(title: str, trials: Sequence[scoring.Trial], most: float | None = None) -> None:
        show(title, 100 * (scoring.score(trials, most is None).effort or 0), "%", most=most)

    walks = read_study(data_set("back-imu-walks"))
    trials = across_folds(walks, "network")
    untouched = sorted({walk.subject for walk in walks})[FOLDS - 1 :: FOLDS]
    show_effort("Effort, four folds by person", trials, 10)
    own = [one for walk, one in zip(walks, trials, strict=True) if walk.subject in untouched]
    show_effort("  the three people not tuned on", own, 10)
    sound = [one for walk, one in zip(walks, trials, strict=True) if walk.name not in SWAPPED]
    show_effort("  without the two trials whose feet seem swapped", sound, 10)
    show_queue("  their queue", scoring.queue_score(sound))
    course, model = read_study(data_set("back-imu-course")), train(walks)
    show_effort(
        "Effort of the walks' model, within the reference",
        [scoring.trial(d, model) for d in course],
    )
    crosswise = [scoring.trial(d, m) for t, held in folds(course) for m in [train(t)] for d in held]
    show_effort("  of a model of the other person's course", crosswise)


def an_hour_of(study: Study) -> Study:
    """The recordings in turn, and again, until their labels fill an hour."""
    chosen: list[RecordingData] = []
    seconds = 0.0
    while seconds < HOUR_S:
        chosen.append(data := study[len(chosen) % len(study)])
        tier = "activity" if "activity" in data.labels else "activity_left"
        seconds += sum(label.end_s - label.start_s for label in data.labels[tier])
    return chosen


def speed_of(name: str, plugin: Suggester) -> None:
    study = an_hour_of(read_study(data_set(name)))
    model, seconds = with_cpu_s(plugin.train, study, None, Job())
    show("  training on an hour of labels", seconds, "s", most=30)
    plugin.suggest(study[0], model, Job())  # loads the compiled loops
    _, seconds = with_cpu_s(plugin.suggest, looped(study[0].signals, HOUR_S), model, Job())
    show("  suggesting for an hour, against real time", HOUR_S / seconds, "times", least=300)
    show("  the most memory held", peak_memory_gb(), "GB", most=1)


def speed() -> None:
    for name in "daily-activities", "up-and-go":
        afresh(speed_of, name, Classifier())
    for name in "foot-imu-walks", "back-imu-walks":
        afresh(speed_of, name, Hhmm())


PARTS: tuple[Callable[[], None], ...] = (
    speed,  # first, since a new process reports its parent's peak of memory too
    short_activities,
    daily_activities,
    points,
    lower_back,
)

if __name__ == "__main__":
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
