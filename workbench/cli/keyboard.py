"""Keys and lines as they come, each with its time; and the ways in which a command is stopped."""

from __future__ import annotations

import codecs
import os
import re
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from workbench.system.threads import in_background

LEFT, RIGHT, ESCAPE = "\x1b[D", "\x1b[C", "\x1b"
_KEY = re.compile(r"\x1b[\[O][\d;]*.|.", re.DOTALL)


@contextmanager
def typing(clock: Callable[[], float]) -> Iterator[tuple[bool, deque[tuple[str, float]]]]:
    """Whether it is a terminal, which gives keys and not lines; and what has come."""
    typed: deque[tuple[str, float]] = deque()
    over = threading.Event()

    def collect(source: Iterator[str]) -> None:
        for text in source:
            typed.append((text, clock()))

    with ExitStack() as undone:
        undone.callback(over.set)
        has_keys = False
        if sys.stdin and not sys.stdin.isatty():
            in_background(lambda: collect(_lines()), "lines")
        elif sys.stdin and (keys := _keys(over, undone)):
            has_keys = True
            in_background(lambda: collect(keys), "keys")
        yield has_keys, typed


def _lines() -> Iterator[str]:
    try:  # unbuffered, since a thread that waits inside `sys.stdin` makes Python's exit crash
        descriptor = sys.stdin.fileno()
    except OSError:
        yield from sys.stdin
        return
    with open(descriptor, "rb", buffering=0, closefd=False) as pipe:
        yield from (line.decode("utf-8-sig", "replace") for line in pipe)


if sys.platform == "win32":
    import ctypes
    import msvcrt

    def _keys(over: threading.Event, undone: ExitStack) -> Iterator[str] | None:
        def keys() -> Iterator[str]:
            while not over.wait(0.004):
                while msvcrt.kbhit():
                    if (key := msvcrt.getwch()) in "\x00\xe0":
                        key = {"K": LEFT, "M": RIGHT}.get(msvcrt.getwch(), "\0")
                    yield key

        return keys()

    def _on_closing(stop: threading.Event, undone: ExitStack) -> None:
        """Windows ends the program once this handler returns, or after five seconds."""

        @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
        def handle(event: int) -> bool:
            if is_closing := event > 1:
                stop.set()
                time.sleep(5)
            return is_closing

        ctypes.windll.kernel32.SetConsoleCtrlHandler(handle, True)
        undone.callback(ctypes.windll.kernel32.SetConsoleCtrlHandler, handle, False)

else:
    import select
    import termios

    def _keys(over: threading.Event, undone: ExitStack) -> Iterator[str] | None:
        terminal = sys.stdin.fileno()
        with suppress(OSError):
            if os.tcgetpgrp(terminal) != os.getpgrp():  # a background job would be suspended
                return None
        usual, mode = termios.tcgetattr(terminal), termios.tcgetattr(terminal)
        mode[0] &= ~termios.IXON
        mode[3] &= ~(termios.ICANON | termios.ECHO)
        mode[6][termios.VMIN], mode[6][termios.VTIME] = 1, 0
        mode[6][termios.VSUSP] = os.fpathconf(terminal, "PC_VDISABLE")  # Ctrl+Z is for undo
        termios.tcsetattr(terminal, termios.TCSAFLUSH, mode)

        def restore() -> None:
            with suppress(termios.error):  # it has been closed
                termios.tcsetattr(terminal, termios.TCSANOW, usual)

        def keys() -> Iterator[str]:
            decoder = codecs.getincrementaldecoder(sys.stdin.encoding)("replace")
            while not over.is_set():
                if select.select([terminal], [], [], 0.05)[0] and not over.is_set():
                    if not (read := os.read(terminal, 256)):
                        return
                    yield from (
                        k.replace("\x1bO", "\x1b[") for k in _KEY.findall(decoder.decode(read))
                    )

        undone.callback(restore)
        return keys()

    def _on_closing(stop: threading.Event, undone: ExitStack) -> None:
        """There, it is a signal."""


@contextmanager
def stopping() -> Iterator[threading.Event]:
    """Set by Ctrl+C, SIGTERM or a closed terminal, none of which then cuts any work short."""
    stop = threading.Event()
    with ExitStack() as undone:
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                undone.callback(signal.signal, number, signal.signal(number, lambda *_: stop.set()))
        _on_closing(stop, undone)
        yield stop
