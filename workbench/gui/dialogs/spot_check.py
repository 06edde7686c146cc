"""Drawing a spot check of bulk-accepted labels, and reading its estimate."""

from __future__ import annotations

from PySide6.QtWidgets import QSpinBox, QWidget

from workbench.gui.commands.stop_view import show_first_referral
from workbench.gui.session import Session
from workbench.gui.widgets.controls import Dialog, button, text_label
from workbench.gui.widgets.layouts import form
from workbench.project.quality import spot_checks

_HOW = (
    "This picks at random from the labels that were accepted without looking, or named on the "
    "map. Press Enter if one is right; or correct it as usual, and press N. Come back here to "
    "see how many of all are likely wrong."
)


class SpotCheckDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        session.require_recording()
        self.estimate = spot_checks.estimate(spot_checks.SpotCheckInput.of(session.workspace))
        waiting, drawn = self.estimate.waiting, self.estimate.seed is not None
        title = "Go on checking" if waiting else "Draw a new sample" if drawn else "Draw a sample"
        super().__init__(parent, "Spot check", title)
        self._session = session
        self.headline = text_label(self.estimate.headline(), scale=1.05)
        self.sample_size = QSpinBox(minimum=1, maximum=10_000, value=spot_checks.SAMPLE_SIZE)
        self.seed = QSpinBox(maximum=2**31 - 1)
        if self.estimate.seed is not None:
            self.seed.setValue((self.estimate.seed + 1) % 2**31)
        self.seed.setToolTip("The same number picks the same labels again.")
        self.anew = button("Draw a new sample instead", self._draw_anew)
        how = text_label(_HOW, faint=True)
        fields = ("Labels to check", self.sample_size), ("Sample number", self.seed)
        rows = form(self.headline, how, *fields, self.anew, self.problem, self.buttons, on=self)
        self.anew.setVisible(bool(waiting))
        self._draws = not waiting
        self.resize(560, rows.totalHeightForWidth(560))

    def apply(self) -> None:
        session, workspace = self._session, self._session.workspace
        if self._draws:
            recordings = workspace.recordings.values()
            spot_checks.draw(workspace, recordings, self.sample_size.value(), self.seed.value())
        show_first_referral(session, spot_checks.REASON)

    def _draw_anew(self) -> None:
        self._draws = True
        self.accept()
