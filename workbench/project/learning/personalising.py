"""Updating a model for one subject, from their labels or from its own confident predictions.

A plugin offers this with `updatable` in a model's info. It is then asked through `train`, with
`for_subject` in the info of the previous model, and keeps the personal part inside the new one.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from workbench.model import spans
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job, with_own_remarks
from workbench.model.labels import Label
from workbench.model.recording import ModelRecord, new_id
from workbench.model.wording import listed, percent
from workbench.plugin.contract import Suggester
from workbench.plugin.data import Model, RecordingData
from workbench.plugin.discovery import blamed_on
from workbench.project.learning.evaluation_folds import clipped
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting import checked
from workbench.project.lookup import select_recordings
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder

LABELS, PREDICTIONS = "labels", "predictions"
LEAST_CONFIDENCE = 0.9
WHICH_UPDATE = "The classifier's methods that start with 'online' can be updated."


def is_updatable(model: Model) -> bool:
    return bool(model.info.get("updatable"))


def updated_for(
    subject: str, plugin: Suggester, datas: Sequence[RecordingData], model: Model, job: Job
) -> Model:
    """Without data, the subject goes back to the general model."""
    return plugin.train(datas, Model(model.arrays, {**model.info, "for_subject": subject}), job)


def with_predictions(
    data: RecordingData,
    plugin: Suggester,
    model: Model,
    least: float,
    job: Job,
    decided: spans.Spans | None = None,
) -> RecordingData:
    """With confident suggestions in place of its labels. They exist only in memory."""
    tiers = plugin.tiers
    others = {tier: labels for tier, labels in data.labels.items() if tier not in tiers}
    found = checked(plugin.suggest(replace(data, labels=others), model, job), tiers)
    sure = [
        Label(*item[:4], origin="predicted", confidence=item.confidence, seen=False)
        for item in found
        if item.confidence >= least
    ]
    sure = sure if decided is None else clipped(sure, spans.complement(decided))
    return replace(data, labels=others | {t: [i for i in sure if i.tier == t] for t in tiers})


@dataclass(frozen=True)
class Personalising:
    """What is read from the workspace, so that `fit` can run on any thread."""

    setup: Setup
    subject: str
    sources: list[Source]  # none, to forget the subject
    folder: Folder
    least: float | None = None  # the confidence that a prediction needs; None takes labels

    @classmethod
    def of(
        cls,
        workspace: Workspace,
        setup: Setup,
        subject: str,
        source: str = LABELS,
        least: float = LEAST_CONFIDENCE,
    ) -> Personalising:
        _check(workspace, setup)
        recordings = select_recordings(workspace, (), [subject])
        if source == LABELS:
            recordings = [r for r in recordings if workspace.tables.has_labels(r.id, setup.tiers)]
        if not recordings:
            raise WorkbenchError(
                f"{subject} has no confirmed labels on {', '.join(setup.tiers)}. Label some, or "
                "personalise from predictions."
            )
        for recording in recordings:
            workspace.require_finished(recording.id)
        sources = [Source.of(workspace, recording) for recording in recordings]
        return cls(setup, subject, sources, workspace.folder, None if source == LABELS else least)

    @classmethod
    def forgetting(cls, workspace: Workspace, setup: Setup, subject: str) -> Personalising:
        if subject not in (known := personal_subjects(workspace, setup)):
            others = f" There is one for {listed(known)}." * bool(known)
            raise WorkbenchError(f"'{setup.name}' has no personal model for {subject}.{others}")
        return cls(setup, subject, [], workspace.folder)

    def fit(self, job: Job) -> ModelRecord:
        """In a worker process. It touches no table."""
        decided = [_decided(source, self.setup.tiers) for source in self.sources]
        lean = replace(self, sources=[source.lean() for source in self.sources])
        return self.setup.run_apart(partial(lean._fitted, decided), self.folder, job)

    def _fitted(self, decided: Sequence[spans.Spans], job: Job) -> ModelRecord:
        record, earlier = self.setup.model, self.setup.load_model(self.folder)
        assert record and earlier
        plugin, datas = self.setup.instance(), [source.data() for source in self.sources]
        with blamed_on(self.setup.name):
            if self.least is not None:
                reading = with_own_remarks(job.part(0, 2))
                datas = [
                    with_predictions(
                        data, plugin, earlier, self.least, reading.part(i, len(datas)), decided[i]
                    )
                    for i, data in enumerate(datas)
                ]
            model = updated_for(self.subject, plugin, datas, earlier, job.part(1, 2))
        if model.info == earlier.info:
            raise WorkbenchError(self._nothing_new(record))
        job.progress(1.0)
        summary = str(model.info.get("summary", ""))
        record = replace(record, id=new_id(), created=time.time(), summary=summary)
        self.folder.save_model(record.id, model.arrays, model.info)
        if self.least is not None or not datas:  # a record lists whose labels it has learned
            return record
        return replace(
            record,
            recordings=tuple(dict.fromkeys([*record.recordings, *(d.name for d in datas)])),
            subjects=tuple(dict.fromkeys([*record.subjects, self.subject])),
        )

    def _nothing_new(self, record: ModelRecord) -> str:
        if self.least is None:
            return f"{record.title} finds nothing new in the labels of {self.subject}. Label more."
        return (
            f"{record.title} has no new prediction for {self.subject} with a confidence of "
            f"{percent(self.least)}, in time that nobody has decided on. Label some of their time, "
            "and personalise from labels."
        )


def personal_subjects(workspace: Workspace, setup: Setup) -> list[str]:
    return stored_subjects(setup, workspace.folder)


def stored_subjects(setup: Setup, folder: Folder) -> list[str]:
    model = setup.load_model(folder)
    return list(model.info.get("personal", ())) if model else []


def _check(workspace: Workspace, setup: Setup) -> None:
    record, model = setup.model, setup.load_model(workspace.folder)
    way_on = f"{WHICH_UPDATE} Train a general model with one of them first."
    if not (record and model):
        raise WorkbenchError(f"'{setup.name}' has no model to personalise. {way_on}")
    if not is_updatable(model):
        raise WorkbenchError(f"{record.title} cannot be personalised. {way_on}")
    if any(tier in setup.tiers for tier, _, _ in record.renamed):
        raise WorkbenchError(f"Labels were renamed since {record.title}. Train it again first.")


def _decided(source: Source, tiers: Sequence[str]) -> spans.Spans:
    """Where a person has labelled, rejected or deleted, no prediction may say otherwise."""
    sheet = source.sheet
    labelled = (sheet.labels[tier].covered() for tier in tiers)
    return spans.merged(*labelled, *map(sheet.decided.time, tiers))
