"""The learning loop on real walks, with the reference standing in for the annotator."""

from __future__ import annotations

import tempfile
from collections import ChainMap
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path

from benchmarks.support.studies import data_set
from workbench.formats.labels.label_table import is_label_table, read_label_table
from workbench.metrics.boundaries import Score
from workbench.model.job import Job
from workbench.model.wording import percent
from workbench.project.cohorts.workers import Workers
from workbench.project.editing.scripted_annotator import correct_to
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import study_requests
from workbench.project.learning import training
from workbench.project.learning.models import commit_model
from workbench.project.learning.plugin_setup import Setup
from workbench.project.learning.suggesting_many import SuggestingCohort
from workbench.project.lookup import select_recordings
from workbench.project.reports.effort import (
    SPREAD_COLUMNS,
    EffortInput,
    EffortReport,
    effort_report,
    spread_cells,
)
from workbench.project.reports.model_effort import FixedBatch, effort_of_models
from workbench.project.workspace import Workspace

PEOPLE_PER_BATCH = 2
COLUMNS = ("Effort", "F1", "Miss rate", "False disc.", *SPREAD_COLUMNS)


def replay(workspace: Workspace, table: Path, emissions: str) -> tuple[EffortReport, FixedBatch]:
    """Suggest, correct, retrain. No batch holds a person whom the model has seen."""
    requests = study_requests(table)
    references = {r.recording: r.path for r in requests if is_label_table(r.path)}
    import_files(workspace, [r for r in requests if r.path not in references.values()])
    people = sorted({request.subject for request in requests})
    for first in range(0, len(people), PEOPLE_PER_BATCH):
        if first:
            setup = Setup.of(workspace, "hhmm", {"emissions": emissions})
            sources = training.training_sources(workspace, setup, select_recordings(workspace))
            commit_model(workspace, training.fit(setup, sources, Job()))
        batch = select_recordings(workspace, subjects=people[first : first + PEOPLE_PER_BATCH])
        SuggestingCohort(workspace, Setup.of(workspace, "hhmm", {}), batch, Workers()).run(Job())
        for recording in batch:
            correct_to(workspace, recording.id, read_label_table(references[recording.name]).rows)
    recordings = select_recordings(workspace)
    report = effort_report(EffortInput.of(workspace, r) for r in recordings)
    return report, effort_of_models(workspace, recordings, Job())


def print_row(title: str, cells: Iterable[str]) -> None:
    print(f"{title:26}" + "".join(f"{cell:>12}" for cell in cells), flush=True)


def print_scores(title: str, by_subject: Mapping[str, Score]) -> None:
    score = sum(by_subject.values(), Score())
    rates = score.effort, score.f1, score.miss_rate, score.false_discovery_rate
    print_row(f"  {title}", [*map(percent, rates), *spread_cells(by_subject)])


def show_loop(table: Path, emissions: str) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Workspace(Path(folder), True)) as workspace,
    ):
        report, fixed = replay(workspace, table, emissions)
    print_row(f"{emissions}, batch by batch", COLUMNS)
    batches = [report.spreads[batch] for batch in report.batch_titles]
    for index, by_subject in enumerate(batches):
        print_scores(f"after {PEOPLE_PER_BATCH * index} people", by_subject)
    print_scores("all trained batches", ChainMap(*batches[1:]))
    print_row(f"{emissions}, on {fixed.title}", COLUMNS)
    for each in fixed.models:
        print_scores(f"model of {each.trained_on}", each.by_subject)
    print(" ", *fixed.notes)


def main() -> None:
    table = data_set("foot-imu-walks") / "study.csv"
    for emissions in ("network", "mixture"):
        show_loop(table, emissions)


if __name__ == "__main__":
    main()
