"""A real LSL outlet on loopback, recorded and labelled in the real window.

Give the length in seconds as an argument. By default it is ten minutes.
"""

from __future__ import annotations

import multiprocessing
import sys
import time
from array import array
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from benchmarks.support.figures import show, show_pace
from benchmarks.support.isolation import scratch_folder
from workbench.formats.live.lsl_library import load

if TYPE_CHECKING:
    from workbench.gui.app.window import MainWindow

RATE_HZ, SENSORS, KEY_EVERY_S = 200, 4, 3.137  # keys fall at every phase of the frames
CHANNELS = [
    f"sensor{n}_{kind}_{axis}" for n in range(SENSORS) for kind in ("acc", "gyro") for axis in "xyz"
]
NAME = "workbench benchmark"


def signal(count: int) -> np.ndarray:
    """Noisy waves. No two rows are alike, so a lost one is found."""
    phases = np.arange(count)[:, None] / RATE_HZ * np.linspace(4, 9, len(CHANNELS))
    noise = np.random.default_rng(0).normal(0, 0.1, phases.shape)
    return np.asarray(np.sin(phases) + noise, np.float32)


def send(count: int, pipe: Connection) -> None:
    """Each sample leaves when it is due. Tells when the first is, by `perf_counter`."""
    pylsl, values = load(network=False), signal(count)
    info = pylsl.StreamInfo(NAME, "IMU", len(CHANNELS), RATE_HZ, "float32", NAME)
    channels = info.desc().append_child("channels")
    for name in CHANNELS:
        channels.append_child("channel").append_child_value("label", name)
    outlet = pylsl.StreamOutlet(info)
    if not outlet.wait_for_consumers(60):
        return
    start, stamp = time.perf_counter(), pylsl.local_clock()
    pipe.send(start)
    for index, row in enumerate(values):
        time.sleep(max(0.0, start + index / RATE_HZ - time.perf_counter()))
        outlet.push_sample(row, stamp + index / RATE_HZ)
    pipe.recv()


def memory_mb() -> list[float]:
    """What the process holds alone, and with the mapped files that the system may drop."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    sizes = {line.split(":")[0]: line.split()[1] for line in lines if line.endswith("kB")}
    return [float(sizes.get(name, "nan")) / 1000 for name in ("RssAnon", "VmRSS")]


class Watch:
    """Presses keys, and notes each frame and the memory."""

    def __init__(self, window: MainWindow, start: float, length_s: float) -> None:
        self.frames = array("d")  # when each was painted, and its count of samples
        self.memory: list[list[float]] = []
        self.keys_s = np.arange(2, length_s - 1, KEY_EVERY_S)
        self._window, self._start, self._length_s = window, start, length_s
        window.timeline.overlays.append(self._note_frame)

    def run(self) -> None:
        from PySide6.QtCore import QEventLoop, Qt, QTimer
        from PySide6.QtTest import QTest

        loop = QEventLoop()
        timer = QTimer(singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(loop.quit)
        for index, due_s in enumerate([*self.keys_s, self._length_s + 1]):
            timer.start(max(0, round(1000 * (self._start + due_s - time.perf_counter()))))
            loop.exec()  # a key waits for a busy window, as a real one would
            if index < len(self.keys_s):
                QTest.keyClicks(self._window.timeline, "12"[index % 2])
                self.memory.append(memory_mb())

    def _note_frame(self, _: object) -> None:
        session = self._window.session
        if plots := session.layout.plots:
            in_view = plots[0].samples.index(plots[0].stream.clock.to_stream(session.view[1]))
            self.frames.extend((time.perf_counter() - self._start, in_view))


def report(window: MainWindow, watch: Watch, count: int) -> None:
    session = window.session
    samples, stream = session.workspace.samples, session.streams[0]
    stored = {row.tobytes() for row in np.ascontiguousarray(samples.values(stream), np.float32)}
    lost = sum(row.tobytes() not in stored for row in signal(count))
    show(f"Samples lost or changed, of {count:,}", lost, "", most=0)

    frames = np.array(watch.frames).reshape(-1, 2)
    painted_s, newest_s = frames[frames[:, 0] < count / RATE_HZ].T
    newest_s = (newest_s - 1) / RATE_HZ
    show("Frames a second", len(painted_s) / np.ptp(painted_s), "")
    show("The picture's lag as it is painted, median", 1000 * np.median(painted_s - newest_s), "ms")
    behind_ms = 1000 * (painted_s[1:] - newest_s[:-1])
    show("  just before the next is, median", np.median(behind_ms), "ms")
    show("  99th percentile", np.percentile(behind_ms, 99), "ms", most=150)
    show("  worst", behind_ms.max(), "ms", most=150)
    show("  frames beyond 150 ms", np.count_nonzero(behind_ms > 150), "")

    times_s = stream.clock.to_timeline(samples.times(stream))
    meant_s = np.interp(watch.keys_s * RATE_HZ, np.arange(len(times_s)), times_s)
    starts_s = session.sheet.labels["posture"].starts
    show(f"Keys without a label, of {len(meant_s)}", len(meant_s) - len(starts_s), "", most=0)
    errors_ms = 1000 * np.abs(starts_s[:, None] - meant_s).min(axis=0)
    show("A key's label from the sample sent at its press, median", np.median(errors_ms), "ms")
    show("  worst", errors_ms.max(), "ms", most=50)

    parts = np.array_split(np.array(watch.memory), min(10, len(watch.memory)))
    own, mapped = np.array([np.median(part, axis=0) for part in parts]).T
    print("Memory in each tenth of the run, MB:", *own.round().tolist())
    half = len(own) // 2
    show("Memory's growth in the first half, while caches fill", own[half] - own[0], "MB")
    show("  in the second half", own[-1] - own[half], "MB", most=5)
    show("  in the second half, with mapped files", mapped[-1] - mapped[half], "MB")


def measure(folder: Path, length_s: float) -> None:
    # Not at the top, since the sender's process imports this module too.
    from benchmarks.support.window.driving import Driver
    from workbench.formats.live.lsl import LslFeed
    from workbench.model.scheme import Scheme
    from workbench.project.editing.templates import create_project
    from workbench.project.live.recorder import Recorder

    count, context = round(length_s * RATE_HZ), multiprocessing.get_context("spawn")
    scheme = Scheme().including([("posture", name, False) for name in ("sit", "stand")])
    create_project(folder / "study", scheme, "benchmark")
    driver = Driver(folder / "study")
    window, (pipe, senders_end) = driver.window, context.Pipe()
    window.live.load()
    sender = context.Process(target=send, args=(count, senders_end), daemon=True)
    sender.start()
    try:
        window.live.begin(Recorder(window.session.workspace, "live", [LslFeed([NAME])]))
        while not pipe.poll(0.002):
            if not sender.is_alive():
                sys.exit("The outlet found no listener.")
            driver.app.processEvents()
        watch, cpu_s = Watch(window, pipe.recv(), length_s), time.process_time()
        watch.run()
        show("Channels on show", sum(len(p.channels) for p in window.session.layout.plots), "")
        show("The window's share of one core", 100 * (time.process_time() - cpu_s) / length_s, "%")
        assert window.live.take is not None
        window.live.take.finish()
        report(window, watch, count)
    finally:
        sender.kill()
        driver.close()
    show_pace()


if __name__ == "__main__":
    with scratch_folder() as scratch:
        measure(scratch, float(sys.argv[1]) if sys.argv[1:] else 600.0)
