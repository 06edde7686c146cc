"""Personalising the online methods, and the LSTM, beside the default method."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from tempfile import gettempdir
from time import process_time
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.classifier import scored
from benchmarks.support.studies import SIX, Study, data_set, folds, read_study
from workbench.metrics.classification import ClassAgreement
from workbench.plugin import Job, RecordingData
from workbench.project.learning.evaluation import cached_in_memory
from workbench.project.learning.evaluation_personal import (
    Person,
    PersonalEvaluation,
    Plan,
    held_out,
)
from workbench.project.reports import evaluation_personal as report
from workbench.project.reports.charts import drawn
from workbench_plugins.classifier import Classifier
from workbench_plugins.classifier.settings import ONLINE
from workbench_plugins.shared.familiarity import comparing, glimpses

FOLDS = 4  # settings were chosen on the people of the first, who are never scored here
STRETCHES = 3
CHART = Path(gettempdir(), "personal-curves.png")


def reported(study: Study) -> list[tuple[Study, Study]]:
    return list(folds(study, FOLDS))[1:]


def subjects(study: Study) -> list[str]:
    return sorted({data.subject for data in study})


@contextmanager
def glimpsing_once() -> Iterator[None]:
    """Hundreds of models would each take the same look at the same sensors."""
    look, kept = glimpses.glimpses_of, dict[int, Any]()

    def once(data: RecordingData, channels: str = "") -> Any:
        if id(data.signals) not in kept:  # keeping the signals keeps their id theirs
            kept[id(data.signals)] = data.signals, look(data, channels)
        return kept[id(data.signals)][1]

    with ExitStack() as stack:
        for module in (glimpses, comparing):
            stack.enter_context(patch.object(module, "glimpses_of", once))
        yield


def personalised(method: str, study: Study, groups: list[Study], plan: Plan) -> PersonalEvaluation:
    plugin, people, job = Classifier(method=method), dict[str, Person](), Job()
    for held in groups:
        people |= held_out(plugin, study, subjects(held), plan, job)
    return PersonalEvaluation("classifier", {}, plan.least_confidence, people, job.notes)


def print_models(method: str, result: PersonalEvaluation) -> None:
    rows = report.as_json(result)["models"]
    cells = (f"{k} {row['macro_f1']:.3f} (p {row['wilcoxon_p']:.2g})" for k, row in rows.items())
    print(f"  {method:16}{', '.join(cells)}", *result.notes, flush=True)


def by_recording(study: Study) -> None:
    print("Each recording is a day. Mean macro F1 of 12 people; p is against 'others'.")
    groups = [held for _, held in reported(study)]
    for method in ONLINE:
        print_models(method, personalised(method, study, groups, Plan()))


def curves(study: Study) -> None:
    held = reported(study)[-1][1]
    print(f"{STRETCHES} equal stretches stand in for days, for {', '.join(subjects(held))}.")
    results = {}
    for method in ONLINE:
        results[method] = personalised(method, study, [held], Plan(fewest_days=STRETCHES))
        print_models(method, results[method])
        for source, curve in report.mean_curves(results[method]).items():
            print(f"    from {source:12}", *(f"{score:.3f}" for score in curve), flush=True)

    def draw(figure: Any) -> None:
        row = figure.subplots(1, len(results), sharey=True)
        for axes, (method, result) in zip(row, results.items(), strict=True):
            report.draw_curves(axes, result)
            axes.set_title(method)
        row[0].set_ylabel("Macro F1")
        figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)

    drawn(draw, (12, 3.6)).savefig(CHART, dpi=120)
    print(f"The curves are in {CHART}.")


def fixed(study: Study) -> None:
    print("Trained on other people: mean macro F1 of twelve classes and of six, then by person.")
    for method in ("learner", "blend", "lstm"):
        if method == "lstm" and not find_spec("torch"):
            print("  lstm needs its extra. Set WORKBENCH_EXTRAS=lstm.")
            continue
        plugin, spent_s = Classifier(method=method), 0.0
        variants = {method: plugin}
        if method == "lstm":
            variants["lstm, unsmoothed"] = replace(plugin, smoothing=False)
        scores: dict[str, dict[str, ClassAgreement]] = {title: {} for title in variants}
        for training, held in reported(study):
            spent_s -= process_time()
            model = plugin.train(training, None, Job())
            spent_s += process_time()
            for title, each in variants.items():
                for who in subjects(held):
                    scores[title][who] = scored(each, model, [d for d in held if d.subject == who])
        for title, people in scores.items():
            twelve = {who: score.macro_f1 or 0.0 for who, score in sorted(people.items())}
            six = np.mean([score.within(SIX).macro_f1 or 0.0 for score in people.values()])
            mean, each_s = np.mean(list(twelve.values())), spent_s / (FOLDS - 1)
            print(f"  {title:18}{mean:.3f}  {six:.3f}  trains in {each_s:.0f} CPU s")
            print("   ", *(f"{who} {score:.2f}" for who, score in twelve.items()), flush=True)


PARTS: dict[str, Callable[[Study], None]] = {f.__name__: f for f in (fixed, curves, by_recording)}


def main(*parts: str) -> None:
    study = list(map(cached_in_memory, read_study(data_set("daily-activities"))))
    with glimpsing_once():
        for part in parts or PARTS:
            PARTS[part](study)


if __name__ == "__main__":
    main(*sys.argv[1:])
