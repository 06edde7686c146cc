"""A model's personal copies, which lie inside it and serve one subject each.

The general model's arrays stay as they are. A copy stores only those that differ.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from workbench.plugin import Job, Model, RecordingData
from workbench_plugins.classifier.settings import ClassifierSettings
from workbench_plugins.classifier.windows import training
from workbench_plugins.shared.familiarity import impression

_PREFIX = "personal_"


def model_for(subject: str, model: Model, job: Job) -> Model:
    general, copies = _unpacked(model)
    if subject not in copies:
        return general
    job.note(f"It used the personal model of {_described(subject, copies[subject])}.")
    return copies[subject]


def personalised(
    datas: Sequence[RecordingData], model: Model, settings: ClassifierSettings, job: Job
) -> Model:
    """With the copy of `info["for_subject"]` updated, or without it if there is no data."""
    subject, (general, copies) = model.info["for_subject"], _unpacked(model)
    if not datas:
        copies.pop(subject, None)
    elif copy := _updated(copies.get(subject), general, datas, settings, job):
        copies[subject] = copy
    return _packed(general, copies)


def retrained(
    datas: Sequence[RecordingData], previous: Model | None, settings: ClassifierSettings, job: Job
) -> Model:
    """The general model learns from everyone, and each copy from its subject's new labels."""
    earlier, copies = _unpacked(previous) if previous else (None, {})
    general = training.trained(datas, earlier, settings, job.part(0, 1 + bool(copies)))
    if not (earlier and copies):
        return general
    # Otherwise a copy would give other classes than everyone else gets.
    if any(general.info[key] != earlier.info[key] for key in ("parameters", "classes")):
        return without_copies(general, previous)
    for index, subject in enumerate(copies):
        step = job.part(1, 2).part(index, len(copies))
        if own := [data for data in datas if data.subject == subject]:
            copy = _updated(copies[subject], general, own, settings, step)
            copies[subject] = copy or copies[subject]
    return _packed(general, copies)


def without_copies(model: Model, previous: Model | None) -> Model:
    """Says whose copies a new model leaves behind."""
    if not (previous and (subjects := previous.info.get("personal"))):
        return model
    lost = f" Its settings or classes are new, so personalise it again for {', '.join(subjects)}."
    return Model(model.arrays, {**model.info, "summary": model.info["summary"] + lost})


def _updated(
    copy: Model | None,
    general: Model,
    datas: Sequence[RecordingData],
    settings: ClassifierSettings,
    job: Job,
) -> Model | None:
    """None if there is nothing new. To a new copy, all of its subject's windows are new."""
    start = copy or Model({**general.arrays, "seen": np.empty(0, np.uint64)}, general.info)
    update = training.updated(datas, start, settings, job)
    if not update.labelled + update.predicted:
        return None
    arrays = {**start.arrays, **update.arrays}
    if update.labelled:  # only a person can vouch for a sensor that sits differently
        arrays |= _joined(general.arrays, impression(datas, settings.channels))
    counts = {
        "labelled": start.info.get("labelled", 0) + update.labelled,
        "predicted": start.info.get("predicted", 0) + update.predicted,
    }
    return Model(arrays, {**start.info, "classes": update.classes, **counts})


def _joined(known: Mapping[str, np.ndarray], new: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Two impressions as one. Their text says of which sensors they are."""
    texts = {name for name, array in new.items() if array.dtype.kind == "U"}
    if not all(np.array_equal(known.get(name, ()), new[name]) for name in texts):
        return {}
    return {name: np.concatenate([known[name], new[name]]) for name in new.keys() - texts}


def _described(subject: str, copy: Model) -> str:
    counts = [
        f"{copy.info[kind]:,} {kind}" for kind in ("labelled", "predicted") if copy.info[kind]
    ]
    return f"{subject} ({' and '.join(counts)} windows)"


def _packed(general: Model, copies: Mapping[str, Model]) -> Model:
    if not copies:
        return general
    arrays, personal = dict(general.arrays), {}
    for number, (subject, copy) in enumerate(copies.items()):
        own = [k for k, v in copy.arrays.items() if not np.array_equal(v, arrays.get(k, ()))]
        arrays |= {f"{_PREFIX}{number}_{name}": copy.arrays[name] for name in own}
        personal[subject] = {key: copy.info[key] for key in ("classes", "labelled", "predicted")}
    whose = ", ".join(_described(subject, copy) for subject, copy in copies.items())
    summary = f"Personal for {whose}. For others: {general.info['summary']}"
    info = {"summary": summary, "general_summary": general.info["summary"], "personal": personal}
    return Model(arrays, {**general.info, **info})


def _unpacked(model: Model) -> tuple[Model, dict[str, Model]]:
    info = {key: value for key, value in model.info.items() if key != "for_subject"}
    personal = info.pop("personal", {})
    if personal:
        info["summary"] = info.pop("general_summary")
    shared = {name: a for name, a in model.arrays.items() if not name.startswith(_PREFIX)}
    copies = {}
    for number, (subject, own_info) in enumerate(personal.items()):
        prefix = f"{_PREFIX}{number}_"
        own = {k.removeprefix(prefix): a for k, a in model.arrays.items() if k.startswith(prefix)}
        copies[subject] = Model(shared | own, info | own_info)
    return Model(shared, info), copies
