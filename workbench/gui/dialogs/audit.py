"""The audit's panel. It stays open beside the window, so that its examples can be looked at."""

from __future__ import annotations

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QComboBox, QLayout, QListWidget, QListWidgetItem, QSpinBox, QWidget

from workbench.gui.dialogs.audit_evidence import Evidence, EvidenceView, SuspectPlace
from workbench.gui.dialogs.project_dialog import ProjectDialog
from workbench.gui.session import Session
from workbench.gui.widgets.controls import button, choice, offer, text_label
from workbench.gui.widgets.layouts import Stretch, hbox, tabbed, vbox
from workbench.model.job import Job
from workbench.model.recording import Recording
from workbench.model.wording import counted
from workbench.project.quality import audit_findings, hasty_accepts
from workbench.project.quality.audit import AuditInput, audit
from workbench.project.quality.audit_findings import Audit, AuditFinding

Snapshot = tuple[AuditInput, hasty_accepts.HasteInput]
_ASIDE_PX = 300
_REJECTED = (
    "The share of the trusted annotators' windows that falls outside the limit.\n"
    "More catches more wrong labels, and flags more sound annotators."
)
_TRUST = "Tick annotators to learn from them alone. Every method but consensus needs some."


class AuditDialog(ProjectDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        session.require_recording()
        super().__init__(parent, session, "Audit")
        self._layer = session.workspace.layer
        self.result_shown: Audit | None = None
        tiers = {name: name for name in session.workspace.labelled_tiers()}
        self.tier = offer(QComboBox(), {None: "all tiers", **tiers})
        self.method = choice(audit_findings.METHODS)
        most, usual = audit_findings.MOST_REJECTED, audit_findings.REJECTED
        self.fraction = QSpinBox(maximum=round(100 * most), value=round(100 * usual), suffix="%")
        self.fraction.setToolTip(_REJECTED)
        self.method.currentIndexChanged.connect(self._follow_method)
        self._follow_method()
        self.trusted = QListWidget()
        self.start = button("Audit again", self._start)
        self.labels, self.haste = (EvidenceView(session, self.attempt) for _ in range(2))
        self._options = QWidget()
        self.back = button("Back to the ranking", self._come_back)
        self._place: QRect | None = None  # where it was before it stepped aside
        self._options.setMaximumWidth(170)
        self._lay_out()
        self.worker.failed.connect(lambda: self.labels.clear(""))
        for view in (self.labels, self.haste):
            view.went.connect(self._step_aside)
        session.project_changed.connect(self._keep_to_layer)
        self.resize(920, 620)
        self._start()

    def _lay_out(self) -> None:
        options = vbox(on=self._options, margins=(0, 9, 0, 9))
        fields: dict[str, QWidget] = {"Tier": self.tier, "Method": self.method}
        fields |= {"Rejected fraction": self.fraction, "Trusted": self.trusted}
        for title, field in fields.items():
            options.addWidget(text_label(title))
            options.addWidget(field)
        options.addWidget(text_label(_TRUST, faint=True))
        options.addWidget(self.start)
        page = QWidget()
        hbox(self._options, Stretch(self.labels), on=page, margins=(9, 0, 0, 0))
        self.tabs = tabbed({"Labels and signals": page, "Hasty accepts": self.haste})
        vbox(Stretch(self.tabs), self.problem, self.footer(self.back), on=self)
        self.back.hide()

    def _follow_method(self) -> None:
        self.fraction.setEnabled(self.method.currentData() != audit_findings.DEFAULT_METHOD)

    def _step_aside(self) -> None:
        """On a laptop it would hide the very place that was clicked."""
        window = self.parentWidget()
        assert window is not None
        behind = window.geometry()
        if self._place is None and self.geometry().contains(behind.center()):
            self._place = self.geometry()
            self._show_evidence_only(True)
            aside = QRect(0, 0, max(_ASIDE_PX, self.minimumSizeHint().width()), self.height())
            aside.moveTopRight(QPoint(behind.right(), self._place.top()))
            self.setGeometry(aside)

    def _come_back(self) -> None:
        if self._place:
            self._show_evidence_only(False)
            self.setGeometry(self._place)
            self._place = None

    def _show_evidence_only(self, only: bool) -> None:
        self.back.setVisible(only)
        self._options.setVisible(not only)
        self.tabs.tabBar().setVisible(not only)
        for view in (self.labels, self.haste):
            view.ranking.setVisible(not only)
        for layout in reversed(self.findChildren(QLayout)):  # inner ones first, for the new minimum
            layout.activate()

    def _keep_to_layer(self) -> None:
        if self.session.workspace.layer != self._layer:  # it would show the others' work
            self.reject()

    def _start(self) -> None:
        workspace = self.session.workspace
        items = map(self.trusted.item, range(self.trusted.count()))
        trusted = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        options = self.tier.currentData(), self.method.currentData(), trusted
        rejected = self.fraction.value() / 100 if self.fraction.isEnabled() else None
        self.result_shown = None
        self.show_problem("")
        self.labels.clear("Comparing the labels with the signals…")

        def snapshot(recording: Recording) -> Snapshot:
            labels = AuditInput.of(workspace, recording)
            return labels, hasty_accepts.HasteInput.of(workspace, recording)

        def judge(parts: list[Snapshot], job: Job) -> tuple[Audit, hasty_accepts.Haste]:
            result = audit((labels for labels, _ in parts), *options, job, rejected)
            return result, hasty_accepts.hasty_accepts(log for _, log in parts)

        self.gather_for(snapshot, judge, lambda results: self._show(*results))

    def _show(self, result: Audit, paces: hasty_accepts.Haste) -> None:
        self.result_shown = result
        self.labels.headline.setText(result.headline())
        self.labels.show_notes(result.not_judged)
        self.labels.fill(
            audit_findings.COLUMNS,
            result.cells(),
            3,
            [_confusions(finding) for finding in result.annotators],
            result.referrals,
            sum(finding.flagged for finding in result.annotators),
        )
        self.haste.headline.setText(paces.headline())
        self.haste.fill(
            hasty_accepts.COLUMNS,
            paces.cells(),
            1,
            [_hasty_places(pace) for pace in paces.annotators],
            paces.referrals,
            sum(bool(pace.hasty) for pace in paces.annotators),
        )
        self.trusted.clear()
        for finding in sorted(result.annotators, key=lambda finding: finding.name):
            state = Qt.CheckState.Checked if finding.trusted else Qt.CheckState.Unchecked
            QListWidgetItem(finding.name, self.trusted).setCheckState(state)


def _confusions(finding: AuditFinding) -> Evidence:
    return [
        (each.text, [SuspectPlace(s.recording, s.layer, *s.label[:3]) for s in each.suspects])
        for each in finding.confusions()
    ]


def _hasty_places(pace: hasty_accepts.Pace) -> Evidence:
    groups: dict[str, list[SuspectPlace]] = {}
    for accept in pace.hasty:
        entry = accept.entry
        place = entry.layer, entry.tier, entry.start_s or 0.0, entry.end_s or 0.0
        example = SuspectPlace(accept.recording, *place, accept.reason)
        groups.setdefault(accept.recording.name, []).append(example)
    return [(f"{counted(len(g), 'hasty accept')} in {name}", g) for name, g in groups.items()]
