"""A simulated participant shows four wrist gestures, and then answers prompts with them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench.demo.imus import GRAVITY, axes
from workbench.model.labels import Label
from workbench.model.signal import Signal

RATE_HZ = 50.0
ANSWERS = "flick=working, twist=resting, circle=eating, shake=travelling"
# The usual seconds, and for each axis of rotation its peak in rad/s, its cycles and its phase.
_GESTURES = {
    "flick": (0.7, ((0.6, 1, 0), (6, 1, 0), (0.8, 1, 0.2))),
    "twist": (1.0, ((7, 1, 0), (0.5, 2, 0), (0.7, 1, 0))),
    "circle": (1.4, ((0.5, 1, 0), (3, 1.5, 0), (3, 1.5, 0.25))),
    "shake": (1.3, ((1, 4, 0.1), (0.8, 4, 0), (7, 4, 0))),
}
_FIDGET = 6.0, ((1.5, 5, 0), (1.2, 7, 0.3), (1, 4, 0.6))
_EXAMPLES = 5  # of each gesture
_REPLIES = (
    *("twist", "flick", "circle", "nothing", "shake", "flick"),
    *("fidget", "circle", "twist", "shake"),
)
_EXAMPLE_STEP_S, PROMPT_STEP_S = 3.0, 14.0
_FOREARM_M = 0.2


@dataclass(frozen=True)
class SimulatedGestures:
    name: str
    signals: tuple[Signal, ...]
    given: list[Label]  # the examples and the prompts
    truth: list[Label]


def simulate_gestures(seed: int = 0) -> SimulatedGestures:
    random = np.random.default_rng(seed)
    shown = [*_GESTURES] * _EXAMPLES
    prompts_s = _EXAMPLE_STEP_S * len(shown) + PROMPT_STEP_S * (np.arange(len(_REPLIES)) + 0.75)
    times = np.arange(round((prompts_s[-1] + PROMPT_STEP_S) * RATE_HZ)) / RATE_HZ
    turning = np.zeros((len(times), 3))

    def perform(name: str, start_s: float) -> Label:
        movement = _movement(name, random)
        first = round(start_s * RATE_HZ)
        turning[first : first + len(movement)] += movement
        return Label("gesture", first / RATE_HZ, (first + len(movement)) / RATE_HZ, name)

    given = [perform(name, 2 + _EXAMPLE_STEP_S * index) for index, name in enumerate(shown)]
    meanings, hidden = dict(entry.split("=") for entry in ANSWERS.split(", ")), []
    for prompt_s, reply in zip(prompts_s.tolist(), _REPLIES, strict=True):
        given.append(Label("prompt", prompt_s, prompt_s, "prompt"))
        if reply != "nothing":
            made = perform(reply, prompt_s + random.uniform(0.5, 1.5))
            hidden += [made] if reply in _GESTURES else []
        meaning = meanings.get(reply, "unanswered")
        hidden.append(Label("answer", prompt_s - 5, prompt_s + 5, meaning))
    watch = _sensed(times, turning, random)
    return SimulatedGestures("sim-gestures", (watch,), given, [*given, *hidden])


def _movement(name: str, random: np.random.Generator) -> np.ndarray:
    usual_s, turns = _GESTURES.get(name, _FIDGET)
    peaks, cycles, phases = np.array(turns).T
    count = round(usual_s * random.uniform(0.85, 1.2) * RATE_HZ)
    done = np.linspace(0, 1, count)[:, None] ** random.uniform(0.85, 1.15)
    vigour = random.uniform(0.7, 1.3) * random.uniform(0.8, 1.2, 3)
    waves = np.sin(2 * np.pi * (cycles * done + phases)) * np.sin(np.pi * done) ** 0.7
    return vigour * peaks * waves @ (np.eye(3) + random.normal(0, 0.08, (3, 3)))


def _sensed(times: np.ndarray, turning: np.ndarray, random: np.random.Generator) -> Signal:
    """A watch at the end of a forearm, which lies along x. The tilt of gravity is left out."""
    arm = np.array([_FOREARM_M, 0, 0.03])
    swinging = np.cross(np.gradient(turning, times, axis=0), arm)
    acceleration = (swinging + np.cross(turning, np.cross(turning, arm))) / GRAVITY + (0, 0, 1)
    noise = random.normal(0, (0.01,) * 3 + (2.0,) * 3, (len(times), 6))
    values = np.hstack([acceleration, np.degrees(turning)]) + noise
    channels = axes("acc", "g") + axes("gyr", "deg/s")
    return Signal("watch", times, values.astype(np.float32), channels, RATE_HZ)
