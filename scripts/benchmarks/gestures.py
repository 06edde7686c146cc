"""The `gestures` plugin on people whom it has not seen, its false alarms and its speed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from data_folder import absent

from benchmarks.support.figures import show
from benchmarks.support.studies import (
    Study,
    data_set,
    folds,
    looped,
    read_study,
    recordings_of,
    scratch_project,
    teach,
)
from benchmarks.support.timing import with_cpu_s
from workbench import Project
from workbench.model.files import SensorFile
from workbench.plugin import DOUBTFUL_BELOW, Job, Label, Model, RecordingData, Suggestion
from workbench.project.importing.inspecting import read_file
from workbench_plugins.gestures import Gestures

UNTUNED = ("s4", "s5")  # the defaults were chosen on the others
TARGETS = 0.90, 0.95
REACTION_S, HOUR_S = 0.5, 3600
Tally = Counter[str]


def iou(one: Label, other: Suggestion) -> float:
    shared = min(one.end_s, other.end_s) - max(one.start_s, other.start_s)
    return shared / (max(one.end_s, other.end_s) - min(one.start_s, other.start_s))


def tallied(data: RecordingData, found: Sequence[Suggestion], given: Sequence[Suggestion]) -> Tally:
    truth = data.labels["gesture"]
    tally = Counter(true=len(truth), found=len(found))
    tally["named"] = sum(a.label == b.label for a, b in zip(truth, given, strict=True))
    for key, least in (("half", 0.5), ("any", 1e-9)):
        free = list(truth)  # each reference counts once
        for each in found:
            hit = next((t for t in free if t.label == each.label and iou(t, each) >= least), None)
            if hit:
                free.remove(hit)
                tally[key] += 1
    return tally


def given_spans(plugin: Gestures, model: Model, data: RecordingData) -> list[Suggestion]:
    spans = [label._replace(label="span") for label in data.labels["gesture"]]
    return replace(plugin, spans="span").suggest(
        replace(data, labels={"span": spans}), model, Job()
    )


def as_a_user(labelled: Project, study: Study, source: Path) -> dict[str, Tally]:
    """By person, what a project without labels suggests."""
    tallies: dict[str, Tally] = {}
    with scratch_project(source, labels=False) as blind:
        for training, held in folds(study):
            teach("gestures", labelled, training, blind)
            person = held[0].subject
            tallies[person] = Counter()
            for data in held:
                blind.suggest("gestures", data.name)
                found = blind.suggestions(data.name, "gesture")
                for label in data.labels["gesture"]:
                    blind.draw(data.name, "span", label.start_s, label.end_s, "span")
                blind.suggest("gestures", data.name, parameters={"spans": "span"})
                tallies[person] += tallied(data, found, blind.suggestions(data.name, "gesture"))
    return tallies


def crossed(plugin: Gestures, study: Study, examples: int | None = None) -> Tally:
    tally: Tally = Counter()
    for training, held in folds(study):
        few = [replace(d, labels={"gesture": d.labels["gesture"][:examples]}) for d in training]
        model = plugin.train(few, None, Job())
        for data in held:
            found = plugin.suggest(replace(data, labels={}), model, Job())
            tally += tallied(data, found, given_spans(plugin, model, data))
    return tally


def answers(model: Model, held: Study) -> Tally:
    """With a simulated prompt before each real gesture, and listening until that one ends."""
    tally: Tally = Counter()
    for data in held:
        for label in data.labels["gesture"]:
            at_s = label.start_s - REACTION_S
            prompted = replace(data, labels={"prompt": [Label("prompt", at_s, at_s, "prompt")]})
            said = Gestures(wait_s=label.end_s - at_s).suggest(prompted, model, Job())[-1].label
            miss = "unanswered" if said == "unanswered" else "wrong"
            tally["right" if said == label.label else miss] += 1
    return tally


def print_answers(study: Study) -> None:
    taught: Tally = Counter()
    for training, held in folds(study):
        taught += answers(Gestures().train(training, None, Job()), held)
    untaught: Tally = Counter()
    for name in sorted({data.labels["gesture"][0].label for data in study}):
        own = [data for data in study if data.labels["gesture"][0].label == name]
        others = {data.name for data in study} - {data.name for data in own}
        training = [d for d in study if d.name in others and d.subject not in UNTUNED]
        held = [data for data in own if data.subject in UNTUNED]
        untaught += answers(Gestures().train(training, None, Job()), held)
    for title, tally in (("taught", taught), ("left out of training", untaught)):
        counts = ", ".join(f"{tally[key]} {key}" for key in ("right", "wrong", "unanswered"))
        print(f"Simulated prompts, gesture {title}: {counts}")


def print_false_alarms(model: Model, study: Study, title: str) -> None:
    found = [each for data in study for each in Gestures().suggest(data, model, Job())]
    hours = sum(np.ptp(data.signals[0].times) for data in study) / HOUR_S
    sure = sum(each.confidence >= DOUBTFUL_BELOW for each in found)
    print(f"  {title}, {hours:.2f} h: {len(found)} false gestures, {sure} of them confident")
    show("  Confident false gestures", sure / hours, "an hour", most=10)


def everyday_movement(model: Model) -> None:
    study = read_study(data_set("daily-activities"))
    for title, parity in (("people who were tuned on", 1), ("the other people", 0)):
        print_false_alarms(model, [d for d in study if int(d.subject[1:]) % 2 == parity], title)
    files = map(read_file, sorted(data_set("up-and-go").glob("*/*_sw.csv")))
    watches = [RecordingData("watch", f.signals) for f in files if isinstance(f, SensorFile)]
    print_false_alarms(model, watches, "the watch")


def print_speed(model: Model, study: Study) -> None:
    values = np.concatenate([data.signals[0].values for data in study])
    joined = replace(study[0].signals[0], times=np.arange(len(values)), values=values)
    for hours in (1, 4):
        found, cpu_s = with_cpu_s(
            Gestures().suggest, looped([joined], hours * HOUR_S), model, Job()
        )
        print(f"{hours} h with {len(found)} gestures: {cpu_s:.1f} s of CPU time")


def print_row(title: str, tally: Tally, remark: str = "") -> None:
    half, touching = (2 * tally[key] / (tally["true"] + tally["found"]) for key in ("half", "any"))
    figures = f"{tally['named'] / tally['true']:10.3f}{half:10.3f}{touching:10.3f}"
    print(f"  {title:36}{figures}  {remark}".rstrip(), flush=True)


def main() -> None:
    source = data_set("gestures")
    print(f"{'Leaving one person out':38}{'accuracy':>10}{'F1 at 0.5':>10}{'F1, any':>10}")
    with scratch_project(source) as project:
        study = recordings_of(project)
        tallies = as_a_user(project, study, source)
        targets = "targets: {:.2f} and {:.2f}".format(*TARGETS)
        print_row("defaults", sum(tallies.values(), Counter()), targets)
        for person, tally in tallies.items():
            print_row(f"  {person}", tally, "no part in tuning" * (person in UNTUNED))
        print_row("recipe=published", crossed(Gestures(recipe="published"), study))
        print_row("channels=angular rate", crossed(Gestures(channels="angular rate"), study))
        print_row("one example a gesture and person", crossed(Gestures(), study, 1))
        print_answers(study)
        model = Gestures().train(study, None, Job())
        if not absent("daily-activities"):
            everyday_movement(model)
        print_speed(model, study)


if __name__ == "__main__":
    main()
