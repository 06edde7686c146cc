"""What the panel is looking at. Its views share this, and know nothing of each other."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, fields, replace
from typing import Literal

import numpy as np
from PySide6.QtCore import QObject, Signal

from workbench.plugin import (
    FEET,
    Job,
    Label,
    Model,
    PanelHost,
    RecordingData,
    WorkbenchError,
    activity_tier,
    phase_tier,
)
from workbench_plugins.vil.advice import next_group
from workbench_plugins.vil.panel.head_start import HeadStart
from workbench_plugins.vil.panel.map_layout import PLUGIN, MapLayout
from workbench_plugins.vil.panel.window_choice import chosen_windows, keep_length
from workbench_plugins.vil.settings import Misfit, VilSettings
from workbench_plugins.vil.study import Study, alike
from workbench_plugins.vil.verdict import MapVerdict, judge
from workbench_plugins.vil.window_classes import UNNAMED

How = Literal["replace", "add", "subtract"]
_NONE = np.empty(0, int)
_GAIT_TIERS = {tier(side) for side in FEET for tier in (activity_tier, phase_tier)}


class State(QObject):
    loaded = Signal()  # other windows, or none
    judged = Signal()
    pointed = Signal()
    selected = Signal()
    name_wanted = Signal(str)  # the user has selected in the panel; with a likely name, if any
    name_offered = Signal(str)  # the same, but the keyboard stays on the map
    hinted = Signal(str)

    def __init__(self, host: PanelHost, parent: QObject) -> None:
        super().__init__(parent)
        self.host = host
        self.layout = MapLayout(host, self)
        self.settings, self.whole_study = self._remembered()
        self.study: Study | None = None
        self.problem = ""  # why there is no study
        self.verdict = MapVerdict.unpredicted([], _NONE)
        self.misfit: Misfit | None = None  # between the windows and the labels
        self.selection = np.zeros(0, bool)
        self.keys_on_map = False  # since N made the selection, and may be pressed again
        self.pointer = _NONE  # the rows where a stroke would help most
        self._passed_over = np.zeros(0, bool)
        self._datas: dict[str, RecordingData] = {}  # of the whole project, as they were loaded
        self._next_wanted = self._asked_by_key = False
        self._scope: list[str] = []
        self._judged: dict[str, list[Label]] | None = None  # the labels that the verdict is about
        self._loader, self._judge = host.background(self._give_up), host.background()
        self._advisor, self._head_start = host.background(), HeadStart(host)
        self.layout.stopped.connect(self._use_map)

    @property
    def loading(self) -> bool:
        return self._loader.busy

    @property
    def settled(self) -> bool:
        return not (self.loading or self.layout.busy or self._judge.busy or self._advisor.busy)

    def configure(self, settings: VilSettings, whole_study: bool) -> None:
        was = self.settings
        same = (whole_study, settings.window_parameters())
        same_windows = same == (self.whole_study, was.window_parameters())
        same_windows &= settings.tier == was.tier or not settings.is_open
        self.settings, self.whole_study = settings, whole_study
        with suppress(WorkbenchError):
            info = {"settings": asdict(settings), "whole_study": whole_study}
            self.host.project.keep(PLUGIN, "options", Model(info=info))
        if not (same_windows and self.study):
            self.load()
            return
        if (settings.map, settings.seed) != (was.map, was.seed):
            self.draw_map()
        self._judged = None
        self.follow_labels()

    def load(self) -> None:
        project, recording, settings = self.host.project, self.host.recording, self.settings
        self._give_up("" if recording else "There is no recording yet. Import one first.")
        if recording is None:
            return
        self._datas = {name: project.data(name) for name in project.recordings}
        datas = [self._datas[recording]]
        if self.whole_study:
            datas = alike(list(self._datas.values()), datas[0], settings.channels)
        self._scope = [data.name for data in datas]
        fitted = chosen_windows(project, settings, datas)
        self._loader.start(lambda job: Study.of(datas, fitted, job), self._take)
        self.loaded.emit()

    def use_fitting_windows(self) -> None:
        if not (self.study and self.misfit):
            return
        settings, length_s = self.settings, self.misfit.better_s
        if settings.is_open:
            keep_length(self.host.project, settings, self.study.datas, length_s)
            self.load()
        else:
            preset = "published" if settings.preset == "published" else "auto"
            self.configure(replace(settings, preset=preset, window_s=length_s), self.whole_study)

    def follow_project(self) -> None:
        """After any edit, undo or change of recording."""
        if self._outdated():
            self.load()
        else:
            self.follow_labels()

    def follow_labels(self) -> None:
        study, settings, points = self.study, self.settings, self.layout.points
        if study is None:
            return
        tracks = {name: self.host.project.labels(name, settings.tier) for name in self._datas}
        if tracks == self._judged:
            return
        self._judged = tracks
        labelled = [
            replace(data, labels={**data.labels, settings.tier: tracks[name]})
            for name, data in self._datas.items()
            if tracks[name]
        ]
        now = {data.name: data for data in labelled}
        mapped = [now.get(data.name) or replace(data, labels={}) for data in study.datas]

        def work(job: Job) -> tuple[MapVerdict, Misfit | None]:
            misfit = study.with_its_windows(settings).misfit(mapped)
            return judge(study, settings, labelled, points, job), misfit

        self._judge.start(work, lambda found: self._believe(*found))

    def draw_map(self) -> None:
        if self.study:
            self.layout.start(self.study, self.settings.map, self.settings.seed)
            self._point()

    def cancel(self) -> None:
        if self.loading:
            self._give_up("Cancelled.")
        else:
            self.layout.stop()

    def select(
        self,
        rows: np.ndarray,
        how: How = "replace",
        highlight: bool = True,
        keys_on_map: bool = False,
    ) -> None:
        selection = np.zeros_like(self.selection) if how == "replace" else self.selection.copy()
        selection[rows] = how != "subtract"
        self.selection, self._next_wanted, self.keys_on_map = selection, False, keys_on_map
        self.host.highlight(self.study.spans(selection) if self.study and highlight else {})
        self.selected.emit()

    def pick_suspects(self) -> None:
        """The odd labels that look like one class, so that one name can put them right."""
        suspects, chances = self.verdict.suspects, self.verdict.chances
        if chances is not None and len(suspects):
            looks = chances[suspects].argmax(axis=1)
            classes = np.unique(looks)
            shown = looks[self.selection[suspects]]  # asked again, it goes on to the next class
            later = classes[classes > shown.max()] if len(shown) else classes
            self.pick(suspects[looks == (later if len(later) else classes)[0]])

    def pick(self, rows: np.ndarray, how: How = "replace", name: str = "") -> None:
        """Select, and offer to name it."""
        self.select(rows, how)
        if self.selection.any():
            self.name_wanted.emit(name or self.likely_name())

    def expect_stroke(self, name: str) -> None:
        study = self.study
        if study and self.selection.any() and self.settings.learner == "features":
            chosen = {study.names[i] for i in np.unique(study.windows.recording[self.selection])}
            labelled = {name for name, labels in (self._judged or {}).items() if labels}
            self._head_start.expect(
                study, chosen | labelled, self.verdict.after(self.selection, name)
            )

    def pick_next(self, by_key: bool = False) -> None:
        """Select where the panel points. Asked again, it passes over that group."""
        self._asked_by_key = by_key
        if self._judge.busy or self._advisor.busy:  # the last stroke is still being learned from
            self._next_wanted = True
        elif len(self.pointer) and self.selection[self.pointer].all():
            self._passed_over[self.pointer] = True
            self._next_wanted = True
            self._point()
        elif len(self.pointer):
            self._pick_pointer()

    def likely_name(self) -> str:
        """Where a label looks wrong, it is the class that the window looks like."""
        verdict, votes = self.verdict, self.verdict.predicted.copy()
        if verdict.chances is not None:
            votes[verdict.suspects] = verdict.chances[verdict.suspects].argmax(axis=1)
        votes = votes[self.selection]
        votes = votes[votes >= 0] if self.verdict.chances is not None else _NONE
        return self.verdict.classes[np.bincount(votes).argmax()] if len(votes) else ""

    def name_selection(self, name: str) -> None:
        if self.study is None or not self.selection.any():
            self.hinted.emit("Select some points first: draw a loop around them.")
        elif not name.strip():
            self.hinted.emit("Type a name for the selection first.")
        else:
            self.expect_stroke(name)  # so it is learned from while it is being stored
            spans = self.study.spans(self.selection)
            self.host.project.name_spans(self.settings.tier, name.strip(), spans)
            self.select(_NONE)

    def send_to_timeline(self) -> None:
        if self.study:
            settings = self.study.with_its_windows(self.settings)
            self.host.run(PLUGIN, asdict(settings), self.study.names, True)

    def diary(self, recording: str) -> list[Label]:
        """The labels on any other tier that has "diary" in its name."""
        tiers = self._datas[recording].labels.items() if recording in self._datas else ()
        ours = self.settings.tier
        return [
            i for tier, track in tiers if "diary" in tier.lower() and tier != ours for i in track
        ]

    def _pick_pointer(self) -> None:
        if not self._asked_by_key:
            self.pick(self.pointer)
            return
        self.select(self.pointer, keys_on_map=True)
        self.name_offered.emit(self.likely_name())

    def _outdated(self) -> bool:
        """Only the open recording's signals are compared, since that is where they are edited."""
        project, recording = self.host.project, self.host.recording
        if recording not in self._scope or project.recordings != list(self._datas):
            return True
        now, then = project.data(recording), self._datas[recording]
        self._datas[recording] = now
        phases = phase_tier(FEET[FEET.index(self.settings.foot)])
        strides = self.settings.preset == "cycles" and now.labels.get(phases) != then.labels.get(
            phases
        )
        return strides or (now.fingerprint, now.subject) != (then.fingerprint, then.subject)

    def _remembered(self) -> tuple[VilSettings, bool]:
        kept = self.host.project.kept(PLUGIN, "options")
        info, known = kept.info if kept else {}, {field.name for field in fields(VilSettings)}
        values = {name: value for name, value in info.get("settings", {}).items() if name in known}
        return VilSettings(**{"tier": self._first_tier(), **values}), info.get("whole_study", True)

    def _first_tier(self) -> str:
        """The tier in use, if that is one that windows can be named on."""
        project, recording, usual = self.host.project, self.host.recording, VilSettings().tier
        tier = project.tier_in_use(recording) if recording else None
        if tier is None or "diary" in tier.lower() or tier in _GAIT_TIERS:
            return usual
        found = project.data(recording).scheme.find(tier)
        return usual if found and found.points else str(tier)

    def _give_up(self, problem: str) -> None:
        self._loader.cancel()
        self._judge.cancel()
        self._advisor.cancel()
        self._head_start.cancel()
        self.layout.clear()
        self.problem = problem
        self._reset(None)
        self.loaded.emit()

    def _reset(self, study: Study | None) -> None:
        count = len(study.windows) if study else 0
        self.study, self.pointer, self._judged, self.misfit = study, _NONE, None, None
        self.verdict = MapVerdict.unpredicted([], np.full(count, UNNAMED))
        self.selection, self._passed_over = np.zeros((2, count), bool)
        self.host.highlight({})

    def _take(self, study: Study) -> None:
        self._reset(study)
        self.loaded.emit()
        self.draw_map()
        self.follow_labels()

    def _believe(self, verdict: MapVerdict, misfit: Misfit | None) -> None:
        self.verdict, self.misfit = verdict, misfit
        self.judged.emit()
        self._point()

    def _use_map(self) -> None:
        if self.settings.learner == "published":
            self._judged = None
            self.follow_labels()
        self._head_start.load_libraries(len(self.selection))
        self._point()

    def _point(self) -> None:
        self._advisor.cancel()
        self.pointer = _NONE
        self.pointed.emit()
        if self.study is None or self.layout.busy:
            return
        unnamed = self.verdict.named == UNNAMED
        if not (unnamed & ~self._passed_over).any():
            self._passed_over[:] = False
        open_, study = unnamed & ~self._passed_over, self.study
        points, verdict = self.layout.points, self.verdict

        def advise(job: Job) -> np.ndarray:
            known = study.steadiness, study.windows.recording, verdict.doubts(), study.islands
            return next_group(points, open_, *known)

        def show(rows: np.ndarray) -> None:
            self.pointer = rows
            self.pointed.emit()
            if self._next_wanted and not self._judge.busy:
                self._pick_pointer()

        self._advisor.start(advise, show)
