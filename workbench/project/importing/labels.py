"""Finding imported labels a place in a recording, so that none is lost."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from workbench.model.draft import Draft
from workbench.model.edits import FINAL, LabelChange
from workbench.model.files import LabelRow
from workbench.model.gait import CONTEXT_TIERS
from workbench.model.labels import ORIGINS, Label, Review, label_ids, tick
from workbench.model.names import common_spellings, joined_note
from workbench.model.recording import Recording
from workbench.model.reviews import as_copied
from workbench.model.second_copy import compare
from workbench.model.sheet import Sheet
from workbench.model.track import by_time, hull
from workbench.model.wording import counted, numbered
from workbench.project.importing.comments import CommentImport
from workbench.project.importing.staging import StagedFile
from workbench.project.workspace import Workspace


class LabelImport:
    def __init__(self, workspace: Workspace, recording: Recording, warnings: list[str]) -> None:
        self.count = 0
        self.comments = CommentImport(workspace, recording)
        self._workspace, self._recording, self._warnings = workspace, recording, warnings
        self._drafts: dict[str, Draft] = {}  # by layer
        self._names = {t.name: [c.name for c in t.classes] for t in workspace.scheme.tiers}

    def add(self, file: StagedFile, period_s: float | None = None) -> None:
        """Labels that came with samples have the `period_s` of those samples."""
        file = self._with_known_names(self._by_the_clock(file))
        for layer, rows in self._by_layer(file).items():
            if period_s is not None:
                rows = self._without_copies(replace(file, labels=rows), layer, period_s)
            self._add_labels(layer, self._place_labels(replace(file, labels=rows), layer))

    def changes(self) -> tuple[LabelChange, ...]:
        changes = ((layer, d.change(self._recording.id)) for layer, d in self._drafts.items())
        return tuple(change._replace(layer=layer) for layer, change in changes if change)

    def _sheet(self, layer: str) -> Sheet:
        draft = self._drafts.get(layer)
        return draft.sheet if draft else self._workspace.sheet(self._recording.id, layer)

    def _add_labels(self, layer: str, labels: list[Label], marks: Sequence[Review] = ()) -> None:
        draft = Draft(self._sheet(layer), self._workspace.annotator)
        self._drafts.setdefault(layer, draft).swap([], labels, [], marks)

    def _by_the_clock(self, file: StagedFile) -> StagedFile:
        """An app's notes count from the press of its button, and its samples start later."""
        if file.epoch_s is None or self._recording.epoch_s is None:
            return file
        offset_s = file.offset_s + (file.epoch_s - self._recording.epoch_s)
        return replace(file, request=replace(file.request, offset_s=offset_s))

    def _with_known_names(self, file: StagedFile) -> StagedFile:
        """Only our own exports give an origin, and their names stay exactly as they are."""
        for tier, label in dict.fromkeys((r.tier, r.label) for r in file.labels if r.origin):
            self._names.setdefault(tier, []).append(label)
        foreign = [row for row in file.labels if not row.origin]
        tiers = common_spellings((row.tier for row in foreign), self._names)
        texts: dict[str, list[str]] = {}
        for row in foreign:
            texts.setdefault(tiers.get(row.tier, row.tier), []).append(row.label)
        labels: dict[str, dict[str, str]] = {}
        for tier, own in texts.items():
            known = self._names.setdefault(tier, [])
            labels[tier] = common_spellings(own, dict.fromkeys(known))
            known += dict.fromkeys(labels[tier].get(text, text) for text in own)
        changes = tiers | {old: new for own in labels.values() for old, new in own.items()}
        if not changes:
            return file
        file.warn(self._warnings, joined_note(changes))

        def renamed(row: LabelRow) -> LabelRow:
            tier = tiers.get(row.tier, row.tier)
            return row._replace(tier=tier, label=labels[tier].get(row.label, row.label))

        return replace(file, labels=tuple(r if r.origin else renamed(r) for r in file.labels))

    def _without_copies(
        self, file: StagedFile, layer: str, period_s: float
    ) -> tuple[LabelRow, ...]:
        """Devices that were worn together may each carry the same labels."""
        offset_s, kept = file.offset_s, []
        tiers: dict[str, list[LabelRow]] = {}
        for row in file.labels:
            tiers.setdefault(row.tier, []).append(row)
        for tier, rows in tiers.items():
            if not (track := self._sheet(layer).labels.get(tier)):
                kept += rows
                continue
            moved = [
                row._replace(start_s=tick(row.start_s + offset_s), end_s=tick(row.end_s + offset_s))
                for row in rows
            ]
            found = compare(moved, track, period_s)
            kept += [
                row._replace(start_s=row.start_s - offset_s, end_s=row.end_s - offset_s)
                for row in found.fresh
            ]
            if found.longer:
                self._add_labels(layer, [])
                self._drafts[layer].swap(list(found.longer), list(found.longer.values()))
            if found.copies:
                file.warn(
                    self._warnings,
                    f"joined {counted(found.copies, 'label')} with the same on '{tier}', whose "
                    f"boundaries were kept. They differ by at most {1000 * found.apart_s:.0f} ms.",
                )
        return tuple(kept)

    def _by_layer(self, file: StagedFile) -> dict[str, tuple[LabelRow, ...]]:
        """A second annotator's view of time that is labelled already goes to their own layer."""
        author, here = file.request.annotator, self._workspace.layer
        ours = tuple(row for row in file.labels if row.tier not in CONTEXT_TIERS)
        if not author or not ours or here != FINAL:
            return {here: file.labels}
        start_s, end_s = (time_s + file.offset_s for time_s in hull(ours))
        final = self._sheet(FINAL).labels
        near = (
            i for tier in {row.tier for row in ours} for i in final[tier].touching(start_s, end_s)
        )
        others = {i.annotator for i in near if i.end_s > start_s and i.start_s < end_s} - {author}
        layers = {*self._workspace.tables.layers(self._recording.id), *self._drafts}
        if not others and author not in layers:
            return {FINAL: file.labels}
        # The earlier annotators' own views are kept too, since settling changes the final labels.
        for other in (others | {author}) - layers - {FINAL}:
            own = [label for label in self._sheet(FINAL).own_labels() if label.annotator == other]
            self._add_labels(other, own, as_copied([], own, other))
        file.warn(
            self._warnings, f"these labels are kept as {author}'s own, beside the final ones."
        )
        return {author: ours, FINAL: tuple(row for row in file.labels if row.tier in CONTEXT_TIERS)}

    def _place_labels(self, file: StagedFile, layer: str) -> list[Label]:
        """A label that overlaps another goes to an extra tier, so that none is lost."""
        ids, offset_s, sheet = label_ids(), file.offset_s, self._sheet(layer)
        placed: list[Label] = []
        filled_to: dict[str, float] = {}
        moved: dict[str, int] = {}
        for row in sorted(file.labels, key=by_time):
            start_s, end_s = tick(row.start_s + offset_s), tick(row.end_s + offset_s)
            annotator = file.request.annotator or row.annotator or self._recording.subject
            for tier in numbered(row.tier):
                existing = sheet.labels.get(tier)
                near = existing.touching(start_s, end_s) if existing else []
                same = (old for old in near if old[1:4] == (start_s, end_s, row.label))
                if twin := next((old for old in same if old.annotator == annotator), None):
                    self.comments.add(row, twin, layer, file.request.annotator)
                    break
                clashes = any(old.start_s < end_s and old.end_s > start_s for old in near)
                if not clashes and filled_to.get(tier, -math.inf) <= start_s:
                    origin = row.origin if row.origin in ORIGINS else "imported"
                    provenance = annotator, origin, row.confidence, None, row.seen
                    placed.append(Label(tier, start_s, end_s, row.label, next(ids), *provenance))
                    self.comments.add(row, placed[-1], layer, file.request.annotator)
                    filled_to[tier] = end_s
                    if tier != row.tier:
                        moved[tier] = moved.get(tier, 0) + 1
                    break
        for tier, number in moved.items():
            file.warn(
                self._warnings,
                f"{counted(number, 'label')} overlapped others and went to '{tier}'.",
            )
        if skipped := len(file.labels) - len(placed):
            file.warn(
                self._warnings,
                f"skipped {counted(skipped, 'label')} that the recording has already.",
            )
        self.count += len(placed)
        return placed
