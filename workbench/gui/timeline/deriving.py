"""Computes what the plots on show still lack, in the background and one after the other.

First come the pyramids of long streams that have no cache, and then the derived plots.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from workbench.gui.plot import DerivedPlot, Plot
from workbench.gui.session import Session
from workbench.gui.widgets.background import Worker
from workbench.model.job import Job

_Name = tuple[str, str]  # a stream's id, and what is computed of it
_SKETCHED = "Until it is done, wide views are sketches that miss peaks."


class Deriver(QObject):
    finished = Signal()  # with one of them

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._under_way: _Name | None = None
        self._failures: dict[_Name | None, str] = {}
        self._sketching = False  # the work under way is a pyramid
        self.worker = Worker(self)
        self.worker.failed.connect(self._fail)
        session.layout_changed.connect(self._go_on)
        session.recording_opening.connect(self._failures.clear)

    def remark(self, plot: Plot) -> str:
        """What stands in for a plot that is not ready."""
        assert isinstance(plot, DerivedPlot)
        return plot.problem or self._failures.get(_name(plot), f"Computing {plot.steps_title}…")

    def _go_on(self) -> None:
        plots = self._session.layout.plots
        waiting = {_name(p): p for p in plots if p.is_rough} | {
            _name(p): p
            for p in plots
            if isinstance(p, DerivedPlot) and not p.is_ready and not p.problem
        }
        names = [name for name in waiting if name not in self._failures]
        if not names:
            self.worker.cancel()
        elif not (self.worker.busy and self._under_way in names):
            self._under_way, plot = names[0], waiting[names[0]]
            self._sketching = plot.is_rough
            self.worker.start(_work_for(plot), self._done)
            if plot.is_rough:
                self._session.said.emit(f"Reading all of {plot.stream.name}… {_SKETCHED}")

    def _done(self, _: object = None) -> None:
        if self._sketching:
            self._session.said.emit("")
            self._session.lay_out_again()
            return
        for plot in self._session.layout.plots:
            _ = plot.is_ready and plot.curves  # held by the plot, however many more are computed
        self.finished.emit()
        self._go_on()

    def _fail(self, message: str) -> None:
        self._failures[self._under_way] = message
        if self._sketching:
            self._session.warned.emit(f"{message} Wide views stay sketches that miss peaks.")
        self._done()


def _name(plot: Plot) -> _Name:
    if isinstance(plot, DerivedPlot) and not plot.is_rough:
        return plot.stream.id, plot.derivation.file_name
    return plot.stream.id, repr((_raw(plot).cells, plot.stream.calibration))


def _work_for(plot: Plot) -> Callable[[Job], object]:
    if isinstance(plot, DerivedPlot) and not plot.is_rough:
        return partial(plot.source.derived.compute, plot.derivation)
    return partial(plot.source.prepare, plot.stream, cells=_raw(plot).cells)


def _raw(plot: Plot) -> Plot:
    return plot.base if isinstance(plot, DerivedPlot) else plot
