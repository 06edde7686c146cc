"""Computes the derived plots on show in the background, one after the other."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject, Signal

from workbench.gui.plot import DerivedPlot, Plot
from workbench.gui.session import Session
from workbench.gui.widgets.background import Worker


class Deriver(QObject):
    finished = Signal()  # with one of them

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._under_way: tuple[str, str] | None = None
        self._failures: dict[tuple[str, str] | None, str] = {}
        self.worker = Worker(self)
        self.worker.failed.connect(self._fail)
        session.layout_changed.connect(self._go_on)
        session.recording_opening.connect(self._failures.clear)

    def remark(self, plot: Plot) -> str:
        """What stands in for a plot that is not ready."""
        assert isinstance(plot, DerivedPlot)
        return plot.problem or self._failures.get(_name(plot), f"Computing {plot.steps_title}…")

    def _go_on(self) -> None:
        derived = (p for p in self._session.layout.plots if isinstance(p, DerivedPlot))
        waiting = {_name(p): p for p in derived if not p.is_ready and not p.problem}
        names = [name for name in waiting if name not in self._failures]
        if not names:
            self.worker.cancel()
        elif not (self.worker.busy and self._under_way in names):
            self._under_way, plot = names[0], waiting[names[0]]
            self.worker.start(partial(plot.source.derived.compute, plot.derivation), self._done)

    def _done(self, _: object = None) -> None:
        for plot in self._session.layout.plots:
            _ = plot.is_ready and plot.curves  # held by the plot, however many more are computed
        self.finished.emit()
        self._go_on()

    def _fail(self, message: str) -> None:
        self._failures[self._under_way] = message
        self._done()


def _name(plot: DerivedPlot) -> tuple[str, str]:
    return plot.stream.id, plot.derivation.file_name
