"""Synthesised speech, for the voice plugin's benchmark and tests."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.io import wavfile
from scipy.signal import resample_poly

from workbench.model.sound import FULL_SCALE, SOUND_RATE_HZ
from workbench.plugin import Sound

PIPER_VOICES = {
    "ljspeech": "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx",
    "john": "en/en_US/john/medium/en_US-john-medium.onnx",
    "cori": "en/en_GB/cori/high/en_GB-cori-high.onnx",
}


def can_synthesise(voice: str) -> bool:
    return bool(shutil.which("piper" if voice in PIPER_VOICES else "espeak-ng"))


def spoken(texts: Sequence[str], voice: str = "en-us", pace: float = 1) -> list[np.ndarray]:
    """Each is cut to its speech, whose root mean square is 1."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        if voice in PIPER_VOICES:
            _piper(texts, voice, pace, folder)
        else:
            for index, text in enumerate(texts):
                path = str(folder / f"{index:04}.wav")
                command = [
                    "espeak-ng",
                    "-v",
                    voice,
                    "-s",
                    f"{150 * pace:.0f}",
                    "-w",
                    path,
                    "--stdin",
                ]
                subprocess.run(command, input=text.encode(), check=True)
        paths = sorted(folder.glob("*.wav"), key=lambda path: int(path.stem))
        return [_trimmed(path) for path, _ in zip(paths, texts, strict=True)]


def _piper(texts: Sequence[str], voice: str, pace: float, folder: Path) -> None:
    from huggingface_hub import hf_hub_download

    model, config = (
        hf_hub_download("rhasspy/piper-voices", PIPER_VOICES[voice] + suffix, token=False)
        for suffix in ("", ".json")
    )
    command = [
        "piper",
        "-m",
        model,
        "-c",
        config,
        "-d",
        str(folder),
        "--length-scale",
        str(1 / pace),
    ]
    subprocess.run(command, input="\n".join(texts).encode(), check=True, capture_output=True)


def _trimmed(path: Path) -> np.ndarray:
    rate_hz, stored = wavfile.read(path)
    samples = resample_poly(stored.astype(float), SOUND_RATE_HZ, rate_hz)
    loud = np.flatnonzero(np.abs(samples) > 0.03 * np.abs(samples).max())
    samples = samples[loud[0] : loud[-1]]
    return samples / samples.std()


def as_sound(samples: np.ndarray, name: str = "microphone") -> Sound:
    scaled = samples * (0.7 * FULL_SCALE / np.abs(samples).max())
    return Sound(name, scaled.round().astype(np.int16), SOUND_RATE_HZ)


def narrated(said: dict[float, str], length_s: float, voice: str = "en-us") -> Sound:
    """Each text starts at its time, in a quiet room."""
    samples = np.random.default_rng(0).normal(0, 0.01, round(length_s * SOUND_RATE_HZ))
    for time_s, speech in zip(said, spoken(list(said.values()), voice), strict=True):
        samples[round(time_s * SOUND_RATE_HZ) :][: len(speech)] += speech
    return as_sound(samples)
