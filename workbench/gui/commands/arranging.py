"""Changing the timeline's layout. None of it is an edit: labels and samples stay as they are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, QTimer

from workbench.gui.arrangement import tier_key
from workbench.gui.plot import DerivedPlot, Plot
from workbench.gui.session import Session
from workbench.gui.study_layout import StudyLayout, woven
from workbench.model.errors import WorkbenchError
from workbench.signals.derived import Step

MOST_OVERLAID = 4


def can_overlay(plots: Sequence[Plot], host: Plot) -> bool:
    """More would leave neither their curves nor their scales readable."""
    together = {host, *host.overlaid, *plots}
    is_new = len(together) > 1 + len(host.overlaid)
    return is_new and len(together) <= MOST_OVERLAID and not any(p.is_picture for p in together)


class Arranger(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        # A drag or the wheel changes it many times a second.
        self._store_soon = QTimer(self, singleShot=True, interval=400)
        self._store_soon.timeout.connect(self._store)
        session.closing.connect(self._store_if_due)

    @property
    def _layout(self) -> StudyLayout:
        return self._session.study_layout

    def move(self, keys: Sequence[str], before: str | None) -> None:
        """To a row of their own above another, or at the bottom."""
        overlays = [*self._overlays_without(keys), *([tuple(keys)] * (len(keys) > 1))]
        self._rearrange(order=self._order_with(keys, before), overlays=tuple(overlays))

    def overlay(self, plots: Sequence[Plot], host: Plot) -> None:
        keys, shown = [plot.key for plot in plots], self._session.layout.keys
        last = [host, *host.overlaid][-1].key
        before = next((key for key in shown[shown.index(last) + 1 :] if key not in keys), None)
        others = self._overlays_without(keys)
        joined = next((group for group in others if host.key in group), (host.key,))
        overlays = (*(group for group in others if group != joined), (*joined, *keys))
        self._rearrange(order=self._order_with(keys, before), overlays=overlays)

    def part(self, host: Plot) -> None:
        """Each plot of its row gets a row of its own again."""
        order = self._order_with((), None)
        self._rearrange(
            order=order, overlays=tuple(g for g in self._layout.overlays if host.key not in g)
        )

    def resize(self, heights: Mapping[str, float | None]) -> None:
        """None gives a row its automatic height."""
        self._rescale(heights=_updated(self._layout.heights, heights))

    def zoom(self, plots: Iterable[Plot], limits: tuple[float, float] | None) -> None:
        """None lets their scale follow the view again."""
        self._rescale(limits=_updated(self._layout.limits, {plot.key: limits for plot in plots}))

    def derive(self, plot: Plot, step: Step) -> None:
        step.check(plot.stream.rate_hz)
        recipe = plot.recipe_for(step)
        if recipe not in self._layout.derived:
            self._rearrange(derived=(*self._layout.derived, recipe))
        if recipe.key not in self._session.layout.shown_keys:
            self._session.set_shown({recipe.key: True})

    def remove(self, plot: DerivedPlot) -> None:
        layout, gone = self._layout, {plot.key: None}
        self._rearrange(
            order=tuple(key for key in layout.order if key != plot.key),
            heights=_updated(layout.heights, gone),
            overlays=tuple(self._overlays_without([plot.key])),
            limits=_updated(layout.limits, gone),
            derived=tuple(recipe for recipe in layout.derived if recipe != plot.recipe),
        )
        plot.source.derived.discard(plot.key)

    def reset(self) -> None:
        """Which tiers are shown stays, since that says what is being labelled."""
        workspace, derived = self._session.workspace, self._layout.derived
        shown = workspace.view_setting("shown", {})
        tiers = {key: ticked for key, ticked in shown.items() if key.startswith(tier_key(""))}
        if tiers != shown and not workspace.read_only:
            workspace.remember_view({"shown": tiers})
        self._rearrange(**vars(StudyLayout()))
        for recipe in derived:
            workspace.samples.derived.discard(recipe.key)
        self._session.said.emit(
            "Lanes and plots are back to their first layout, in all recordings."
        )

    def _order_with(self, keys: Sequence[str], before: str | None) -> tuple[str, ...]:
        """Rows that only other recordings have stay beside their neighbours."""
        order = [
            key for key in woven(self._session.layout.keys, self._layout.order) if key not in keys
        ]
        place = order.index(before) if before in order else len(order)
        return (*order[:place], *keys, *order[place:])

    def _overlays_without(self, keys: Sequence[str]) -> list[tuple[str, ...]]:
        groups = (tuple(key for key in group if key not in keys) for group in self._layout.overlays)
        return [group for group in groups if len(group) > 1]

    def _rearrange(self, **changes: Any) -> None:
        self._session.study_layout = replace(self._layout, **changes)
        self._store()
        self._session.lay_out_again()

    def _rescale(self, **changes: Any) -> None:
        self._session.study_layout = replace(self._layout, **changes)
        self._store_soon.start()
        self._session.scales_changed.emit()

    def _store_if_due(self) -> None:
        if self._store_soon.isActive():
            self._store()

    def _store(self) -> None:
        self._store_soon.stop()
        with suppress(WorkbenchError):  # in a read-only project, it lasts as long as the window
            self._session.workspace.remember_view({"layout": self._layout.to_json()})


def _updated(known: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in {**known, **changes}.items() if value is not None}
