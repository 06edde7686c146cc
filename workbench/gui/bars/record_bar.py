"""The bar above the timeline while a recording is being recorded."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from workbench.gui.bars.protocol_strip import ProtocolStrip
from workbench.gui.commands.recording import Take
from workbench.gui.playback.live_clock import LiveClock
from workbench.gui.widgets.controls import action_button, button, text_label, tooltip
from workbench.gui.widgets.layouts import NO_MARGINS, Stretch, hbox, vbox
from workbench.gui.widgets.theme import ink_on, theme
from workbench.gui.widgets.timecode import timecode
from workbench.model.wording import counted, listed
from workbench.project.live.recorder import StreamState

_MOST_NAMED = 3


class RecordBar(QWidget):
    """Its height holds while it records, so that the timeline stays put under the mouse."""

    closing_confirmed = Signal()

    def __init__(self, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self.state = text_label(scale=1.15, wrap=False)
        self.silent, self.arriving = text_label(wrap=False), text_label(wrap=False)
        self.notice = text_label(wrap=False)
        for label in (self.arriving, self.notice):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.silent.setMaximumWidth(300)
        self.now_button = action_button(actions["play"], "Back to now")
        self.stop_button = action_button(actions["stop"], "Stop")
        self.protocol = ProtocolStrip(actions)
        self.message = text_label()
        self.close_button = button("Stop and close", self.closing_confirmed.emit)
        self.dismiss_button = button("", self._dismiss)
        for each in (self.close_button, self.dismiss_button):
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._running, self._asking = QWidget(), QWidget()
        top = self.state, self.silent, Stretch(self.arriving), self.now_button, self.stop_button
        vbox(hbox(*top), self.notice, on=self._running, margins=NO_MARGINS).setSpacing(0)
        asked = Stretch(self.message), self.close_button, self.dismiss_button
        hbox(*asked, on=self._asking, margins=NO_MARGINS)
        vbox(self._running, self._asking, self.protocol, on=self, margins=(9, 3, 4, 3)).setSpacing(
            2
        )
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.hide()

    @property
    def asks_to_close(self) -> bool:
        return self.close_button.isVisible()

    def begin(self, take: Take | None) -> None:
        """Without a take, another window or a command records."""
        self._asking.hide()
        self.stop_button.setVisible(take is not None)
        self.stop_button.setEnabled(True)
        self.protocol.setVisible(bool(take and take.guide))
        self._running.show()
        self.show()

    def show_take(self, take: Take) -> None:
        now_s, streams = take.recorder.now_s, take.recorder.streams
        self._show_state("Storing" if take.is_storing else "● Recording", now_s)
        self._show_streams(streams, now_s)
        _set_cut_text(self.notice, "\n".join(take.notices))
        self.now_button.setVisible(not take.is_storing and not take.clock.playing)
        self.stop_button.setEnabled(not take.is_storing)
        if take.guide:
            self.protocol.show_guide(take.guide, now_s)

    def show_watched(self, clock: LiveClock) -> None:
        self._show_state("● Recording", clock.now_s)
        self.silent.hide()
        self.arriving.clear()
        _set_cut_text(self.notice, "Another window or a command records this. Stop it there.")
        self.now_button.setVisible(not clock.playing)

    def ask_to_close(self) -> None:
        self._ask("Closing ends the recording. What has been recorded is kept.", "Go on recording")
        self.close_button.show()

    def end(self, failure: str = "") -> None:
        """A failure stays until it has been read."""
        self._running.hide()
        self.protocol.hide()
        self.close_button.hide()
        self._ask(f"⚠ {failure}", "Understood")
        self.setVisible(bool(failure))

    def _ask(self, text: str, dismissal: str) -> None:
        self.message.setText(text)
        self.dismiss_button.setText(dismissal)
        self._asking.show()

    def _dismiss(self) -> None:
        self._asking.hide()
        self.setVisible(not self._running.isHidden())

    def _show_state(self, state: str, now_s: float) -> None:
        self.state.setText(f"{state}  {timecode(int(now_s), 0)} ")
        red = theme().playhead
        _set_style(self, f"RecordBar {{ background: #22{red[1:]}; }}")
        _set_style(self.state, f"color: {red};")

    def _show_streams(self, streams: Sequence[StreamState], now_s: float) -> None:
        silent = [stream for stream in streams if stream.is_silent]
        names = [stream.name for stream in streams if not stream.is_silent]
        self.silent.setVisible(bool(silent))
        if silent:
            who = silent[0].name if len(silent) == 1 else counted(len(silent), "stream")
            who = self.fontMetrics().elidedText(who, Qt.TextElideMode.ElideMiddle, 130)
            self.silent.setText(f"⚠ {who} silent for {now_s - max(s.last_s for s in silent):.0f} s")
            self.silent.setToolTip(tooltip("\n".join(stream.name for stream in silent)))
            ground, ink = theme().doubt, ink_on(theme().doubt).name()
            look = "font-weight: bold; padding: 0 6px; border-radius: 3px;"
            _set_style(self.silent, f"QLabel {{ background: {ground}; color: {ink}; {look} }}")
        waiting = "" if streams else "Waiting for a stream…"
        _set_cut_text(self.arriving, f"✓ {listed(names, _MOST_NAMED)}" if names else waiting)


def _set_cut_text(label: QLabel, text: str) -> None:
    """Its first line, as far as that fits. The tooltip has it all."""
    line = text.partition("\n")[0]
    label.setText(label.fontMetrics().elidedText(line, Qt.TextElideMode.ElideRight, label.width()))
    label.setToolTip(tooltip(text) if text else "")


def _set_style(widget: QWidget, style: str) -> None:
    if style != widget.styleSheet():
        widget.setStyleSheet(style)
