"""What `record` shows while it runs, and what the keys do."""

from __future__ import annotations

import shutil
import sys
import threading
import time
from contextlib import redirect_stdout, suppress
from functools import partial

import click

from workbench.cli import keyboard
from workbench.cli.asking import ConsoleAsking
from workbench.model.errors import WorkbenchError
from workbench.project.live.labelling import Act, Labelling
from workbench.project.live.recorder import Recorder

_TICK_S = 1 / 30
_BACKSPACES = ("\x7f", "\b")


class Console:
    """All goes to stderr, so that stdout holds only the result."""

    def __init__(
        self,
        recorder: Recorder,
        labelling: Labelling,
        asking: ConsoleAsking | None,
        stop: threading.Event,
    ) -> None:
        self.notes: list[str] = []
        self._recorder, self._labelling, self._asking, self._stop = (
            recorder,
            labelling,
            asking,
            stop,
        )
        self._line: tuple[str, float] | None = None  # being typed, and since when
        self._shown, guide = "", labelling.guide
        self._commands: dict[str, Act] = {
            "": guide.advance,
            "/undo": labelling.undo,
            "/skip": lambda _: guide.skip(),
            "/again": lambda _: guide.again(),
            "/tier": labelling.next_tier,
            "/end": self._end_labels,
        }

    def run(self, duration_s: float) -> None:
        recorder, labelling = self._recorder, self._labelling
        with keyboard.typing(lambda: recorder.now_s) as (has_keys, typed):
            self._introduce(has_keys)
            if self._asking:
                self._asking.has_keys, self._asking.clear_line = has_keys, partial(self._show, "")
            while True:
                now_s = recorder.now_s
                is_over = self._stop.is_set() or recorder.has_ended or now_s >= duration_s
                self.tell(recorder.catch_up())
                while typed:
                    (self._take_key if has_keys else self._take_line)(*typed.popleft())
                self.tell(labelling.catch_up(min(now_s, duration_s)))
                if is_over:
                    return self._show("")
                self._ask()
                self._show(self._status(now_s))
                time.sleep(_TICK_S)

    def tell(self, texts: list[str]) -> None:
        self.notes += texts
        for text in texts:
            self._show("")
            _write(f"{text}\n")

    def _introduce(self, has_keys: bool) -> None:
        _write(f"Recording '{self._recorder.recording.name}'. Ctrl+C stops.\n")
        if has_keys:
            for tier in self._labelling.keyed_tiers:
                keys = ", ".join(f"{c.key} {c.name}" for c in tier.classes if c.key)
                _write(f"  {tier.name}: {keys}\n")
            _write("  Tab next tier, Esc end labels, Backspace undo, ':' type a label or answer\n")
            if self._labelling.guide.tasks:
                _write("  Enter or Space start or end a task, Right skip, Left again\n")

    def _take_key(self, key: str, at_s: float) -> None:
        commands = {"\t": "/tier", keyboard.ESCAPE: "/end", keyboard.RIGHT: "/skip"}
        commands |= {keyboard.LEFT: "/again", "\x1a": "/undo"} | dict.fromkeys(_BACKSPACES, "/undo")
        commands |= dict.fromkeys("\r\n ", "")
        if self._line:
            (text, since_s), self._line = self._line, None
            if key in ("\r", "\n") and text:
                self._take_line(text, since_s)
            elif key not in ("\r", "\n", keyboard.ESCAPE):
                text = text[:-1] if key in _BACKSPACES else text + key * key.isprintable()
                self._line = text, since_s
        elif key == ":":
            self._line = "", at_s
        elif key in commands:
            self._labelling.waiting.append((self._commands[commands[key]], at_s))
        elif key.isprintable():
            self._labelling.waiting.append((partial(self._labelling.key, key), at_s))

    def _take_line(self, line: str, at_s: float) -> None:
        if (line := line.strip()) == "/stop":
            self._stop.set()
        elif line in self._commands:
            self._labelling.waiting.append((self._commands[line], at_s))
        elif not self._ask(line):
            self._labelling.waiting.append((partial(self._labelling.name, line), at_s))

    def _end_labels(self, _: float) -> None:
        self._labelling.open.end()

    def _ask(self, line: str | None = None) -> bool:
        """No trouble with the questions may end the recording."""
        if not self._asking:
            return False
        try:
            with suppress(OSError), redirect_stdout(sys.stderr):
                if line is not None:
                    return self._asking.typed(line)
                self._asking.tick()
        except WorkbenchError as error:
            self.tell([str(error)] * (str(error) not in self.notes))
        return line is not None

    def _status(self, now_s: float) -> str:
        labelling, guide = self._labelling, self._labelling.guide
        minutes, seconds = divmod(int(now_s), 60)
        parts = [f"{minutes}:{seconds:02}"]
        if self._line:
            return f"{parts[0]} | label or answer: {self._line[0]}"
        streams = self._recorder.streams
        if silent := [stream.name for stream in streams if stream.is_silent]:
            parts.append(f"SILENT: {', '.join(silent)}")
        if (left_s := guide.left_s(now_s)) is not None:
            parts.append(f"{left_s:.0f} s left")
        if guide.upcoming and not guide.current:
            parts.append(f"next task: {guide.upcoming.name}")
        parts += [f"{each.tier}: {each.label}" for each in labelling.open.by_tier.values()]
        parts += [f"{len(labelling.waiting)} keys wait"] * bool(labelling.waiting)
        parts += [f"keys on {labelling.tier}"] * bool(labelling.tier)
        parts.append(", ".join(f"{s.name} {s.samples:,}" for s in streams) or "no stream yet")
        return " | ".join(parts)

    def _show(self, status: str) -> None:
        status = "".join(filter(str.isprintable, status))[: shutil.get_terminal_size().columns - 1]
        if status != self._shown and sys.stderr and sys.stderr.isatty():
            _write(f"\r{status.ljust(len(self._shown))}\r")
            self._shown = status


def _write(text: str) -> None:
    with suppress(OSError):  # the terminal has been closed
        click.echo(text, nl=False, err=True)
