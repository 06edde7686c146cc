"""Two 1080p cameras in the main window at 1600 × 900: playing, stepping back and scrubbing."""

from __future__ import annotations

import math
import os
import sys
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import av
import numpy as np
from data_folder import DATA
from PySide6.QtCore import Qt

from benchmarks.support.figures import peak_memory_gb, show
from benchmarks.support.isolation import afresh, scratch_folder
from benchmarks.support.timing import wall_s
from benchmarks.support.video.clips import Coding, number_in, repeat, write_group
from benchmarks.support.video.watching import Watcher
from workbench.formats.media import video_proxy
from workbench.formats.media.video import read_video
from workbench.gui.app.qt_setup import has_display, prepare_qt
from workbench.plugin import FEET, Channel, Kind, SensorFile, Signal
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest
from workbench.project.workspace import Workspace

CODINGS = (Coding(30, 30, 16), Coding(60, 120, 26), Coding(30, 250, 16))
HOUR_CODING = Coding(30, 30, 2)  # at 16 Mbit/s, an hour would take 7 GB
PHONE_CLIP = DATA / "exports/video/a.mp4"
SECONDS, FAR_SECONDS, PLAYED_S = 60, 33, 6
SECOND_CAMERA_S = -0.37  # so that the cameras' key frames do not coincide
STEP_MS, SLOWEST_STEP_MS = 30, 100
REACTION_S = 0.3  # from seeing a frame to pressing a key
KEY_REPEAT_HZ = 25
KINDS: tuple[Kind, ...] = ("acceleration", "angular_rate")


def simulate(path: Path, coding: Coding, seconds: float) -> Path:
    """In another process, so that the encoder's memory is not counted."""
    group = afresh(write_group, path.with_stem("group"), coding)
    return repeat(group, path, seconds)


def add_recording(project: Path, name: str, clip: Path, seconds: float) -> None:
    """Two cameras, which show the same clip, and a simulated IMU on each foot."""
    random, times = np.random.default_rng(0), np.arange(round(seconds * 200)) / 200
    requests = [
        ImportRequest(clip, name, stream=stream, offset_s=offset_s)
        for stream, offset_s in (("side", 0.0), ("front", SECOND_CAMERA_S))
    ]
    for side in FEET:
        channels = tuple(Channel(f"{k} {a}", "", k, side) for k in KINDS for a in "xyz")
        waves = np.sin(2 * np.pi * times[:, None] * random.uniform(0.8, 3, 6))
        signal = Signal("", times, waves + random.normal(0, 0.1, waves.shape), channels, 200)
        requests.append(ImportRequest(Path(side), name, content=SensorFile((signal,), len(times))))
    with closing(Workspace(project, create=True)) as workspace:
        import_files(workspace, requests)


def plain_seek_ms(clip: Path, times_s: Sequence[float]) -> float:
    """The baseline for a step back: one camera seeks, and decodes up to the frame."""
    took = []
    with av.open(str(clip)) as container:
        stream = container.streams.video[0]
        stream.codec_context.thread_type = "AUTO"
        for time_s in times_s:
            started = time.perf_counter()
            container.seek(round(time_s / (stream.time_base or 1)), stream=stream)
            frame = next(f for f in container.decode(stream) if (f.time or 0) >= time_s)
            frame.to_ndarray(format="rgb24")
            took.append(1000 * (time.perf_counter() - started))
    return float(np.median(took))


def measure_playing(watcher: Watcher, speed: float, has_targets: bool) -> None:
    session, cameras = watcher.session, watcher.cameras
    watcher.window.player.set_speed(speed)
    watcher.seek(2.5)
    watcher.rest(1)
    lags_ms: list[list[float]] = []
    drifts_ms: list[float] = []

    def note() -> None:
        drifts_ms.append(
            1000 * (time.perf_counter() - started - (session.playhead_s - 2.5) / speed)
        )
        late = ((watcher.due(c) - (c.frame or 0)) / c.stream.rate_hz for c in cameras)
        lags_ms.append([1000 * late_s / speed for late_s in late])

    before = [len(watcher.painted[camera]) for camera in cameras]
    session.playhead_changed.connect(note)
    started, cpu_s, own_cpu_s = time.perf_counter(), time.process_time(), time.thread_time()
    watcher.press(Qt.Key.Key_Space)
    watcher.rest(PLAYED_S)
    watcher.press(Qt.Key.Key_Space)
    session.playhead_changed.disconnect(note)
    shown = min(len(watcher.painted[c]) - count for c, count in zip(cameras, before, strict=True))
    name, limit = f"  {speed:g}×", (lambda ms: ms if has_targets else None)
    show(f"{name}: playhead off the wall clock, worst", np.abs(drifts_ms).max(), "ms", most=50)
    usual_lag_ms = np.median(lags_ms, 0).max()
    show(f"{name}: picture behind it, worse camera's median", usual_lag_ms, "ms", limit(40))
    show(f"{name}: picture behind it, worst", np.max(lags_ms), "ms", limit(200))
    show(f"{name}: frames painted, worse camera", shown / PLAYED_S, "a s")
    show(f"{name}: processor time", (time.process_time() - cpu_s) / PLAYED_S, "cores")
    show(f"{name}: of which the window's", (time.thread_time() - own_cpu_s) / PLAYED_S, "cores")
    watcher.window.player.set_speed(1.0)


