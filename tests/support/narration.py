"""Synthesised speech for tests that need Whisper. They skip where either is missing."""

import pytest
from benchmarks.support.speech import can_synthesise, narrated

from workbench.model.scheme import Scheme, Tier
from workbench_plugins.voice.model_files import has_extra

TINY = "openai/whisper-tiny"
SCHEME = Scheme((Tier("activity").including(["walk", "sit", "stairs_up", "stairs_down"]),))


def narration(said, length_s):
    if not (has_extra() and can_synthesise("en-us")):
        pytest.skip("needs the extra 'voice' and the program espeak-ng")
    sound = narrated(said, length_s)
    sound.samples.flags.writeable = False
    return sound
