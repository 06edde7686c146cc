"""Training a plugin's model from confirmed labels."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace

from workbench.model.edits import Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import ModelRecord, Recording, new_id
from workbench.plugin.discovery import blamed_on
from workbench.project.suggesting import Setup, Source
from workbench.project.wording import counted
from workbench.project.workspace import Workspace


def training_sources(
    workspace: Workspace, setup: Setup, recordings: Sequence[Recording]
) -> list[Source]:
    """Those of the recordings that the plugin can learn from."""
    if not setup.plugin.trains():
        raise WorkbenchError(f"'{setup.name}' has nothing to train. Let it suggest right away.")
    tiers = setup.plugin.tiers
    labelled = [r for r in recordings if workspace.tables.has_labels(r.id, tiers)]
    if not labelled:
        raise WorkbenchError(
            f"'{setup.name}' learns from confirmed labels on {', '.join(tiers)}, and the chosen "
            "recordings have none. Accept, draw or import some first."
        )
    usable = [r for r in labelled if not setup.lacks(workspace.streams(r.id))]
    if not usable:
        setup.check_channels(Source.of(workspace, labelled[0]))
    return [Source.of(workspace, recording) for recording in usable]


def fit(setup: Setup, sources: Sequence[Source], job: Job) -> ModelRecord:
    """Train, and store the model's arrays. It can run on a worker thread."""
    folder, model_id = sources[0].folder, new_id()
    data, previous = [source.data() for source in sources], setup.load_model(folder)
    with blamed_on(setup.name):
        model = setup.plugin(**setup.parameters).train(data, previous, job)
        job.progress(1.0)
        folder.save_model(model_id, model.arrays, model.info)
    return ModelRecord(
        model_id,
        setup.name,
        0,
        setup.plugin.version,
        setup.parameters,
        tuple(source.recording.name for source in sources),
        tuple(dict.fromkeys(s.recording.subject for s in sources if s.recording.subject)),
        time.time(),
    )


def commit_model(workspace: Workspace, model: ModelRecord) -> ModelRecord:
    with workspace.transaction():
        model = replace(model, number=workspace.tables.next_number(f"model/{model.plugin}"))
        source = counted(len(model.recordings), "recording")
        summary = f"Add {model.plugin} model {model.number}, trained on {source}"
        workspace.commit(
            Edit("train", summary, records=(RecordChange(None, model),), undoable=False)
        )
    return model
