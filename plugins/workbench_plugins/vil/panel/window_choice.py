"""The window length that was chosen for a map. It is kept, so that new labels do not change it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from workbench.plugin import Model, RecordingData, WorkbenchError
from workbench_plugins.shared.windows.sensors import sensors_of
from workbench_plugins.vil.panel.map_layout import PLUGIN
from workbench_plugins.vil.settings import VilSettings
from workbench_plugins.vil.window_length import fitting_length_s, is_stroke, usual_length_s

_KEY = "window-lengths"


def chosen_windows(
    project: Any, settings: VilSettings, datas: Sequence[RecordingData]
) -> VilSettings:
    if not settings.is_open:
        return settings
    length_s = _kept(project).get(_subject(settings, datas))
    if length_s is None:
        # Strokes on a map of which no length is kept were made when there was only the usual one.
        labels = (label for data in datas for label in data.labels.get(settings.tier, ()))
        is_begun = not _kept(project) and any(map(is_stroke, labels))
        length_s = usual_length_s(datas) if is_begun else fitting_length_s(datas, settings.tier)
        keep_length(project, settings, datas, length_s)
    return settings.with_length(length_s, datas)


def keep_length(
    project: Any, settings: VilSettings, datas: Sequence[RecordingData], length_s: float
) -> None:
    with suppress(WorkbenchError):  # a read-only project gets no new labels either
        lengths_s = {**_kept(project), _subject(settings, datas): length_s}
        project.keep(PLUGIN, _KEY, Model(info=lengths_s))


def _kept(project: Any) -> dict[str, float]:
    kept = project.kept(PLUGIN, _KEY)
    return dict(kept.info) if kept else {}


def _subject(settings: VilSettings, datas: Sequence[RecordingData]) -> str:
    """Each tier has its own length, and so do other sensors, and recordings of days."""
    sensors = [sensor.name for sensor in sensors_of(datas[0])]
    return repr((settings.tier, sensors, usual_length_s(datas)))
