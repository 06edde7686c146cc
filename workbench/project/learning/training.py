"""Training a plugin's model from confirmed labels."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import ModelRecord, Recording, new_id
from workbench.model.wording import listed
from workbench.plugin.discovery import blamed_on
from workbench.project.learning.models import commit_model
from workbench.project.learning.personalising import stored_subjects
from workbench.project.learning.plugin_setup import NEED_LABELS, Setup, Source
from workbench.project.learning.tier_in_use import tier_in_use
from workbench.project.workspace import Workspace

NOTHING_LABELLED = (
    "Nothing is labelled here yet, and a plugin learns from confirmed labels. "
    "Drag over one or two examples on any tier, and name them."
)


def training_sources(
    workspace: Workspace, setup: Setup, recordings: Sequence[Recording]
) -> list[Source]:
    """Those of the recordings that the plugin can learn from."""
    if not setup.plugin.trains():
        raise WorkbenchError(f"'{setup.name}' has nothing to train. Let it suggest right away.")
    tiers = setup.tiers
    labelled = [r for r in recordings if workspace.tables.has_labels(r.id, tiers)]
    if not labelled and setup.tier and not tier_in_use(workspace):
        raise WorkbenchError(NOTHING_LABELLED)
    if not labelled:
        raise WorkbenchError(
            f"'{setup.name}' learns from confirmed labels on {', '.join(tiers)}, and the chosen "
            "recordings have none. Accept, draw or import some first."
        )
    usable = [r for r in labelled if not setup.lacks(workspace.streams(r.id))]
    if not usable:
        setup.check_channels(Source.of(workspace, labelled[0]))
    return [Source.of(workspace, recording) for recording in usable]


def trained_first(workspace: Workspace, setup: Setup, job: Job) -> Setup:
    """The setup with a model of all labels so far. See `fit_if_possible`."""
    sources = training_sources(workspace, setup, list(workspace.recordings.values()))
    model = fit_if_possible(setup, sources, job)
    return replace(setup, model=commit_model(workspace, model)) if model else setup


def fit_if_possible(setup: Setup, sources: Sequence[Source], job: Job) -> ModelRecord | None:
    """Where the labels teach too little, a plugin with an untrained start keeps to that."""
    try:
        return fit_apart(setup, sources, job)
    except WorkbenchError as error:
        if setup.name in NEED_LABELS:
            raise
        job.note(f"'{setup.name}' suggests untrained. {error}")
        return None


def fit_apart(setup: Setup, sources: Sequence[Source], job: Job) -> ModelRecord:
    """As `fit`, in a worker process."""
    work = partial(_fit_with_notes, setup, [source.lean() for source in sources])
    model, notes = setup.run_apart(work, sources[0].folder, job)
    for note in notes:
        job.note(note)
    return model


def _fit_with_notes(
    setup: Setup, sources: Sequence[Source], job: Job
) -> tuple[ModelRecord, list[str]]:
    return fit(setup, sources, job), job.notes


def fit(setup: Setup, sources: Sequence[Source], job: Job) -> ModelRecord:
    """Train, and store the model's arrays. It touches no table."""
    folder, model_id, earlier = sources[0].folder, new_id(), setup.model
    if earlier and any(tier in setup.tiers for tier, _, _ in earlier.renamed):
        if earlier.source:
            job.note(f"Labels were renamed since {earlier.title}, so this model starts afresh.")
        earlier = None  # it would learn the old and the new name as two labels
    recordings = [source.recording.name for source in sources]
    subjects = [source.recording.subject for source in sources if source.recording.subject]
    if earlier and earlier.source:  # going on from an imported model, and saying so
        recordings, subjects = [*earlier.recordings, *recordings], [*earlier.subjects, *subjects]
    # A warm start from a model of recordings that are now left out would carry them in unseen.
    warm = earlier and set(earlier.recordings) <= set(recordings)
    data, previous = [s.data() for s in sources], setup.load_model(folder) if warm else None
    with suppress(WorkbenchError):  # a damaged model is a reason to train again
        if not warm and (people := stored_subjects(setup, folder)):
            job.note(f"This model starts afresh, without the personal copies for {listed(people)}.")
    with blamed_on(setup.name):
        model = setup.instance().train(data, previous, job)
        job.progress(1.0)
        folder.save_model(model_id, model.arrays, model.info)
    return ModelRecord(
        model_id,
        setup.name,
        0,
        setup.plugin.version,
        setup.parameters,
        tuple(dict.fromkeys(recordings)),
        tuple(dict.fromkeys(subjects)),
        time.time(),
        str(model.info.get("summary", "")),
        earlier.source if earlier else "",
    )
