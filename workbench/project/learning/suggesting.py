"""Running a plugin: choose the recordings, let it work (anywhere), and store what it proposes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from workbench.model import gait, spans
from workbench.model.conventions import apply_gait_conventions
from workbench.model.edits import SUGGEST, Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job, with_own_remarks
from workbench.model.labels import Suggestion, tick
from workbench.model.recording import Recording, Renamed, Run, new_id
from workbench.model.renaming import backwards, renamed_rows, renamed_scheme
from workbench.model.sheet import Sheet, Tracks
from workbench.model.track import Track, inside, reach, tracks_of
from workbench.plugin.contract import unmet
from workbench.plugin.data import Model, RecordingData, SoFar
from workbench.plugin.discovery import blamed_on, installed
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.second_opinion import dispute_reason, with_disputes
from workbench.project.lookup import select_recordings
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder

Span = tuple[float, float]
SEAM_S = 0.05  # a boundary this near to the end of labelled time is that end
_ALL_TIME = (-1e12, 1e12)


@dataclass(frozen=True)
class Proposal:
    setup: Setup
    recording: Recording
    suggestions: list[Suggestion]
    spans: tuple[Span, ...] = (_ALL_TIME,)
    notes: tuple[str, ...] = ()
    doubts: tuple[Suggestion, ...] = ()  # see `Job.doubt`
    tolerance_s: float | None = None  # where the model knows better than the plugin


def suggestion_targets(
    workspace: Workspace, setup: Setup, names: Sequence[str] = (), subjects: Sequence[str] = ()
) -> list[Recording]:
    """Those chosen; by default, those that the plugin can read and that lack its labels."""
    recordings = select_recordings(workspace, names, subjects)
    if not recordings:
        raise WorkbenchError(f"{workspace.path} has no recordings. Import one first.")
    if not names and not subjects and not setup.plugin.from_examples:
        recordings = _unlabelled(workspace, setup, recordings)
    unfit = [r for r in recordings if setup.lacks(workspace.streams(r.id))]
    for recording in unfit:
        if recording.name in names or len(unfit) == len(recordings):
            setup.check_channels(Source.of(workspace, recording))
    return [recording for recording in recordings if recording not in unfit]


def _unlabelled(workspace: Workspace, setup: Setup, recordings: list[Recording]) -> list[Recording]:
    """A plugin that completes labels overlooks strokes, and falls back on the unfinished."""
    tables, tiers, completes = workspace.tables, setup.tiers, setup.plugin.completes
    bare = [r for r in recordings if not tables.has_labels(r.id, tiers, strokes=not completes)]
    if not completes:
        return bare
    progress = tables.progress()
    started = [r for r in recordings if not progress[r.id].done and tables.has_labels(r.id, tiers)]
    return [r for r in bare if not setup.lacks(workspace.streams(r.id))] or started or bare


def propose(setup: Setup, source: Source, job: Job, span: Span | None = None) -> Proposal:
    """Let the plugin work on a whole recording, or on a span with some context around it."""
    setup.check_channels(source)
    renamed = setup.model.renamed if setup.model else ()
    source = _as_expected(source, setup.tiers, renamed)
    data, model, job = source.data(), setup.load_model(source.folder), with_own_remarks(job)
    with blamed_on(setup.name):
        if span:
            data = data.between(span[0] - setup.plugin.context_s, span[1] + setup.plugin.context_s)
        raw = setup.instance().suggest(data, model, job)
        suggestions = checked(raw, setup.tiers)
        doubts = checked(job.doubts, setup.tiers)
    suggestions = apply_gait_conventions(suggestions, source.sheet.scheme)
    suggestions = _cross_checked(suggestions, setup, data, job)
    if renamed:
        suggestions = list(renamed_rows(suggestions, renamed))
    job.progress(1.0)
    covered = spans.merged((tick(span[0]), tick(span[1])) if span else _ALL_TIME)
    doubts = inside(doubts, covered)
    if setup.keeps_older:
        covered = spans.intersect(covered, reach(suggestions))
    claimed = tuple((start_s, end_s) for start_s, end_s in covered.tolist())
    kept, notes = inside(suggestions, covered), tuple(map(str, job.notes))
    if not kept and not notes:
        notes = (f"'{setup.name}' found nothing to suggest.",)
    if any(stream.growing for stream in source.streams):
        notes += ("It is still being recorded, so this covers only what has come. Suggest again.",)
    tolerance_s = model.info.get("tolerance_s") if model else None
    return Proposal(setup, source.recording, kept, claimed, notes, tuple(doubts), tolerance_s)


def propose_so_far(
    setup: Setup, source: Source, so_far: SoFar, context_s: float, job: Job
) -> list[Suggestion]:
    """Let the plugin work on the last stretch of a recording that is still growing."""
    renamed = setup.model.renamed if setup.model else ()
    source = _as_expected(source, setup.tiers, renamed)
    data = replace(source.data(so_far.from_s - context_s), so_far=so_far)
    if not context_s:  # to the sample
        data = data.between(so_far.from_s, math.inf)
    if setup.lacks(s for s in source.streams if s.span[1] > so_far.from_s - context_s):
        return []  # its device has dropped out
    model = _kept_model(source.folder.root, setup.model.id) if setup.model else None
    with blamed_on(setup.name):
        suggestions = checked(setup.instance().suggest(data, model, job), setup.tiers)
    return list(renamed_rows(suggestions, renamed)) if renamed else suggestions


@lru_cache(2)
def _kept_model(root: Path, model: str) -> Model:
    """The same object each time, so that a plugin can keep what it derives from it."""
    return Model(*Folder(root).model(model))


def _as_expected(source: Source, tiers: Sequence[str], renamed: Renamed) -> Source:
    """With the gait tiers that a plugin fills, and under the names that its model has learned."""
    scheme, labels = source.sheet.scheme.with_gait(tiers), Tracks(source.sheet.labels)
    if former := backwards(renamed):
        scheme = renamed_scheme(scheme, former)
        labels.update({t: Track(renamed_rows(k.items, former)) for t, k in labels.items()})
    return replace(source, sheet=Sheet(scheme, labels))


def _cross_checked(
    suggestions: list[Suggestion], setup: Setup, data: RecordingData, job: Job
) -> list[Suggestion]:
    other = installed().suggesters.get(setup.plugin.second_opinion or "")
    kinds = [channel.kind for signal in data.signals for channel in signal.channels]
    if other and not unmet(other.needs, [*kinds, *["sound"] * len(data.sounds)]):
        with suppress(WorkbenchError), blamed_on(other.title):  # an opinion is optional
            theirs = checked(other().suggest(data, None, job.silent()), other().tiers)
            return with_disputes(
                suggestions, theirs, dispute_reason(setup.plugin.needs, other.needs)
            )
    return suggestions


def checked(raw: Iterable[Suggestion], tiers: Sequence[str]) -> list[Suggestion]:
    """A plugin's output as plain, rounded values. Raises if it breaks the contract."""
    suggestions = []
    for tier, start_s, end_s, label, at_start, at_end, reason in raw:
        if tier not in tiers:
            raise ValueError(f"it suggested on '{tier}', which is not among its tiers")
        if not (math.isfinite(start_s) and math.isfinite(end_s) and start_s <= end_s):
            raise ValueError(f"it suggested a label from {start_s} s to {end_s} s")
        if not (0 <= at_start <= 1 and 0 <= at_end <= 1):
            raise ValueError("it gave a confidence outside 0 to 1")
        confidences = round(float(at_start), 4), round(float(at_end), 4)
        times = tick(start_s), tick(end_s)
        suggestions.append(Suggestion(str(tier), *times, str(label), *confidences, str(reason)))
    for track in tracks_of(suggestions).values():
        if clash := track.first_overlap():
            raise ValueError(f"its suggestions on '{clash.tier}' overlap at {clash.start_s} s")
    return list({suggestion[:4]: suggestion for suggestion in suggestions}.values())


