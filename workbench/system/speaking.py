"""Saying a text aloud, with the system's own voice."""

from __future__ import annotations

import shutil
import subprocess
import sys
import threading
from concurrent.futures import Future

from workbench.model.errors import WorkbenchError
from workbench.system.threads import in_background

_POWERSHELL = (
    "$ErrorActionPreference = 'Stop'; Add-Type -AssemblyName System.Speech; "
    "$text = [IO.StreamReader]::new([Console]::OpenStandardInput(), [Text.Encoding]::UTF8); "
    "[Speech.Synthesis.SpeechSynthesizer]::new().Speak($text.ReadToEnd())"
)
# Each reads the text from its standard input, so that no text can act as code or as an option.
_PROGRAMS = {
    "darwin": (("say", "-f", "-"),),
    "win32": (("powershell", "-NoProfile", "-NonInteractive", "-Command", _POWERSHELL),),
    "linux": (("espeak-ng", "-b", "1", "--stdin"), ("spd-say", "--wait", "--pipe-mode")),
}
# To these programs, [[ ]] and control characters are commands, and so is a line that starts !-!.
_MARKUP = str.maketrans("[]<>", "    ")
_PATIENCE_S, _S_PER_LETTER = 20.0, 0.2
_one_voice = threading.Lock()


def can_speak() -> bool:
    return _command() is not None


def speak(text: str) -> Future[None]:
    """Done when it has been said. It holds a `WorkbenchError` if it could not be."""
    return in_background(lambda: _say(text), "speaking")


def _command() -> list[str] | None:
    for program, *options in _PROGRAMS.get(sys.platform, _PROGRAMS["linux"]):
        if path := shutil.which(program):
            return [path, *options]
    return None


def _plain(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.translate(_MARKUP).replace("_", " ").split()).lstrip("!- ")


def _say(text: str) -> None:
    if (command := _command()) is None:
        raise WorkbenchError(
            "This computer has no voice to speak with. On Linux, install espeak-ng."
        )
    if not (text := _plain(text)):
        return
    try:
        with _one_voice:
            subprocess.run(
                command,
                input=f"{text}\n".encode(),
                capture_output=True,
                check=True,
                timeout=_PATIENCE_S + _S_PER_LETTER * len(text),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    except (OSError, subprocess.SubprocessError) as error:
        raise WorkbenchError(
            f"The computer's voice ({command[0]}) failed. Check its sound output."
        ) from error
