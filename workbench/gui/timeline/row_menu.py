"""The menu of a plot's caption, and the entries that a tier's menu shares with it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu

from workbench.gui.commands.arranging import Arranger, can_overlay
from workbench.gui.plot import DerivedPlot, Plot
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.cut_offs import FILTERS, CutOffDialog
from workbench.gui.timeline.rows import Row, as_chosen
from workbench.gui.widgets.controls import menu_text, passing_menu
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.signals.derived import Step

_TALLER = 1.5


class RowMenus:
    def __init__(self, canvas: Canvas, arranger: Arranger) -> None:
        self._canvas, self._session, self._arranger = canvas, canvas.session, arranger

    def for_plot(self, row: Row, plot: Plot) -> QMenu:
        menu, arranger = passing_menu(self._canvas), self._arranger
        if not plot.is_picture:
            self._add_derived(menu, plot)
            menu.addSeparator()
        is_zoomed = any(each.key in self._session.study_layout.limits for each in row.plots)
        for text, factor in (("Zoom in on the values\tCtrl+wheel", 0.5), ("Zoom out", 2.0)):
            self._add(menu, with_native_keys(text), self._zoom, row, plot, factor)
        self._add(
            menu, "Automatic scale\tDouble-click", arranger.zoom, row.plots, None, on=is_zoomed
        )
        menu.addSeparator()
        if not plot.is_picture:
            hosts = [
                r.plots[0] for r in self._canvas.rows if r.plots and can_overlay([plot], r.plots[0])
            ]
            onto = menu.addMenu("Overlay on")
            onto.setEnabled(bool(hosts))
            for host in hosts:
                name = menu_text(f"{host.title} ({host.stream.name})")
                self._add(onto, name, arranger.overlay, [plot], host)
        if len(row.plots) > 1:
            self._add(menu, "Part the overlaid plots", arranger.part, row.content)
        self.add_arranging(menu, row.plots[0].key)
        menu.addSeparator()
        if isinstance(plot, DerivedPlot):
            self._add(menu, f"Remove {plot.steps_title}", arranger.remove, plot)
        else:
            self._add(menu, menu_text(f"Hide {plot.title}"), self._hide, plot)
        self._add(menu, "Reset lanes and plots", arranger.reset)
        return menu

    def add_arranging(self, menu: QMenu, key: str) -> None:
        if self._session.opinions:  # a comparison has an order of its own
            return
        row = next(row for row in self._canvas.rows if row.key == key)
        keys = [each.key for each in self._canvas.rows if each.key]
        place, own = keys.index(key), [plot.key for plot in row.plots] or [key]
        below = next(iter(keys[place + 2 :]), None)
        self._add(menu, "Move up", self._arranger.move, own, keys[place - 1], on=place > 0)
        self._add(menu, "Move down", self._arranger.move, own, below, on=key != keys[-1])
        heights, whole = menu.addMenu("Height"), self._canvas.viewport().height()
        for text, factor in (("Taller", _TALLER), ("Shorter", 1 / _TALLER)):
            chosen = as_chosen(row, (row.rect.height() + 1) * factor, whole)
            self._add(heights, text, self._arranger.resize, {key: chosen})
        is_chosen = key in self._session.study_layout.heights
        self._add(heights, "Automatic", self._arranger.resize, {key: None}, on=is_chosen)

    def _add_derived(self, menu: QMenu, plot: Plot) -> None:
        derive = partial(self._arranger.derive, plot)
        self._add(menu, "Add magnitude", derive, Step("magnitude"), on=len(plot.traces) > 1)
        filters = menu.addMenu("Add filtered")
        for name in FILTERS:
            self._add(filters, f"{name}…", self._ask_for_cut_offs, plot, name)
        self._add(menu, "Add derivative", derive, Step("derivative"))
        self._add(menu, "Add spectrogram", derive, Step("spectrogram"))

    def _ask_for_cut_offs(self, plot: Plot, name: str) -> None:
        CutOffDialog(self._canvas.window(), plot, name, partial(self._arranger.derive, plot)).open()

    def _zoom(self, row: Row, plot: Plot, factor: float) -> None:
        scales = self._canvas.scales_of(row)
        if scale := scales.get(plot):
            # Frequencies, loads and magnitudes are read from zero up.
            about = scale.y(0) if scale.low <= 0 <= scale.high else scale.top + scale.height / 2
            sharing = (each for each in scales if scales[each] is scale)
            self._arranger.zoom(sharing, scale.zoomed(factor, about))

    def _hide(self, plot: Plot) -> None:
        self._session.set_shown({plot.shown_key(channel): False for channel in plot.channels})
        self._session.said.emit(f"{plot.title} is hidden. The Streams panel shows it again.")

    def _add(
        self,
        menu: QMenu,
        text: str,
        command: Callable[..., object],
        *given: object,
        on: bool = True,
    ) -> None:
        menu.addAction(text, self._session.safely(command, *given)).setEnabled(on)