def commit_run(
    workspace: Workspace, proposal: Proposal, batch: int | None = None, undoable: bool = True
) -> Run:
    """Store a proposal as a run. Runs made by one command share a batch number."""
    setup, recording = proposal.setup, proposal.recording.id
    with workspace.transaction():
        run = Run(
            new_id(),
            recording,
            workspace.tables.next_number("run"),
            batch or workspace.tables.next_number("batch"),
            setup.name,
            setup.plugin.version,
            setup.parameters,
            setup.model.id if setup.model else None,
            setup.tiers,
            proposal.spans,
            workspace.extent(recording),
            proposal.tolerance_s or setup.instance().tolerance_s,
            proposal.notes,
        )
        suggestions = _fitted(proposal.suggestions, workspace.sheet(recording))
        workspace.add_suggestions(run.id, suggestions, proposal.doubts)
        edit = Edit(SUGGEST, f"Run {run.title}", recording, records=(RecordChange(None, run),))
        workspace.commit(replace(edit, undoable=undoable))
    return run


def _fitted(suggestions: list[Suggestion], sheet: Sheet) -> list[Suggestion]:
    """Make a new run meet the work done so far exactly, so that it leaves no slivers."""
    tracks = tracks_of(suggestions)
    fitted: list[Suggestion] = []
    for group in dict.fromkeys(map(gait.group_of, tracks)):
        members = [tracks[tier] for tier in gait.tiers_with(group) if tier in tracks]
        edges = np.unique(np.concatenate([np.r_[t.starts, t.ends] for t in members]))
        done = [sheet.labels[tier] for tier in gait.tiers_with(group)]
        ends = spans.merged(*(track.covered() for track in done)).ravel()
        seams = np.concatenate([ends, *(track.points() for track in done)])
        # Each edge moves only towards a seam that it is nearest to, so their order holds.
        nearest = edges[np.searchsorted((edges[:-1] + edges[1:]) / 2, seams)]
        apart = np.abs(nearest - seams)
        close = np.flatnonzero(apart <= SEAM_S)
        close = close[np.argsort(-apart[close], kind="stable")]  # of several, the nearest wins
        moves = dict(zip(nearest[close].tolist(), seams[close].tolist(), strict=True))
        fitted += [
            s._replace(start_s=moves.get(s.start_s, s.start_s), end_s=moves.get(s.end_s, s.end_s))
            if moves
            else s
            for track in members
            for s in track
        ]
    return fitted
