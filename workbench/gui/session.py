"""What one window is looking at. The widgets share this and know nothing of each other."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Literal, NamedTuple

from PySide6.QtCore import QObject, Signal

from workbench.gui.arrangement import Arrangement, Opinion, lay_out, tier_key
from workbench.gui.sight import LookedAt
from workbench.gui.study_layout import StudyLayout
from workbench.gui.widgets.background import Worker
from workbench.gui.widgets.catching_up import CatchUp
from workbench.gui.widgets.waiting import Waiting
from workbench.model import groups
from workbench.model.clock import Clock
from workbench.model.edits import RECORD, Edit
from workbench.model.errors import WorkbenchError
from workbench.model.gait import ACTIVITY_OF, group_of
from workbench.model.groups import Group
from workbench.model.recording import Recording, Stream, moves_with
from workbench.model.scheme import Scheme, Tier
from workbench.model.sheet import Sheet, Shown
from workbench.model.sound import owner_id
from workbench.model.spans import Spans, merged
from workbench.project.editing.labeler import Labeler
from workbench.project.live.watching import tiers_for_keys
from workbench.project.workspace import Workspace
from workbench.system.error_log import message_for

FIRST_VIEW_S = 10.0
NARROWEST_VIEW_S = 0.02
PRESENT_AT = 0.95  # of the view, while recording
_LONG_RECORDING_S = 36 * 3600  # days of data are read by routine, not by step
_DAYTIME_S = 14 * 3600


class Selection(NamedTuple):
    kind: Literal["label", "boundary", "span"]
    tier: str | None  # a span may cover all tiers
    start_s: float
    end_s: float


class Session(QObject):
    project_changed = Signal()  # any edit, in any recording
    edited = Signal()  # the same, but not for what a live recording stores by itself
    recording_opening = Signal()
    recording_changed = Signal()
    layout_changed = Signal()  # streams, clocks, tiers, or which of them are shown
    scales_changed = Signal()  # only rows' heights, or the zoom of their values
    grew = Signal(float)  # while recording: there is something new from this time on
    sheet_changed = Signal()
    view_changed = Signal()
    playhead_changed = Signal()
    selection_changed = Signal()
    aligning_changed = Signal()
    name_wanted = Signal()  # asks the timeline to let the user type the selection's label
    highlights_changed = Signal()
    opinions_changed = Signal()
    comparison_wanted = Signal(bool)  # of annotators: here, or else wherever they disagree
    theme_changed = Signal()
    storing_wanted = Signal()  # of labels that are still open, as before a long job
    closing = Signal()
    said = Signal(str)
    warned = Signal(str)
    noted = Signal(list)  # warnings that may be too many to show at once

    def __init__(self, workspace: Workspace, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.recording: Recording | None = None
        self.streams: list[Stream] = []
        self.layout = Arrangement()
        self.study_layout = StudyLayout.from_json(workspace.view_setting("layout"))
        self.extent = (0.0, FIRST_VIEW_S)
        self.view = self.extent
        self.playhead_s = 0.0
        self.present_s: float | None = None  # of a recording that is being recorded, anywhere
        self.is_recording = False  # in this window, which then stays with that recording
        self.selection: Selection | None = None
        self.several = groups.NONE  # two or more selected labels, of which `selection` leads
        self.tier: str | None = None  # where the keyboard works
        self.aligning: str | None = None  # the id of the stream being aligned
        self.camera: str | None = None  # the id of the video that steps go by
        self.dragged: tuple[str, float] | None = None  # a stream's id, and by how many seconds
        self.opinions: list[Opinion] = []  # the lanes of the comparison view
        self.snap = "samples"
        self.last_label: dict[str, str] = {}  # by tier
        self.worker = Worker(self)  # for the long jobs that the status bar shows
        self.worker.failed.connect(self.warned)
        self.looked_at = LookedAt()
        self._highlights: dict[object, dict[str, Spans]] = {}  # by owner and recording name
        self._clocks: list[Clock] = []
        self._preview: Sheet | None = None
        self.catch_up = CatchUp(self, lambda: workspace.is_readable)
        self.waiting = Waiting(parent or self, lambda: self.view, self.set_view)
        workspace.wait_with(self.waiting)
        workspace.listeners.append(self._on_edits)

    def close(self) -> None:
        self._remember_place()
        self.workspace.listeners.clear()
        self.workspace.close()

    @property
    def sheet(self) -> Sheet:
        if self.recording is None:
            return Sheet(self.workspace.scheme)
        return self.workspace.sheet(self.recording.id)

    @property
    def shown_sheet(self) -> Sheet:
        """The sheet, or what it would be with the parameters being previewed."""
        return self._preview or self.sheet

    @property
    def previewing(self) -> bool:
        return self._preview is not None

    @property
    def labeler(self) -> Labeler:
        if self.previewing:
            raise WorkbenchError("This is only a preview. Run the plugin, or turn the preview off.")
        self.note_look()
        return Labeler(self.workspace, self.require_recording().id, self._seen)

    def note_look(self) -> None:
        """The view has been painted, or is being worked in."""
        if self.recording and not self.previewing:
            sheet = self.sheet
            subject = self.recording.id, self.workspace.layer, sheet.runs, self._clocks
            self.looked_at.note(subject, sheet, self.view, self.extent)

    def _seen(self, tier: str) -> Spans:
        """A tier that is hidden is not seen, even beside the other one of its foot."""
        if tier not in self.layout.tiers:
            return merged()
        seen, active = self.looked_at.time(tier), self.tier or ""
        if self.looked_at.is_covered() and tier in (active, group_of(active)):
            # The video's window names the label at the playhead, which may be judged by it.
            judged = self.sheet.shown(active, self.playhead_s, self.playhead_s)
            return merged(seen, *(item[1:3] for item in judged))
        return seen

    @property
    def selected_item(self) -> Shown | None:
        if self.selection is None or self.selection.kind != "label":
            return None
        _, tier, start_s, end_s = self.selection
        return self.sheet.shown_at(tier or "", (start_s + end_s) / 2)

    @property
    def selected_group(self) -> Group:
        """The selected labels, however many."""
        item = self.selected_item
        return self.several or groups.of([item] if item else [])

    @property
    def selected_span(self) -> tuple[float, float] | None:
        if self.several:
            return self.several.hull()
        return self.selection[2:] if self.selection else None

    @property
    def active_tier(self) -> Tier | None:
        return self.workspace.scheme.find(self.tier or "")

    @property
    def highlighted(self) -> Spans:
        """The newest that anyone has asked for in this recording."""
        name = self.recording.name if self.recording else ""
        asked = (own.get(name, merged()) for own in reversed(self._highlights.values()))
        return next(filter(len, asked), merged())

    def require_recording(self) -> Recording:
        if self.recording is None:
            raise WorkbenchError("There is no recording yet. Drop sensor files on the window.")
        return self.recording

    def require_not_recording(self) -> None:
        if self.is_recording:
            raise WorkbenchError("That has to wait while you record. Stop recording first.")

    def require_idle(self) -> None:
        self.require_not_recording()
        if self.worker.busy:
            raise WorkbenchError("Another job is still running. Wait for it, or cancel it below.")
        self.storing_wanted.emit()

    def stream(self, stream_id: str | None) -> Stream | None:
        return next((stream for stream in self.streams if stream.id == stream_id), None)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """A refused action costs a message, and nothing else."""
        try:
            yield
        except (WorkbenchError, OSError) as error:
            self.warned.emit(message_for(error))

    def safely(self, command: Callable[..., object], *arguments: object) -> Callable[[], None]:
        """A guarded command, for a signal to call."""

        def run() -> None:
            with self.guarded():
                command(*arguments)

        return run

    def open_recording(self, recording_id: str | None = None) -> None:
        """By default the one that was open last, where it was left."""
        if self.is_recording and self.recording:
            if recording_id == self.recording.id:
                return
            self.require_not_recording()
        self._remember_place()
        self.recording_opening.emit()
        recordings = self.workspace.recordings
        wanted = recording_id or self.workspace.view_setting("recording")
        self.recording = recordings.get(wanted) or next(iter(recordings.values()), None)
        self.selection = self.tier = self.aligning = self.camera = self._preview = None
        self.several = groups.NONE
        self._load_streams()
        start_s = self.extent[0]
        is_long = self.extent[1] - start_s > _LONG_RECORDING_S
        place = [start_s, start_s + (_DAYTIME_S if is_long else FIRST_VIEW_S), start_s]
        if self.recording:
            place = self.workspace.view_setting(f"place/{self.recording.id}", place)
        self.set_view(place[0], place[1])
        self.seek(place[2])
        self.recording_changed.emit()
        self.aligning_changed.emit()
        self.layout_changed.emit()
        self.sheet_changed.emit()
        self.selection_changed.emit()

    def grow(self, present_s: float) -> None:
        """Take in what has been recorded since the last call."""
        before = {stream.id: stream.span[1] for stream in self.streams}
        news_s = present_s if self.present_s is None else self.present_s
        self.present_s, self.streams = (
            present_s,
            self.workspace.streams(self.require_recording().id),
        )
        grown = [s for s in self.streams if s.span[1] > before.get(s.id, s.span[1])]
        for plot in self.layout.plots:
            plot.follow_growth()
        self._measure_extent()
        self.grew.emit(min([news_s, *(before[stream.id] for stream in grown)]))

    def stop_growing(self) -> None:
        self.present_s = None
        self.lay_out_again()
        self.set_view(*self.view)

    def set_view(self, start_s: float, end_s: float) -> None:
        first_s, last_s = self.extent
        length_s = min(max(end_s - start_s, NARROWEST_VIEW_S), last_s - first_s)
        start_s = min(max(start_s, first_s), last_s - length_s)
        if (start_s, start_s + length_s) != self.view:
            self.view = start_s, start_s + length_s
            self.view_changed.emit()

    def pan(self, by_s: float) -> None:
        self.set_view(self.view[0] + by_s, self.view[1] + by_s)

    def zoom(self, factor: float, about_s: float) -> None:
        factor = max(factor, NARROWEST_VIEW_S / self.view_length_s)
        self.set_view(*(about_s + (edge_s - about_s) * factor for edge_s in self.view))

    @property
    def view_length_s(self) -> float:
        return self.view[1] - self.view[0]

    def reveal(self, time_s: float, at: float = 0.3, margin: float = 0.03) -> None:
        """Turn the page if a time is out of sight, so that it lands at a fraction of the view."""
        if not margin <= (time_s - self.view[0]) / self.view_length_s <= 1 - margin:
            self.pan(time_s - at * self.view_length_s - self.view[0])

    def seek(self, time_s: float) -> None:
        self.playhead_s = float(min(max(time_s, self.extent[0]), self.extent[1]))
        self.playhead_changed.emit()

    def select(self, selection: Selection | None, several: Group = groups.NONE) -> None:
        self.selection, self.several = selection, several
        if selection and selection.tier:
            self.tier = selection.tier
        self.selection_changed.emit()

    def select_item(self, item: Shown | None) -> None:
        self.select(Selection("label", *item[:3]) if item else None)

    def select_group(self, group: Group, lead: Shown | None = None) -> None:
        """Those of its labels that are there. The lead stays, or is the active tier's first."""
        lead, group = lead or self.selected_item, groups.still_shown(self.sheet, group)
        if not (lead and groups.holds(group, groups.of([lead]))[0]):
            lead = next(
                iter((group[group.where(lambda i: i.tier == self.tier)] or group)[:1]), None
            )
        several = group if len(group) > 1 else groups.NONE
        self.select(Selection("label", *lead[:3]) if lead else None, several)

    def select_boundary(self, tier: str, time_s: float) -> None:
        self.select(Selection("boundary", tier, time_s, time_s))
        self.seek(time_s)

    def set_aligning(self, stream_id: str | None) -> None:
        self.aligning = stream_id
        self.aligning_changed.emit()

    def set_highlights(self, owner: object, highlights: dict[str, Spans]) -> None:
        self._highlights.pop(owner, None)
        self._highlights[owner] = highlights
        self.highlights_changed.emit()

    def set_opinions(self, opinions: list[Opinion]) -> None:
        self.opinions = opinions
        self.opinions_changed.emit()

    def set_dragged(self, dragged: tuple[str, float] | None) -> None:
        if dragged != self.dragged:
            self.dragged = dragged
            self.playhead_changed.emit()  # another frame now lies under it

    def drag_s(self, stream: Stream) -> float:
        if not self.dragged:
            return 0.0
        held, by_s = self.dragged
        is_carried = any(other.id == held and moves_with(other, stream) for other in self.streams)
        return by_s if is_carried or held == owner_id(stream) else 0.0

    def set_preview(self, sheet: Sheet | None) -> None:
        if sheet is not self._preview:
            self._preview = sheet
            self.sheet_changed.emit()

    def set_shown(self, choices: dict[str, bool]) -> None:
        """Show or hide channels and tiers. The choice holds for like-named ones everywhere."""
        self.workspace.remember_view({"shown": self.workspace.view_setting("shown", {}) | choices})
        self.lay_out_again()

    def lay_out_again(self) -> None:
        self._load_streams()
        self.layout_changed.emit()

    def _load_streams(self) -> None:
        had_streams = bool(self.streams)
        self.streams, self.layout, self.extent = [], Arrangement(), (0.0, FIRST_VIEW_S)
        if self.recording is None:
            return
        self.streams = self.workspace.streams(self.recording.id)
        self._clocks = [stream.clock for stream in self.streams]
        sheet, shown = self.sheet, self.workspace.view_setting("shown", {})
        shown = {tier_key(t): True for t in tiers_for_keys(self.workspace, self.streams)} | shown
        name, samples = self.recording.name, self.workspace.samples
        self.layout = lay_out(self.streams, name, sheet, samples, shown, self.study_layout)
        self._measure_extent()
        if self.tier not in self.layout.tiers:
            self.tier = self.layout.main_tier(sheet)
        elif self.is_recording and self.streams and not had_streams:  # they bring the feet's tiers
            keyed = {t.name for t in sheet.scheme.tiers if any(each.key for each in t.classes)}
            keyed_live = [t for t in self.layout.tiers if t in keyed and t not in ACTIVITY_OF]
            self.tier = self.layout.main_tier(sheet, keyed_live) or self.tier
        if self.layout.problems:
            self.warned.emit(self.layout.problems[0])

    def _measure_extent(self) -> None:
        times = [t for stream in self.streams for t in stream.span] or [0.0]
        # Labels that outlast the streams have to stay within reach.
        tracks = self.sheet.labels.values()
        times += [t for track in tracks if len(track) for t in (track.starts[0], track.ends[-1])]
        shortest_s = NARROWEST_VIEW_S if len(times) > 1 else FIRST_VIEW_S  # nothing has come yet
        if self.present_s is not None:
            times += [0.0, self.present_s + (1 - PRESENT_AT) * self.view_length_s]
            shortest_s = FIRST_VIEW_S
        self.extent = float(min(times)), float(max(*times, min(times) + shortest_s))

    def _on_edits(self, edits: Sequence[Edit]) -> None:
        was = self.recording
        if was is None or was.id not in self.workspace.recordings:
            self.recording = None
            self.open_recording()
        else:
            self.recording = self.workspace.recordings[was.id]
            ours = [edit for edit in edits if edit.recording in (was.id, "")]
            schemes = (isinstance(c.after, Scheme) for edit in edits for c in edit.records)
            if not edits or any(e.reshapes or e.start_s is None for e in ours) or any(schemes):
                self._load_streams()
                self.set_view(*self.view)
                if self.aligning and not self.stream(self.aligning):
                    self.set_aligning(None)
                self.layout_changed.emit()
            if ours or not edits:
                self._preview = None
                self._follow_selection()
                self.sheet_changed.emit()
        self.project_changed.emit()
        if self.present_s is None or any(edit.action != RECORD for edit in edits):
            self.edited.emit()

    def _follow_selection(self) -> None:
        """What was selected may have grown, moved or gone."""
        if self.several:
            self.select_group(self.several)
        elif self.selection and self.selection.kind == "label":
            self.select_item(self.selected_item)
        elif self.selection and self.selection.kind == "boundary":
            _, tier, time_s, _ = self.selection
            if not any(time_s in i[1:3] for i in self.sheet.shown(tier or "", time_s, time_s)):
                self.select(None)

    def _remember_place(self) -> None:
        if self.recording:
            key, place = self.recording.id, [*self.view, self.playhead_s]
            with suppress(WorkbenchError):  # it may have been moved, or its disk be full
                self.workspace.remember_view({f"place/{key}": place, "recording": key})
