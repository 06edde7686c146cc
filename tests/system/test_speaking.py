import subprocess

import pytest

from workbench.model.errors import WorkbenchError
from workbench.system import speaking


@pytest.mark.parametrize("platform", ["darwin", "win32", "linux"])
def test_the_text_is_only_ever_input(monkeypatch, platform):
    calls = []
    monkeypatch.setattr(speaking, "_PROGRAMS", {"linux": speaking._PROGRAMS[platform]})
    monkeypatch.setattr(speaking.shutil, "which", lambda program: program)
    monkeypatch.setattr(subprocess, "run", lambda command, **o: calls.append((command, o["input"])))
    for text in ("Was that door_bell?", "--help\n[[slnc 9]] $(café)"):
        speaking.speak(text).result()
    assert speaking.can_speak() and calls[0][0] == calls[1][0]
    assert [said.decode() for _, said in calls] == [
        "Was that door bell?\n",
        "help slnc 9 $(café)\n",
    ]


@pytest.mark.parametrize(("found", "cause"), [(None, "install espeak-ng"), ("gone", "failed")])
def test_a_voice_that_is_missing_or_broken_says_so(monkeypatch, tmp_path, found, cause):
    monkeypatch.setattr(speaking.shutil, "which", lambda _: found and str(tmp_path / found))
    assert speaking.can_speak() == bool(found)
    with pytest.raises(WorkbenchError, match=cause):
        speaking.speak("Hello").result()
