"""The import preview: how each file will be read, with the means to correct it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QWidget,
)

from workbench.gui.dialogs.channels import ChannelTable
from workbench.gui.dialogs.import_wording import in_window_terms, lacks_rate
from workbench.gui.session import Session
from workbench.gui.widgets.controls import (
    WorkingDialog,
    button,
    drop_down,
    fill_table,
    offer,
    read_only_table,
    text_label,
)
from workbench.gui.widgets.layouts import SPACE, Stretch, hbox, tabbed, vbox
from workbench.model.errors import WorkbenchError
from workbench.model.files import (
    DATE_ORDERS,
    DEFAULT_TIER,
    NO_LABEL_COLUMN,
    NO_TIME_COLUMN,
    TIME_UNITS,
    LabelFile,
    SensorFile,
)
from workbench.model.job import Job
from workbench.model.signal import FEET, Channel
from workbench.model.wording import counted, listed
from workbench.project.importing.preview import FilePreview, preview_file
from workbench.project.importing.staging import ImportRequest

_DATE_NAMES = {"dmy": "dates, day first", "mdy": "dates, month first"}


@dataclass
class _File:
    request: ImportRequest
    preview: FilePreview | None = None  # None until it has been read

    @property
    def mark(self) -> str:
        if self.preview is None:
            return "…"
        return "⚠" if self.preview.problem else "✓"

    @property
    def guessed_channels(self) -> list[Channel]:
        content = self.preview.content if self.preview else None
        signals = content.signals if isinstance(content, SensorFile) else ()
        return [channel for signal in signals for channel in signal.channels]


class ImportDialog(WorkingDialog):
    def __init__(
        self,
        parent: QWidget,
        session: Session,
        requests: Sequence[ImportRequest],
        then: Callable[[Sequence[ImportRequest]], None],
        by_dates: Callable[[Job], Sequence[ImportRequest]] | None = None,
    ) -> None:
        """`by_dates` gives a better proposal for the same files, but takes a while."""
        super().__init__(parent, "Import", "Import")
        recordings = list(session.workspace.recordings.values())
        self._files = list(map(_File, requests))
        self._then, self._filling = then, False
        self._build([recording.name for recording in recordings])
        self.files.addItems([file.request.path.name for file in self._files])
        self.files.currentRowChanged.connect(self._fill)
        self.files.setCurrentRow(0)
        if by_dates:
            self.confirm.setEnabled(False)
            self.worker.start(by_dates, lambda better: self._regroup(requests, better))
        else:
            self._read_next()

    def apply(self) -> None:
        requests: list[ImportRequest] = []
        for file in self._files:
            if file.preview is None or file.preview.problem:
                raise WorkbenchError(
                    f"{file.request.path.name} is not ready. Correct it, or leave it out."
                )
            requests += file.preview.study or [replace(file.request, content=file.preview.content)]
        self._then(requests)

    def _regroup(self, first: Sequence[ImportRequest], better: Sequence[ImportRequest]) -> None:
        """Unless the user has begun to correct the first proposal."""
        if [file.request for file in self._files] == list(first) != list(better):
            self._files = list(map(_File, better))
            with QSignalBlocker(self.recording):
                self.recording.insertItems(0, list(dict.fromkeys(r.recording for r in better)))
            self._fill()
        self._read_next()

    def _build(self, recordings: list[str]) -> None:
        self.files = QListWidget()
        self.files.setMaximumWidth(230)
        self.leave_out = button("Leave this file out", self._leave_out)
        self.summary, self.notes = text_label(scale=1.05), text_label(faint=True)
        names = dict.fromkeys([*(file.request.recording for file in self._files), *recordings])
        self.recording = drop_down(names, editable=True)
        self.recording.setToolTip("Files with the same recording share a timeline.")
        self.subject, self.stream = QLineEdit(), QLineEdit()
        self.offset = QDoubleSpinBox(decimals=3, minimum=-1e7, maximum=1e7, suffix=" s")
        self.rate = QLineEdit(placeholderText="from the file, or type it in Hz")
        self.time_column, self.time_unit, self.side = QComboBox(), QComboBox(), QComboBox()
        self.time_column.setMaximumWidth(260)
        spellings = (*TIME_UNITS, *DATE_ORDERS)
        for box, options in ((self.time_unit, spellings), (self.side, FEET)):
            titles = {option: _DATE_NAMES.get(option, option) for option in options}
            offer(box, {None: "from the file", **titles})
        self.channels, self.rows = ChannelTable(), read_only_table()
        self._tabs = tabbed({"Channels": self.channels, "First rows": self.rows})

        self._placing = _grid(
            Recording=self.recording, Subject=self.subject, Stream=self.stream, Offset=self.offset
        )
        self._reading = _grid(
            Time=self.time_column, Unit=self.time_unit, Rate=self.rate, Side=self.side
        )
        self.sheet = QLineEdit(placeholderText="all that hold samples")
        self.sheet.editingFinished.connect(self._take_reading)
        self._workbook = _grid(Sheet=self.sheet)
        self.label_column, self.tier = QComboBox(), QLineEdit(placeholderText=DEFAULT_TIER)
        self.label_column.setToolTip("The column that names each row's activity, in text or codes.")
        self.label_column.setMinimumContentsLength(12)  # or long names would widen it
        self.label_column.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.tier.setToolTip("For labels whose file names no tier.")
        self._labelling = _grid(Labels=self.label_column, Tier=self.tier)
        self.obstacle = text_label()
        fields = self._placing, self._reading, self._labelling, self._workbook
        left = vbox(self.files, self.leave_out)
        right = vbox(
            self.summary, self.problem, *fields, Stretch(self._tabs, 10), self.notes, SPACE
        )
        vbox(hbox(left, Stretch(right)), hbox(Stretch(self.obstacle), self.buttons), on=self)
        self.resize(900, 580)

        self.recording.currentTextChanged.connect(self._take_placing)
        self.subject.textChanged.connect(self._take_placing)
        self.stream.textChanged.connect(self._take_placing)
        self.offset.valueChanged.connect(self._take_offset)
        # A typed 0 changes no value, and still overrules the devices' clock.
        for field in self.offset.findChildren(QLineEdit):
            field.textEdited.connect(self._take_offset)
        self.channels.edited.connect(self._take_channels)
        self.rate.editingFinished.connect(self._take_reading)
        self.tier.editingFinished.connect(self._take_reading)
        for box in (self.time_column, self.time_unit, self.side, self.label_column):
            box.currentIndexChanged.connect(self._take_reading)

    @property
    def _current(self) -> _File:
        return self._files[max(0, self.files.currentRow())]

    def _read_next(self) -> None:
        for row, file in enumerate(self._files):
            self.files.item(row).setText(f"{file.mark} {file.request.path.name}")
        self.confirm.setEnabled(all(f.preview and not f.preview.problem for f in self._files))
        bad = [f.request.path.name for f in self._files if f.preview and f.preview.problem]
        advice = f"⚠ Before importing, correct or leave out {listed(bad, 3)}."
        self.obstacle.setText(advice if bad and len(self._files) > 1 else "")
        unread = [file for file in (self._current, *self._files) if file.preview is None]
        if not unread:
            return
        file, request = unread[0], unread[0].request

        def take(preview: FilePreview) -> None:
            file.preview = preview
            if file is self._current:
                self._fill()
            self._read_next()

        self.worker.start(lambda job: preview_file(request, job), take)

    def _fill(self) -> None:
        file, self._filling = self._current, True
        request, preview = file.request, file.preview or FilePreview(summary="Reading…")
        options, content = request.options, preview.content
        self.summary.setText(preview.summary or request.path.name)
        self.show_problem(in_window_terms(preview.problem))
        self.notes.setText(in_window_terms("\n".join(content.warnings[:4])) if content else "")
        self.recording.setCurrentText(request.recording)
        self.subject.setText(request.subject)
        self.stream.setText(request.stream)
        self.stream.setPlaceholderText(request.path.stem)
        self.stream.setEnabled(not isinstance(content, LabelFile))
        self.offset.setValue(request.offset_s or 0.0)
        found = content.time_column if isinstance(content, SensorFile) else None
        self.time_column.clear()
        self.time_column.addItem(
            f"found: {found}" if found and not options.time_column else "find the column", None
        )
        self.time_column.addItem("no time column", NO_TIME_COLUMN)
        for column in preview.columns:
            self.time_column.addItem(column, column)
        own = content.annotations if isinstance(content, SensorFile) else ()
        guess = f"found: {counted(len(own), 'label')}" if own and not options.label_column else ""
        titles = {None: guess or "find the column", NO_LABEL_COLUMN: "no label column"}
        offer(self.label_column, titles | {c: c for c in preview.columns}, options.label_column)
        self.label_column.setEnabled(preview.is_sensor_table)
        self.tier.setText(options.tier or "")
        self._labelling.setVisible(preview.is_sensor_table or isinstance(content, LabelFile))
        for box, value in (
            (self.time_column, options.time_column),
            (self.time_unit, options.time_unit or options.date_order),
            (self.side, options.side),
        ):
            box.setCurrentIndex(max(0, box.findData(value)))
        self.rate.setText(f"{options.rate_hz:g}" if options.rate_hz else "")
        guessed = enumerate(file.guessed_channels)
        self.channels.set_channels([request.channels.get(i, channel) for i, channel in guessed])
        fill_table(self.rows, preview.columns, preview.rows)
        self.sheet.setText(options.sheet or "")
        is_workbook = request.path.suffix.lower() in (".xlsx", ".xlsm")
        self._workbook.setVisible(is_workbook or preview.has_parts)
        self._placing.setVisible(not preview.study)
        self._reading.setVisible(preview.is_sensor_table)
        self._tabs.setVisible(bool(preview.columns or file.guessed_channels))
        self._tabs.setTabVisible(0, bool(file.guessed_channels))
        self._tabs.setCurrentIndex(0 if file.guessed_channels else 1)
        self._filling = False

    def _take_offset(self) -> None:
        """Without one, a device's clock places the file."""
        if not self._filling:
            self._current.request = replace(self._current.request, offset_s=self.offset.value())

    def _take_placing(self) -> None:
        if self._filling:
            return
        self._current.request = request = replace(
            self._current.request,
            recording=self.recording.currentText(),
            subject=self.subject.text(),
            stream=self.stream.text().strip(),
        )
        if self.sender() is self.subject:  # a recording has one subject
            for file in self._files:
                if file.request.recording == request.recording:
                    file.request = replace(file.request, subject=request.subject)

    def _take_channels(self) -> None:
        file = self._current
        pairs = enumerate(zip(file.guessed_channels, self.channels.channels(), strict=False))
        file.request = replace(
            file.request, channels={i: new for i, (old, new) in pairs if new != old}
        )

    def _take_reading(self) -> None:
        if self._filling:
            return
        file = self._current
        spelling, typed = self.time_unit.currentData(), self.rate.text().lower().removesuffix("hz")
        try:
            rate_hz = float(typed.replace(",", ".")) if typed.strip() else None
        except ValueError:
            self.show_problem(f"'{self.rate.text()}' is not a rate. Type a number, such as 100.")
            return
        options = replace(
            file.request.options,
            rate_hz=rate_hz,
            time_column=self.time_column.currentData(),
            time_unit=spelling if spelling in TIME_UNITS else None,
            date_order=spelling if spelling in DATE_ORDERS else None,
            side=self.side.currentData(),
            sheet=self.sheet.text().strip() or None,
            label_column=self.label_column.currentData(),
            tier=self.tier.text().strip() or None,
        )
        if options == file.request.options:
            return
        for other in self._files:  # files that lack a rate too most likely share this one
            needs_it = other.preview and lacks_rate(other.preview.problem)
            if rate_hz and needs_it and other is not file:
                given = replace(other.request.options, rate_hz=rate_hz)
                other.request, other.preview = replace(other.request, options=given), None
        # Other columns shift the channels, and a side for all overrules each one's own.
        old = file.request.options
        same = (options.time_column, options.label_column) == (old.time_column, old.label_column)
        kept = file.request.channels if same else {}
        kept = {i: replace(c, side=options.side or c.side) for i, c in kept.items()}
        file.request, file.preview = replace(file.request, options=options, channels=kept), None
        self._read_next()

    def _leave_out(self) -> None:
        if len(self._files) == 1:
            self.reject()
            return
        row = self.files.currentRow()
        with QSignalBlocker(self.files):
            self.files.takeItem(row)
        del self._files[row]
        self._fill()
        self._read_next()


def _grid(**fields: QWidget) -> QWidget:
    box = QWidget()
    grid = QGridLayout(box)
    grid.setContentsMargins(0, 0, 0, 0)
    for index, (name, field) in enumerate(fields.items()):
        row, column = index // 2, 2 * (index % 2)
        grid.addWidget(text_label(name, wrap=False), row, column)
        grid.addWidget(field, row, column + 1)
        grid.setColumnMinimumWidth(column, 70)
        grid.setColumnStretch(column + 1, 1)
    return box
