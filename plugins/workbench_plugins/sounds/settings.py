"""The plugin's parameters."""

from __future__ import annotations

from dataclasses import dataclass

from workbench.plugin import parameter

NAME = "sounds"
PLACE_TIER = "place"
RATE_HZ = 24_000  # of all stored sound, and of all features
TEXTURE, HMM = "texture", "hmm"


@dataclass(frozen=True)
class SoundSettings:
    tier: str = parameter("sound", "Tier", "It learns from this tier, and suggests on it.")
    method: str = parameter(
        TEXTURE,
        "Method",
        "texture: a kernel classifier on spectrum, rhythm and pitch. hmm: the published model.",
        choices=(TEXTURE, HMM),
    )
    silent: bool = parameter(False, "Silent mode", "Ask nothing: suggest only what is sure.")
    caution: float = parameter(
        1.0,
        "Caution",
        "How much worse a wrong label is than a needless question. It takes effect in training.",
        minimum=0.1,
        maximum=10,
    )
    open_db: float = parameter(
        12.0, "Gate opens", "An event rises this far above the noise floor.", unit="dB", minimum=1
    )
    close_db: float = parameter(
        6.0, "Gate closes", "It lasts while it is this far above the floor.", unit="dB", minimum=0
    )
    highest_floor_db: float = parameter(
        0.0,
        "Highest floor",
        "The noise floor is taken to be at most this. Lower it to make an event of a sound that "
        "never stops. At 0, the floor comes from the recording alone.",
        unit="dBFS",
        minimum=-120,
        maximum=0,
    )
    pause_s: float = parameter(
        1.0, "Pause", "A pause up to this long does not end an event.", unit="s", minimum=0
    )
    longest_s: float = parameter(
        5.2, "Longest event", "Longer sounds are cut up.", unit="s", minimum=0.5, maximum=30
    )
    radius: float = parameter(
        0.2,
        "Direction radius",
        "A fixed source's class is ruled out this far from its direction. 2 rules out nothing.",
        minimum=0.01,
        maximum=2,
    )
