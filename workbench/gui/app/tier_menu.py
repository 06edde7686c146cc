"""The context menu of a tier's name on the timeline."""

from __future__ import annotations

from itertools import count

from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtGui import QAction, QContextMenuEvent

from workbench.gui.arrangement import tier_key
from workbench.gui.session import Session
from workbench.gui.timeline.row_menu import RowMenus
from workbench.gui.timeline.view import Timeline
from workbench.gui.widgets.controls import passing_menu
from workbench.model import gait
from workbench.model.job import import_lock
from workbench.model.names import tidy_name
from workbench.model.scheme import Scheme, Tier


class TierMenu(QObject):
    def __init__(
        self, session: Session, timeline: Timeline, scheme: QAction, rows: RowMenus
    ) -> None:
        """`scheme` opens the scheme's dialog."""
        super().__init__(timeline)
        self._session, self._timeline = session, timeline
        self._scheme_action = scheme
        self._rows = rows
        timeline.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QContextMenuEvent) and (tier := self._name_at(event.pos())):
            self._pop_up(tier, event.globalPos())
            return True
        return False

    def _name_at(self, at: QPoint) -> str | None:
        for row in self._timeline.rows:
            beside = at.x() < row.rect.left() and row.rect.top() <= at.y() <= row.rect.bottom() + 1
            if beside and isinstance(row.content, Tier):
                return row.content.name
        return None

    def _pop_up(self, tier: str, at: QPoint) -> None:
        menu, safely = passing_menu(self._timeline), self._session.safely
        self._session.tier = tier
        self._session.select(None)
        rename = menu.addAction("Rename…", safely(self._rename, tier))
        rename.setEnabled(tier not in gait.GAIT_TIERS)
        menu.addAction("Add labels…", safely(self._add, tier))
        menu.addAction("Add a tier…", safely(self._add, None))
        menu.addSeparator()
        self._rows.add_arranging(menu, tier_key(tier))
        menu.addSeparator()
        menu.addAction("Hide", safely(self._hide, tier))
        menu.addAction("Remove", safely(self._remove, tier))
        menu.addSeparator()
        menu.addAction(self._scheme_action)
        menu.popup(at)

    def _rename(self, tier: str) -> None:
        with import_lock:
            from workbench.gui.dialogs.properties import TextDialog
            from workbench.project.editing.scheme import rename_tier

        def rename(text: str) -> None:
            self._session.require_idle()
            rename_tier(self._session.workspace, tier, name := tidy_name(text))
            self._show([name])

        TextDialog(self._timeline.window(), "Rename the tier", {"Name": tier}, rename).open()

    def _add(self, tier: str | None) -> None:
        """Labels to a tier, or else a new tier."""
        with import_lock:
            from workbench.gui.dialogs.scheme_source import AddLabelsDialog, SchemeSource
            from workbench.project.editing.templates import adopt_scheme

        before = self._session.workspace.scheme

        def add(scheme: Scheme) -> None:
            adopt_scheme(self._session.workspace, scheme, add=True)
            self._show([each.name for each in scheme.tiers if each != before.find(each.name)])

        fresh = next(name for number in count(1) if not before.find(name := f"tier {number}"))
        source = SchemeSource(before, tier or fresh)
        title = "Add labels" if tier else "Add a tier"
        AddLabelsDialog(self._timeline.window(), source, add, title).open()
        if tier is None:
            source.tier.selectAll()
            source.tier.setFocus()

    def _show(self, tiers: list[str]) -> None:
        self._session.tier = next(iter(tiers), self._session.tier)
        self._session.set_shown({tier_key(name): True for name in tiers})

    def _hide(self, tier: str) -> None:
        self._session.set_shown({tier_key(tier): False})
        self._session.said.emit(f"'{tier}' is hidden. Tick it under Streams to see it again.")

    def _remove(self, tier: str) -> None:
        with import_lock:
            from workbench.project.editing.scheme import remove_tier

        remove_tier(self._session.workspace, tier)
        gone = " and ".join(map(repr, gait.tiers_with(tier)))
        self._session.said.emit(f"Removed {gone}. Ctrl+Z undoes that.")
