"""A project's trained models: listing them, and moving them between projects."""

from __future__ import annotations

from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path

from workbench.formats.detection import check_exists
from workbench.model.edits import Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.recording import ModelRecord, new_id
from workbench.model.wording import counted, listed
from workbench.plugin.data import Model
from workbench.plugin.discovery import installed
from workbench.project.output_files import check_target
from workbench.project.workspace import Workspace
from workbench.store.durable import written_whole
from workbench.store.folder import read_model, write_model

MODEL_COLUMNS = ("Model", "Trained", "On", "Subjects", "Knows")
_FILE_FORMAT = 1


def models_of(workspace: Workspace, plugin: str | None = None) -> list[ModelRecord]:
    """Newest first."""
    found = (m for m in workspace.tables.records(ModelRecord) if plugin in (None, m.plugin))
    return sorted(found, key=lambda model: (model.plugin, -model.number))


def find_model(workspace: Workspace, plugin: str | None, number: int | None = None) -> ModelRecord:
    """By default the newest. The plugin may be left out where only one has models."""
    models = models_of(workspace, plugin)
    if len({model.plugin for model in models}) > 1:
        raise WorkbenchError(f"{workspace.path} has models of several plugins. Pass --plugin NAME.")
    if found := next((model for model in models if number in (None, model.number)), None):
        return found
    raise WorkbenchError(
        f"{workspace.path} has no such model. Train one, or choose from: "
        f"{listed(model.title for model in models_of(workspace))}."
    )


def model_cells(model: ModelRecord) -> list[str]:
    """A table row under `MODEL_COLUMNS`."""
    when = datetime.fromtimestamp(model.created).strftime("%Y-%m-%d %H:%M")
    source = counted(len(model.recordings), "recording") + f" (origin: {model.source})" * bool(
        model.source
    )
    return [model.title, when, source, listed(model.subjects, 4), model.summary]


def commit_model(workspace: Workspace, model: ModelRecord) -> ModelRecord:
    with workspace.transaction():
        model = replace(model, number=workspace.tables.next_number(f"model/{model.plugin}"))
        summary = f"Add {model.title}, trained on {counted(len(model.recordings), 'recording')}"
        records = (RecordChange(None, model),)
        workspace.commit(Edit("train", summary, records=records, undoable=False))
    return model


def remove_model(workspace: Workspace, model: ModelRecord) -> None:
    """The one before it is then the newest."""
    workspace.commit(Edit("model", f"Remove {model.title}", records=(RecordChange(model, None),)))


def export_model(workspace: Workspace, model: ModelRecord, path: Path) -> None:
    arrays, info = workspace.folder.model(model.id)
    record = asdict(replace(model, source=model.source or workspace.path.name))
    check_target(workspace, path)
    with written_whole(path) as file:
        write_model(file, arrays, {"format": _FILE_FORMAT, "record": record, "info": info})


def import_model(workspace: Workspace, path: Path) -> ModelRecord:
    """It becomes its plugin's newest model."""
    check_exists(path)
    try:
        arrays, envelope = read_model(path)
        is_newer, info, record = (
            envelope["format"] > _FILE_FORMAT,
            envelope["info"],
            envelope["record"],
        )
        model = ModelRecord(
            new_id(),
            str(record["plugin"]),
            0,
            str(record["version"]),
            dict(record["parameters"]),
            tuple(map(str, record["recordings"])),
            tuple(map(str, record["subjects"])),
            datetime.fromtimestamp(record["created"]).timestamp(),
            str(record["summary"]),
            str(record["source"]),
            tuple((str(tier), str(old), str(new)) for tier, old, new in record.get("renamed", ())),
        )
    except (WorkbenchError, KeyError, TypeError, ValueError, OverflowError, OSError):
        raise WorkbenchError(
            f"{path} is not an exported model, or is damaged. Export it from its project again."
        ) from None
    if is_newer:
        raise WorkbenchError(f"{path} comes from a newer Annotation Workbench. Update this one.")
    installed().suggester(model.plugin)
    workspace.folder.save_model(model.id, arrays, info)
    return commit_model(workspace, model)


def keep_state(workspace: Workspace, plugin: str, key: str, state: Model) -> None:
    """What a plugin keeps beside its models, such as a map."""
    workspace.folder.save_state(plugin, key, state.arrays, state.info)


def kept_state(workspace: Workspace, plugin: str, key: str) -> Model | None:
    found = workspace.folder.state(plugin, key)
    return Model(*found) if found else None