def show_steps(name: str, took_ms: Sequence[float]) -> None:
    show(f"  Step back {name}, median", float(np.median(took_ms)), "ms", STEP_MS)
    show(f"  Step back {name}, worst of {len(took_ms)}", max(took_ms), "ms", SLOWEST_STEP_MS)


def wrong_pictures(watcher: Watcher, coding: Coding) -> int:
    return sum(number_in(c.image) != watcher.due(c) % coding.key_every for c in watcher.cameras)


def measure_stepping(watcher: Watcher, clip: Path, coding: Coding | None) -> None:
    wrong = 0

    def step() -> float:
        nonlocal wrong
        took_ms = watcher.step_back()
        if coding:
            wrong += wrong_pictures(watcher, coding)
        return took_ms

    def steps(count: int, rate_hz: float) -> list[float]:
        took_ms = []
        for _ in range(count):
            took_ms.append(step())
            watcher.rest(1 / rate_hz - took_ms[-1] / 1000)
        return took_ms

    places_s = np.random.default_rng(0).uniform(5, SECONDS - 15, 8).tolist()
    after_pause, after_seek, seeks = [], [], []
    for time_s in places_s:
        seeks.append(watcher.seek(time_s))
        watcher.rest(REACTION_S)
        after_seek += steps(4, 6)
    for time_s in places_s[:4]:
        watcher.seek(time_s)
        watcher.rest(1)
        watcher.press(Qt.Key.Key_Space)
        watcher.rest(1.5)
        watcher.press(Qt.Key.Key_Space)
        watcher.rest(REACTION_S)
        after_pause += steps(4, 6)
    watcher.seek(SECONDS - 7.3)
    watcher.rest(REACTION_S)
    step()
    watcher.rest(0.5)  # until a held key repeats
    held = steps(300, KEY_REPEAT_HZ)
    baseline_ms = plain_seek_ms(clip, places_s)
    show("  Plain seek and decode of one camera, median", baseline_ms, "ms")
    show("  Seek until both cameras are right, median", float(np.median(seeks)), "ms")
    show_steps("after a pause", after_pause)
    show_steps("after a seek", after_seek)
    show_steps("with the key held", held)
    in_time = np.r_[after_pause, after_seek, held] <= STEP_MS
    show("  Steps within the target", 100 * in_time.mean(), "%")
    show("  A step back is faster than the plain seek by", baseline_ms / np.median(held), "times")
    if coding:
        show("  Wrong pictures after a step", wrong, "", most=0)


def measure_held_key(watcher: Watcher, coding: Coding, most_ms: float | None) -> float:
    """Returns the slowest step."""
    seeks_ms, steps_ms, sharp_ms, busy_ms, wrong = [], [], [], [], 0
    for time_s in (26.0, 9.5, 31.0, 17.5):
        seeks_ms.append(watcher.seek(time_s))
        for _ in range(60):
            own_cpu_s = time.thread_time()
            steps_ms.append(watcher.step_back())
            busy_ms.append(1000 * (time.thread_time() - own_cpu_s))
            wrong += wrong_pictures(watcher, coding)
            watcher.rest(1 / KEY_REPEAT_HZ - steps_ms[-1] / 1000)
        sharp_ms.append(
            1000 * wall_s(watcher.wait, lambda: all(c.settled for c in watcher.cameras))
        )
    show("  Seek until both cameras are right, worst", max(seeks_ms), "ms", most_ms)
    show("  Step back with the key held, median", float(np.median(steps_ms)), "ms")
    show(f"  Step back with the key held, worst of {len(steps_ms)}", max(steps_ms), "ms", most_ms)
    show("  The window's own processor time for a step, worst", max(busy_ms), "ms")
    show("  From letting go until both pictures are sharp, worst", max(sharp_ms), "ms")
    show("  Wrong pictures after a step", wrong, "", most=0)
    return max(steps_ms)


def pan_ms(watcher: Watcher) -> float:
    """The median, in bursts with a lull before each."""

    def pan(by_s: float) -> None:
        watcher.session.pan(by_s)
        watcher.app.processEvents()

    watcher.session.set_view(10, 20)
    took_s = []
    for by_s in (0.1, -0.1) * 3:
        watcher.rest(0.8)
        took_s += [wall_s(pan, by_s) for _ in range(20)]
    return 1000 * float(np.median(took_s))


