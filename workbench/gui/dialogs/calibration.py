"""Calibration: choose a sensor and a method, look at the errors, and apply it or not."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFileDialog,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from workbench.gui.dialogs.calibration_steps import StepTable
from workbench.gui.session import Selection, Session
from workbench.gui.widgets import controls
from workbench.gui.widgets.chart_view import ChartView
from workbench.gui.widgets.controls import WorkingDialog, button, offer, text_label
from workbench.gui.widgets.layouts import NO_MARGINS, SPACE, Stretch, form, hbox, vbox
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.model.spans import merged
from workbench.model.wording import counted, file_safe, numbered
from workbench.project.calibration import applying, files, fitting
from workbench.project.calibration.requests import surveyed
from workbench.project.calibration.result import ELLIPSOID, POSITIONS, Result
from workbench.project.calibration.sensors import NO_SENSOR, Sensor, all_sensors
from workbench.project.calibration.survey import FULL_TURN_DEG, Step, Survey
from workbench.project.reports.calibration_chart import calibration_chart
from workbench.project.reports.charts import say_empty

_PRESENT, _STORED, _LOADED = "present", "stored", "loaded"


class CalibrationDialog(WorkingDialog):
    """It leaves the window usable, since steps are checked and chosen on the timeline."""

    def __init__(self, parent: QWidget, session: Session, stream: Stream | None = None) -> None:
        recording = session.require_recording()
        session.workspace.require_finished(recording.id)
        self._all = all_sensors(session.workspace)
        self._here = [each for each in self._all if each.stream.recording == recording.id]
        wanted = [
            each
            for each in self._here
            if stream is None or stream.id in (t.stream.id for t in each.triples.values())
        ]
        if not wanted:
            raise WorkbenchError(NO_SENSOR)
        super().__init__(parent, f"Calibrate: {recording.name}", "Apply")
        self._session = session
        self._surveys: dict[tuple[str, str], Survey] = {}
        self._loaded: files.Saved | None = None
        self._is_method_chosen = False
        self.found: Result | None = None
        self.sensors = controls.drop_down(each.short_title for each in self._here)
        self.sensors.setCurrentIndex(self._here.index(wanted[0]))
        self.method, self.device = QComboBox(), QComboBox(editable=True)
        self.steps, self.others = StepTable(), QListWidget()
        self.chart, self.verdict = ChartView(), text_label()
        self.save_button = button("Save…", self._choose_target)
        self.remove_button = button("Remove", partial(self.attempt, self._remove))
        self._lay_out()

        self.sensors.activated.connect(self._take_sensor)
        self.method.activated.connect(self._choose_method)
        self.device.activated.connect(self._take_device)
        self.others.itemChanged.connect(self._refresh)
        self.steps.edited.connect(self._refresh)
        self.steps.picked.connect(self._show_step)
        self.finished.connect(lambda: session.set_highlights(self, {}))
        session.recording_changed.connect(self.reject)
        self._take_sensor()

    @property
    def sensor(self) -> Sensor:
        return self._here[self.sensors.currentIndex()]

    @property
    def chosen(self) -> list[Sensor]:
        states = (self.others.item(row).checkState() for row in range(self.others.count()))
        pairs = zip(self._candidates, states, strict=True)
        return [self.sensor, *(each for each, state in pairs if state == Qt.CheckState.Checked)]

    def open(self) -> None:
        self.show()

    def accept(self) -> None:
        if self.found and not self.worker.busy:
            self.attempt(partial(self._enter, self.found))

    def _lay_out(self) -> None:
        self.device.setToolTip("Streams with the same device are offered this calibration.")
        self.others.setToolTip("They get the calibration too, and their still moments are used.")
        self._others_title = text_label(faint=True)
        self._tick_all = button("Tick all", self._tick_alike)
        self._tick_all.setToolTip("All that have this stream's name")
        adding = (
            button(f"Add selection as {name}", partial(self.attempt, partial(self._add, angle)))
            for name, angle in (("position", None), ("turn", FULL_TURN_DEG))
        )
        self._procedure = QWidget()
        vbox(Stretch(self.steps), hbox(*adding), on=self._procedure, margins=NO_MARGINS)
        left = vbox(
            form(("Sensor", self.sensors), ("Device", self.device), ("From", self.method)),
            Stretch(self._procedure, 3),
            hbox(Stretch(self._others_title), self._tick_all),
            Stretch(self.others),
        )
        self.others.setMinimumHeight(48)
        right = vbox(Stretch(self.chart), self.verdict, self.problem)
        load = button("Load…", self._choose_file)
        bar = Stretch(controls.progress_bar(self.worker))
        bottom = hbox(load, self.save_button, self.remove_button, bar, SPACE, self.buttons)
        vbox(Stretch(hbox(Stretch(left, 2), Stretch(right, 3))), bottom, on=self)
        self.resize(1000, 460)

    def _take_sensor(self) -> None:
        sensor, self._loaded, self._is_method_chosen = self.sensor, None, False
        own = sensor.stream.device
        self.device.clear()
        self.device.addItems(sorted({own, *(each.stream.device for each in self._all)}))
        self.device.setCurrentText(own)
        if edit := self.device.lineEdit():
            edit.setPlaceholderText("Name it, to reuse the calibration")
        self.remove_button.setVisible(bool(applying.corrections_of(sensor)))
        self._steps_for: Survey | None = None
        self._take_device()

    def _take_device(self) -> None:
        sensor, device = self.sensor, self.device.currentText().strip()
        self._donor = applying.donor_for(sensor, self._all, device)
        others = (each for each in self._all if each.key != sensor.key and sensor.may_be(each))
        self._candidates = sorted(
            (each for each in others if each.stream.device in ("", device, sensor.stream.device)),
            key=lambda each: not each.stream.device,
        )
        with QSignalBlocker(self.others):
            self.others.clear()
            for each in self._candidates:
                state = " (calibrated)" * bool(each.acc.correction)
                item = QListWidgetItem(f"{each.recording}: {each.short_title}{state}", self.others)
                is_due = each.stream.device and not each.acc.correction
                item.setCheckState(Qt.CheckState.Checked if is_due else Qt.CheckState.Unchecked)
        self._others_title.setText(
            "Tick other streams of this device" if self._candidates else "It has no other streams."
        )
        self._tick_all.setVisible(bool(self._candidates))
        first = _PRESENT if sensor.acc.correction else _STORED if self._donor else ELLIPSOID
        self._offer_methods(self.method.currentData() if self._is_method_chosen else first)

    def _offer_methods(self, current: str) -> None:
        titles = {POSITIONS: "Six positions and turns", ELLIPSOID: "Still moments (ellipsoid)"}
        if self.sensor.acc.correction:
            titles[_PRESENT] = "The calibration that it has"
        if self._donor:
            titles[_STORED] = f"The calibration in {self._donor.recording}"
        if self._loaded:
            titles[_LOADED] = "The loaded file"
        offer(self.method, titles, current)
        self._refresh()

    def _choose_method(self) -> None:
        self._is_method_chosen = True
        self._refresh()

    def _tick_alike(self) -> None:
        with QSignalBlocker(self.others):
            for row, each in enumerate(self._candidates):
                if each.stream.name == self.sensor.stream.name or each.stream.device:
                    self.others.item(row).setCheckState(Qt.CheckState.Checked)
        self._refresh()

    def _refresh(self) -> None:
        self.found = None
        self.worker.cancel()
        self.verdict.clear()
        self.confirm.setEnabled(False)
        self.save_button.setEnabled(False)
        self.chart.set_chart(lambda figure: say_empty(figure, "The errors will be shown here."))
        self._procedure.setVisible(self.method.currentData() == POSITIONS)
        if self.attempt(lambda: applying.check_one_device(self.chosen)):
            new = [each for each in self.chosen if each.key not in self._surveys]
            self.worker.start(partial(surveyed, self._session.workspace, new), self._fit)

    def _fit(self, new: list[Survey]) -> None:
        self._surveys |= {survey.sensor.key: survey for survey in new}
        surveys = [self._surveys[each.key] for each in self.chosen]
        if self._steps_for is not surveys[0]:
            self._steps_for = surveys[0]
            self.steps.show_steps(surveys[0], surveys[0].steps())
        is_default = self.method.currentData() == ELLIPSOID and not self._is_method_chosen
        if is_default and surveys[0].has_procedure:
            self.method.setCurrentIndex(self.method.findData(POSITIONS))
        method, steps = self.method.currentData(), list(self.steps.steps)
        self._procedure.setVisible(method == POSITIONS)
        spans = [(s.start_s, s.end_s) for s in steps if s.is_used and method == POSITIONS]
        self._session.set_highlights(self, {self.sensor.recording: merged(*spans)})
        work = self._fitter(method, surveys, steps)
        self.worker.start(lambda _: work(), self._show)

    def _fitter(
        self, method: str, surveys: list[Survey], steps: list[Step]
    ) -> Callable[[], Result]:
        if method == POSITIONS:
            return partial(fitting.by_positions, surveys, steps)
        if method == ELLIPSOID:
            return partial(fitting.by_ellipsoid, surveys)
        if method == _LOADED and self._loaded:
            for each in self.chosen:
                self._loaded.check_is_for(each)
            return partial(fitting.reused, surveys, self._loaded.corrections)
        donor = self._donor if method == _STORED and self._donor else self.sensor
        return partial(fitting.reused, surveys, applying.corrections_of(donor))

    def _show(self, found: Result) -> None:
        self.found, count = found, len(self.chosen)
        self.chart.set_chart(calibration_chart(found))
        self.verdict.setText("\n".join(found.summary() + found.notes))
        self.confirm.setText("Apply" if count == 1 else f"Apply to {count} sensors")
        self.confirm.setEnabled(True)
        self.save_button.setEnabled(True)

    def _show_step(self, step: Step) -> None:
        session, margin_s = self._session, max(5.0, step.end_s - step.start_s)
        session.set_view(step.start_s - margin_s, step.end_s + margin_s)
        session.select(Selection("span", None, step.start_s, step.end_s))
        session.seek(step.start_s)

    def _add(self, angle_deg: float | None) -> None:
        span = self._session.selected_span
        if span is None or span[0] == span[1]:
            raise WorkbenchError("Drag over the signal in the window first, to select the time.")
        self.steps.add(Step(*span, angle_deg))

    def _device_name(self) -> str:
        """Streams that were ticked as one device stay known as one."""
        typed, taken = self.device.currentText().strip(), {s.stream.device for s in self._all}
        if typed or len(self.chosen) == 1:
            return typed
        return next(name for name in numbered(self.sensor.stream.name) if name not in taken)

    def _enter(self, found: Result) -> None:
        changes = applying.changes_for(self._as_now(), found.corrections, self._device_name())
        samples = self._session.workspace.samples

        def prepare(job: Job) -> applying.Changes:
            return applying.prepare(samples, changes, job)

        self.worker.start(prepare, partial(self._commit, "Calibrated"))

    def _remove(self) -> None:
        self._commit("Removed the calibration of", applying.changes_for(self._as_now()[:1], ()))

    def _as_now(self) -> list[Sensor]:
        """The streams may have been renamed or moved while the dialog was open."""
        now = {each.key: each for each in all_sensors(self._session.workspace)}
        if gone := next((each for each in self.chosen if each.key not in now), None):
            raise WorkbenchError(f"{gone.title} has been changed or removed. Open this again.")
        return [now[each.key] for each in self.chosen]

    def _commit(self, done: str, changes: applying.Changes) -> None:
        applying.commit_changes(self._session.workspace, changes)
        if changes:
            self._session.said.emit(f"{done} {counted(len(changes), 'stream')}.")
        QDialog.accept(self)

    def _choose_file(self) -> None:
        dialog = controls.file_dialog(self, "Load a calibration", QFileDialog.FileMode.ExistingFile)
        dialog.setNameFilters(["Calibrations (*.json)", "All files (*)"])
        dialog.fileSelected.connect(lambda file: self.attempt(lambda: self.load(Path(file))))
        dialog.open()

    def load(self, path: Path) -> None:
        self._loaded, self._is_method_chosen = files.load(path), True
        self.device.setCurrentText(self.device.currentText() or self._loaded.device)
        self._offer_methods(_LOADED)

    def _choose_target(self) -> None:
        name = file_safe(f"{self._device_name() or self.sensor.stream.name} calibration.json")
        self.saving(name, self.save)()

    def save(self, path: Path) -> None:
        if self.found:
            saved = files.Saved(self._device_name(), self.sensor.name, self.found.corrections)
            files.save(self._session.workspace, path, saved)
