"""Copy, cut and paste. The system's clipboard holds the labels, so they reach other windows too."""

from __future__ import annotations

from PySide6.QtGui import QGuiApplication

from workbench.formats.labels.clipboard_text import from_text, to_text
from workbench.gui.arrangement import tier_key
from workbench.gui.commands import several
from workbench.gui.commands.snapping import on_sample
from workbench.gui.session import Session
from workbench.gui.widgets.timecode import duration
from workbench.model import gait, groups, spans
from workbench.model.errors import WorkbenchError
from workbench.model.groups import Group
from workbench.model.track import Track, rows_by_tier, uses_of
from workbench.model.wording import counted


class Clipboard:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._opened_on: str | None = None  # the active tier, until the user chooses one
        session.recording_changed.connect(self._note_opening)
        session.selection_changed.connect(self._note_choice)

    def copy(self) -> None:
        group = self._selected()
        QGuiApplication.clipboard().setText(to_text(group))
        self._session.said.emit(
            f"Copied {counted(len(group), 'label')}. Ctrl+V pastes at the playhead."
        )

    def cut(self) -> None:
        session, selection, group = self._session, self._session.selection, self._selected()
        if selection and selection.kind == "span":
            session.labeler.erase_tiers(list(rows_by_tier(group)), *selection[2:])
        else:
            several.delete(session)
        QGuiApplication.clipboard().setText(to_text(group))

    def paste(self) -> None:
        """The first label starts at the playhead. What would pass the recording's end is cut."""
        session = self._session
        session.require_recording()
        group = self._on_their_tiers(groups.of(from_text(QGuiApplication.clipboard().text())))
        self._check(group)
        whole = groups.shifted(group, on_sample(session, session.playhead_s) - group.hull()[0])
        end_s = round(session.extent[1], 6)
        group = whole[(whole.starts < end_s) | (whole.ends <= end_s)]
        if not group:
            raise WorkbenchError("The recording ends here. Put the playhead earlier.")
        group.ends[:] = group.ends.clip(max=end_s)
        session.labeler.paste(group)
        if hidden := [tier for tier in rows_by_tier(group) if tier not in session.layout.tiers]:
            session.set_shown(dict.fromkeys(map(tier_key, hidden), True))
        session.select_group(group)
        if (over_s := whole.hull()[1] - end_s) > 0:
            session.warned.emit(f"The last {duration(over_s)} did not fit into the recording.")

    def _selected(self) -> Group:
        """Of a span, the parts of labels that lie in it."""
        session, selection = self._session, self._session.selection
        if selection and selection.kind == "span":
            tiers = [selection.tier] if selection.tier else session.layout.tiers
            group = groups.with_phases(
                session.sheet, groups.within(session.sheet, tiers, *selection[2:])
            )
            group = group.inside(spans.merged(selection[2:]))
        else:
            group = groups.with_phases(session.sheet, session.selected_group)
        if not group:
            raise WorkbenchError("No label is selected. Click one, and Ctrl+click for more.")
        return group

    def _on_their_tiers(self, group: Group) -> Group:
        """Those of one tier go to the active tier, and those of one foot to the active foot."""
        session, active = self._session, self._session.tier
        sources = list(rows_by_tier(group))
        is_known = all(map(session.workspace.scheme.find, sources))
        if active is None or (active == self._opened_on and is_known):
            return group
        feet = {gait.group_of(tier) for tier in sources}
        if len(feet) == 1 and {*feet, gait.group_of(active)} <= gait.PHASE_OF.keys():
            target = dict(zip(gait.tiers_with(sources[0]), gait.tiers_with(active), strict=True))
        elif len(sources) == 1:
            target = {sources[0]: active}
        else:
            return group
        return group.recast(lambda item: item._replace(tier=target[item.tier]))

    def _check(self, group: Group) -> None:
        other = "Choose another tier with Up or Down."
        for name, label, is_point in uses_of(group):
            if (tier := self._session.workspace.scheme.find(name)) is None:
                raise WorkbenchError(f"This project has no tier '{name}'. Ctrl+L adds one.")
            if is_point != tier.points:
                holds = "points, not intervals" if tier.points else "intervals, not points"
                raise WorkbenchError(f"{name} holds {holds}. {other}")
            if gait.is_foot_tier(name) and not tier.find(label):
                raise WorkbenchError(f"{name} has no label '{label}'. {other}")
        for name, own in rows_by_tier(group).items():
            if clash := Track(own).first_overlap():
                raise WorkbenchError(
                    f"The copied labels of {name} overlap at {clash.start_s:.3f} s, "
                    "so nothing was pasted."
                )

    def _note_opening(self) -> None:
        self._opened_on = self._session.tier

    def _note_choice(self) -> None:
        if self._session.selection or self._session.tier != self._opened_on:
            self._opened_on = None