def measure_scrubbing(watcher: Watcher) -> None:
    watcher.session.set_view(2, 32)
    before = len(watcher.painted[watcher.cameras[0]])
    stalls_ms = watcher.scrub(5)
    shown = len(watcher.painted[watcher.cameras[0]]) - before
    show("  Scrubbing: the window is busy for a move, median", float(np.median(stalls_ms)), "ms")
    show("  Scrubbing: its longest stall", stalls_ms.max(), "ms", most=50)
    show("  Scrubbing: frames painted", shown / 5, "a s")
    watcher.wait(watcher.is_right)


def measure_clip(project: Path, clip: Path, coding: Coding | None) -> None:
    add_recording(project, clip.stem, clip, SECONDS)
    watcher = Watcher(project, clip.stem)
    for speed in (1.0, 2.0, 4.0):
        measure_playing(watcher, speed, has_targets=speed == 1)
    show("  Left open until its proxy, if any, is made: processor time", watcher.leave_open(), "s")
    measure_stepping(watcher, clip, coding)
    measure_scrubbing(watcher)
    watcher.window.shut_down()


def measure_on_one_core(project: Path, clip: Path) -> None:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # the decoders' threads inherit it
    watcher = Watcher(project, clip.stem)
    measure_playing(watcher, 1.0, has_targets=False)
    watcher.window.shut_down()
    os.sched_setaffinity(0, cores)


def measure_hour(project: Path, clip: Path) -> None:
    show("  Indexing every packet, as an import does", wall_s(read_video, clip), "s")
    add_recording(project, clip.stem, clip, 3600)
    started = time.perf_counter()
    watcher = Watcher(project, clip.stem)
    show("  Opening the window until both cameras show", time.perf_counter() - started, "s", most=3)
    show("  Seek to the last minute", watcher.seek(3550.5), "ms")
    watcher.window.shut_down()


def far_keyframes(folder: Path) -> None:
    """The hardest case: the key is held from the moment of a seek."""
    coding, project = CODINGS[-1], folder / "far"
    print(f"Simulated 1080p H.264, {coding}, for {FAR_SECONDS} s")
    clip = simulate(folder / "far.mp4", coding, FAR_SECONDS)
    add_recording(project, clip.stem, clip, FAR_SECONDS)
    with patch.object(video_proxy, "EASY_PIXELS", math.inf):
        watcher = Watcher(project, clip.stem)
    print(" Without a proxy, as a baseline")
    baseline_ms, idle_pan_ms = measure_held_key(watcher, coding, None), pan_ms(watcher)
    watcher.window.shut_down()
    watcher = Watcher(project, clip.stem)
    print(" With one")
    started, cpu_s = time.perf_counter(), time.process_time()
    ratio = pan_ms(watcher) / idle_pan_ms
    show("  Pans that interrupt its making, against the baseline's", ratio, "times")
    watcher.leave_open()
    minutes = len(watcher.cameras) * FAR_SECONDS / 60
    stored = sum(piece.stat().st_size for piece in project.glob("cache/*/proxy-*"))
    show("  Making it, for a minute of one camera", (time.perf_counter() - started) / minutes, "s")
    show("  Processor time for that", (time.process_time() - cpu_s) / minutes, "s")
    show("  Its size", stored / 1e6 / minutes, "MB/min")
    worst_ms = measure_held_key(watcher, coding, SLOWEST_STEP_MS)
    show("  The slowest step is faster than the baseline's by", baseline_ms / worst_ms, "times")
    measure_scrubbing(watcher)
    watcher.window.shut_down()


def usual_clips(folder: Path) -> None:
    project = folder / "project"
    for number, coding in enumerate(CODINGS):
        print(f"Simulated 1080p H.264, {coding}")
        measure_clip(project, simulate(folder / f"{number}.mp4", coding, SECONDS), coding)
    if hasattr(os, "sched_setaffinity"):
        print(f"Too slow a decoder: one core for two cameras at {CODINGS[1]}")
        measure_on_one_core(project, folder / "1.mp4")
    if PHONE_CLIP.exists():
        print("A real phone clip, repeated: HEVC, 768 × 1024, 13 Mbit/s")
        measure_clip(project, repeat(PHONE_CLIP, folder / "phone.mp4", SECONDS), None)


def an_hour(folder: Path) -> None:
    print(f"A simulated hour of 1080p, {HOUR_CODING}")
    measure_hour(folder / "hour", simulate(folder / "hour.mp4", HOUR_CODING, 3600))


def main(chosen: Sequence[str]) -> None:
    parts = {part.__name__: part for part in (far_keyframes, usual_clips, an_hour)}
    if set(chosen) - set(parts):
        sys.exit(f"Choose from: {', '.join(parts)}.")
    prepare_qt(headless=not has_display())
    with scratch_folder() as folder:
        for name in chosen or parts:
            parts[name](folder)
    if os.name != "nt":
        show("Peak memory", peak_memory_gb(), "GB")


if __name__ == "__main__":
    main(sys.argv[1:])
