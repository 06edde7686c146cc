"""What to record, under which name, and with which protocol and questions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QFileDialog, QLineEdit, QRadioButton, QWidget

from workbench.gui.dialogs.ask_options import AskOptions
from workbench.gui.dialogs.record_sources import Devices
from workbench.gui.session import Session
from workbench.gui.widgets.controls import Dialog, button, file_dialog, offer, tick_box
from workbench.gui.widgets.layouts import SPACE, Stretch, form, hbox, vbox
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Feed
from workbench.model.wording import listed
from workbench.project.live.protocol import Task, tasks_for
from workbench.project.live.recorder import Recorder, free_name
from workbench.project.live.replay import Replay


class RecordDialog(Dialog):
    """In the simulated demo it comes set to a replay, so that Start shows everything."""

    def __init__(
        self, parent: QWidget, session: Session, then: Callable[[Recorder, Sequence[Task]], object]
    ) -> None:
        super().__init__(parent, "Record", "Start recording")
        self._session, self._then = session, then
        workspace, current = session.workspace, session.recording
        self.name, self.subject = QLineEdit(free_name(workspace)), QLineEdit()
        self.from_devices = QRadioButton("Record from devices")
        self.from_replay = QRadioButton("Replay as if it were live")
        self.devices = Devices()
        names = {key: recording.name for key, recording in workspace.recordings.items()}
        self.replayed = offer(_narrow_box(), names, current and current.id)
        self.from_replay.setEnabled(bool(names))
        tier = workspace.scheme.find(gait.TASK)
        tasks = [each.name for each in tier.classes] if tier else []
        is_demo = workspace.is_simulated and bool(names)
        self.leads = tick_box("Lead through a protocol", False)
        schemes = {"": f"The scheme's tasks: {listed(tasks, 3)}"} if tasks else {}
        self.protocol = offer(_narrow_box(), schemes)
        self.protocol.setPlaceholderText("Choose a protocol table")
        self.asking = AskOptions(session)
        choices = hbox(Stretch(self.protocol), button("File…", self._choose_protocol))
        vbox(
            form(("Name", self.name), ("Subject", self.subject)),
            self.from_devices,
            self.devices,
            form((self.from_replay, self.replayed), (self.leads, choices)),
            self.asking,
            SPACE,
            self.problem,
            self.buttons,
            on=self,
        )
        self.setMinimumWidth(690)
        (self.from_replay if is_demo else self.from_devices).setChecked(True)
        self.from_devices.toggled.connect(self._follow_source)
        self.protocol.activated.connect(lambda: self.leads.setChecked(True))
        self.finished.connect(lambda: self.devices.set_searching(False))
        self._follow_source()
        if is_demo and tasks:
            self.replayed.currentIndexChanged.connect(self._lead_as_replayed)
            self._lead_as_replayed()
        self.name.selectAll()

    def apply(self) -> None:
        workspace, subject = self._session.workspace, self.subject.text()
        self._session.require_idle()
        feeds, tasks = self._feeds(), []
        if self.leads.isChecked():
            file = self.protocol.currentData()
            tasks = tasks_for(workspace, Path(file) if file else None, subject.strip())
        self.asking.remember()
        self._then(Recorder(workspace, self.name.text(), feeds, subject), tasks)

    def _feeds(self) -> list[Feed]:
        if self.from_devices.isChecked():
            return self.devices.feeds()
        workspace = self._session.workspace
        if (recording := workspace.recordings.get(self.replayed.currentData())) is None:
            raise WorkbenchError("That recording has been removed. Choose another.")
        return [Replay(workspace, recording)]

    def _follow_source(self) -> None:
        self.devices.set_searching(self.from_devices.isChecked())
        self.replayed.setEnabled(self.from_replay.isChecked())

    def _lead_as_replayed(self) -> None:
        labels = self._session.workspace.sheet(self.replayed.currentData()).labels
        self.leads.setChecked(bool(len(labels[gait.TASK]) or self.protocol.currentData()))

    def _choose_protocol(self) -> None:
        dialog = file_dialog(self, "Choose a protocol table", QFileDialog.FileMode.ExistingFile)
        dialog.fileSelected.connect(self._take_protocol)
        dialog.open()

    def _take_protocol(self, file: str) -> None:
        self.protocol.addItem(Path(file).name, file)
        self.protocol.setCurrentIndex(self.protocol.count() - 1)
        self.leads.setChecked(True)


def _narrow_box() -> QComboBox:
    """A long name does not widen the dialog."""
    box = QComboBox(minimumContentsLength=20)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box
