"""The row above the overlay: which labels, from where, lined up how, and on which signal."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from workbench.gui.panels.overlay.loader import Request
from workbench.gui.session import Session
from workbench.gui.widgets.controls import bar_choice, offer
from workbench.gui.widgets.layouts import NO_MARGINS, Stretch, hbox
from workbench.model import gait
from workbench.model.track import Track
from workbench.project.quality.overlay.bundle import Bundle, tiers_like

Kind = tuple[tuple[str, ...], str]  # tiers, and a label on them
_SCOPES = {"study": "in the study", "subject": "of this subject", "recording": "in this recording"}


class Choices(QWidget):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._kinds: list[Kind] = []
        self._kind: Kind | None = None
        self._signal: str | None = None
        self.kind = bar_choice(tip="The labels to overlay, confirmed and suggested alike")
        self.scope = offer(bar_choice(tip="Where to take them from"), _SCOPES)
        self.edge = bar_choice(tip="Where the curves line up")
        offer(self.edge, {False: "lined up at the start", True: "lined up at the end"})
        self.signal = bar_choice(tip="The signal that is drawn and compared")
        for box in (self.kind, self.signal):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.setMinimumContentsLength(10)
        self.kind.activated.connect(lambda index: self._choose(self._kinds[index]))
        self.signal.activated.connect(self._choose_signal)
        for box in (self.kind, self.scope, self.edge, self.signal):
            box.activated.connect(self.changed)
        parts = Stretch(self.kind), self.scope, self.edge, Stretch(self.signal)
        hbox(*parts, on=self, margins=NO_MARGINS)

    def request(self) -> Request | None:
        here = self._session.recording
        if here is None or self._kind is None:
            return None
        scope, recordings = self.scope.currentData(), self._session.workspace.recordings
        kin = [r.id for r in recordings.values() if here.subject and r.subject == here.subject]
        chosen = (
            recordings if scope == "study" else kin if scope == "subject" and kin else [here.id]
        )
        return Request(*self._kind, tuple(chosen), self._signal, self.edge.currentData())

    def take_selection(self) -> None:
        if item := self._session.selected_item:
            self._choose((tiers_like(self._session.workspace.scheme, item.tier), item.label))

    def offer_kinds(self) -> None:
        """Those of the open recording. Without a choice, its most frequent one is taken."""
        sheet, scheme = self._session.sheet, self._session.workspace.scheme
        counts = Counter[Kind]()
        tracks: list[tuple[str, Track[Any]]] = [*sheet.labels.items(), *sheet.pending.items()]
        for tier, track in tracks:
            names, places = track.items.classes(lambda item: item.label)
            for name, count in zip(names, np.bincount(places).tolist(), strict=True):
                counts[tiers_like(scheme, tier), name] += count
                counts[(tier,), name] += 0
        if self._kind and not all(scheme.find(tier) for tier in self._kind[0]):
            self._kind = None
        if self._kind is None and counts:
            self._choose(max(counts, key=lambda kind: (kind[1] == gait.SWING, counts[kind])))
        kinds = {*counts, *([self._kind] if self._kind else [])}
        kinds_in_order = sorted(kinds, key=lambda kind: (-len(kind[0]), kind))
        if kinds_in_order != self._kinds:
            self._kinds = kinds_in_order
            offer(self.kind, dict(enumerate(map(_title, self._kinds))))
        self.kind.setCurrentIndex(self._kinds.index(self._kind) if self._kind else -1)

    def follow(self, bundle: Bundle) -> None:
        offer(self.signal, {title: title for title in bundle.signals}, bundle.signal)
        self.edge.setVisible(bool(bundle.frame.long_s))

    def _choose(self, kind: Kind) -> None:
        if self._kind is None or self._kind[0] != kind[0]:
            self._signal = None
        if kind != self._kind:  # a landing is the boundary that most often needs a look
            self.edge.setCurrentIndex(self.edge.findData(kind[1] == gait.SWING))
        self._kind = kind

    def _choose_signal(self) -> None:
        self._signal = self.signal.currentData()


def _title(kind: Kind) -> str:
    tiers, label = kind
    return f"{label} ({'left and right' if len(tiers) > 1 else tiers[0]})"
