"""The `classifier` plugin's window methods, on people whom they have not seen."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from benchmarks.support.studies import (
    SIX,
    Study,
    data_set,
    folds,
    looped,
    recordings_of,
    scratch_project,
)
from benchmarks.support.timing import wall_s
from workbench.metrics.classification import ClassAgreement, Interval, agreement
from workbench.plugin import Job, Model, RecordingData
from workbench_plugins.classifier import Classifier
from workbench_plugins.classifier.settings import LSTM, METHODS, ONLINE

FOLDS = 4  # the defaults were chosen on the people of the first three
BLEND = Classifier(method="blend")
DAY_S = 86_400
VARIANTS: list[dict[str, Any]] = [
    {"smoothing": False},
    {"relative": False},
    {"tilt": False},
    {"preset": "published", "window_s": 2.5},
    {"selection": "mrmr"},
    {"selection": "relieff"},
    *({"method": method} for method in METHODS[1:] if method not in (*ONLINE, LSTM)),
]


def intervals(items: Iterable[Any]) -> list[Interval]:
    return [(item.start_s, item.end_s, item.label) for item in items]


def scored(plugin: Classifier, model: Model, held: Iterable[RecordingData]) -> ClassAgreement:
    total = ClassAgreement()
    for data in held:
        found = plugin.suggest(replace(data, labels={}), model, Job())
        total += agreement(intervals(data.labels["activity"]), intervals(found))
    return total


def crossed(
    plugin: Classifier,
    study: Study,
    to_learn: Callable[[Study], Study] = list,
    to_test: Callable[[Study], Study] = list,
) -> ClassAgreement:
    scores = (
        scored(plugin, plugin.train(to_learn(training), None, Job()), to_test(held))
        for training, held in folds(study, FOLDS)
    )
    return sum(scores, ClassAgreement())


def scattered(study: Study) -> Study:
    """At most the middle five seconds of each label."""

    def middle(label: Any) -> Any:
        spare_s = max(0.0, label.end_s - label.start_s - 5) / 2
        return label._replace(start_s=label.start_s + spare_s, end_s=label.end_s - spare_s)

    return [replace(d, labels={"activity": list(map(middle, d.labels["activity"]))}) for d in study]


def one_activity_each(study: Study) -> Study:
    """Each label as a recording of its own, which leaves no context to lean on."""
    return [
        replace(data.between(label.start_s, label.end_s), labels={"activity": [label]})
        for data in study
        for label in data.labels["activity"]
    ]


def seconds_for_a_day(study: Study) -> float:
    model = BLEND.train(study, None, Job())
    return wall_s(BLEND.suggest, looped(study[0].signals, DAY_S), model, Job())


def print_row(title: str, score: ClassAgreement) -> None:
    six, twelve = score.within(SIX).macro_f1, score.macro_f1
    print(f"  {title:44}{six:8.3f}{twelve:8.3f}", flush=True)


def main() -> None:
    source = data_set("daily-activities")
    print(f"{f'Macro F1 by duration, {FOLDS} folds by person':46}{'six':>8}{'twelve':>8}")
    with scratch_project(source) as project:
        study = recordings_of(project)
        print_row("blend", crossed(BLEND, study))
        print_row("trained on 5 s of each label", crossed(BLEND, study, scattered))
        print_row("  the learner on the same", crossed(Classifier(), study, scattered))
        for relative in (True, False):
            alone = crossed(replace(BLEND, relative=relative), study, to_test=one_activity_each)
            print_row(f"one activity a recording, relative={relative}", alone)
        for variant in VARIANTS:
            title = ", ".join(f"{key}={value}" for key, value in variant.items())
            print_row(title, crossed(replace(BLEND, **variant), study))
        print(f"A day of six channels at 50 Hz, uncached: {seconds_for_a_day(study):.0f} s")


if __name__ == "__main__":
    main()
