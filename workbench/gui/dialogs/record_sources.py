"""Choosing the devices to record from."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QComboBox, QListWidget, QListWidgetItem, QWidget

from workbench.formats.live import lsl, microphone
from workbench.gui.widgets.background import Worker
from workbench.gui.widgets.controls import DATA, offer, text_label, tick_box
from workbench.gui.widgets.layouts import Stretch, form, hbox, vbox
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Feed
from workbench.model.wording import counted

_PAUSE_MS = 1000
_Check = Qt.CheckState


class Devices(QWidget):
    """It looks for streams again and again, for as long as it is enabled."""

    def __init__(self) -> None:
        super().__init__()
        self.streams = QListWidget()
        self.streams.setFixedHeight(5 * self.fontMetrics().height() + 16)
        self.streams.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.remark = text_label(faint=True)
        self.network = tick_box(
            "Also search the network", tip="Asks the other computers of the local network."
        )
        self.microphone = offer(QComboBox(), {None: "None"})
        self._unticked: set[str] = set()
        self._search, self._listing = Worker(self), Worker(self)
        self._again = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._again.timeout.connect(self._look)
        self._search.failed.connect(self.remark.setText)
        self._listing.failed.connect(self.microphone.setToolTip)
        self.network.toggled.connect(self._look_afresh)
        self.streams.itemChanged.connect(self._note_tick)
        vbox(
            self.streams,
            hbox(Stretch(self.remark), self.network),
            form(("Microphone", self.microphone)),
            on=self,
            margins=(22, 0, 0, 0),
        )

    def set_searching(self, searching: bool) -> None:
        self.setEnabled(searching)
        if searching:
            self._look_afresh()
            self._listing.start(lambda _: microphone.microphones(), self._show_microphones)
        else:
            self.remark.clear()
            self._again.stop()
            self._search.cancel()
            self._listing.cancel()

    def feeds(self) -> list[Feed]:
        names = [item.data(DATA) for item in self._items if item.checkState() == _Check.Checked]
        feeds: list[Feed] = []
        if self._takes_all:
            feeds.append(lsl.LslFeed((), self.network.isChecked()))
        elif names:
            feeds.append(lsl.LslFeed(names, self.network.isChecked()))
        if name := self.microphone.currentData():
            feeds.append(microphone.Microphone(name))
        if not feeds:
            raise WorkbenchError(
                "There is nothing to record. Tick a stream or choose a microphone."
            )
        return feeds

    @property
    def _items(self) -> list[QListWidgetItem]:
        return [self.streams.item(row) for row in range(self.streams.count())]

    @property
    def _takes_all(self) -> bool:
        """Never on the network, where a stream that comes later may be someone else's."""
        return not self._unticked and not self.network.isChecked()

    def _look_afresh(self) -> None:
        self.streams.clear()
        self.remark.setText("Looking for Lab Streaming Layer streams…")
        self._look()

    def _look(self) -> None:
        network = self.network.isChecked()
        self._search.start(lambda _: lsl.find_streams(network), self._show_streams)

    def _show_streams(self, found: Sequence[lsl.FoundStream]) -> None:
        """Rows keep their places, so that none moves from under the pointer."""
        texts = {stream.name: _described(stream, self.network.isChecked()) for stream in found}
        for item in self._items:
            item.setText(texts.pop(item.data(DATA), f"{item.data(DATA)} · gone for now"))
        for name, text in texts.items():
            item = QListWidgetItem(text)
            item.setData(DATA, name)
            item.setCheckState(_Check.Unchecked if name in self._unticked else _Check.Checked)
            self.streams.addItem(item)
        self._show_remark()
        self._again.start()

    def _note_tick(self, item: QListWidgetItem) -> None:
        is_ticked = item.checkState() == _Check.Checked
        (self._unticked.discard if is_ticked else self._unticked.add)(item.data(DATA))
        self._show_remark()

    def _show_remark(self) -> None:
        if not self.streams.count():
            self.remark.setText("No stream yet. Start your device's LSL app.")
        elif self._takes_all:
            self.remark.setText("Streams that start later are recorded too.")
        else:
            self.remark.setText("Only the ticked streams are recorded.")

    def _show_microphones(self, names: Sequence[str]) -> None:
        titles = {None: "None" if names else "None found"} | {name: name for name in names}
        offer(self.microphone, titles, self.microphone.currentData())


def _described(stream: lsl.FoundStream, with_host: bool) -> str:
    rate = f" at {stream.rate_hz:g} Hz" if stream.rate_hz else ""
    holds = "markers" if stream.holds_markers else counted(stream.channels, "channel") + rate
    kind = "" if stream.kind.lower() == holds else stream.kind
    return " · ".join(filter(None, (stream.name, kind, holds, stream.host * with_host)))
