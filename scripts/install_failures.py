"""Why an install failed, read from what pip or venv printed."""

from __future__ import annotations

import platform
import re
from collections.abc import Callable
from typing import NamedTuple

PYTHONS = ("3.11", "3.12", "3.13", "3.14")  # the pins have wheels for these


class Failure(NamedTuple):
    cause: str
    remedy: str
    lacks_wheel: bool = False


# These come first, because pip goes on to report them as a missing package or a failed build.
_OF_THE_MACHINE = {
    r"No space left|Errno 28\]|WinError 112\]|Disk quota exceeded": Failure(
        "The disk is full.", "Free 2 GB, here and in the temporary folder, and try again."
    ),
    r"ensurepip is not\s+available|No module named '?(venv|ensurepip)": Failure(
        "This Python cannot make environments.",
        "On Debian or Ubuntu: sudo apt install python3-venv",
    ),
    r"Long Path support|WinError 206\]": Failure(
        "A path is too long for Windows.", "Move this folder to a shorter path."
    ),
    r"Errno (13|30)\]|WinError (5|32)\]": Failure(
        "A file could not be written.",
        "Close the program if it is running, or move this folder to where you may write.",
    ),
    r"CERTIFICATE_VERIFY_FAILED": Failure(
        "The package index's certificate is not trusted.",
        "Behind a company's proxy, set PIP_CERT to its certificate file.",
    ),
    # A retry that is not the last may have been followed by success.
    r"Retry\(total=0\b|Max retries exceeded|ConnectionPool\(.*timed out\.\s*$|incomplete-download"
    r"|^\S*(ProtocolError|IncompleteRead|ConnectionResetError)|HTTP error \d+": Failure(
        "The package index could not be reached.", "Check the network and the proxy, and try again."
    ),
}


def diagnose(output: str, failure_alone: Callable[[str], str | None] = lambda pin: None) -> Failure:
    """`failure_alone` tries one pin, since pip calls it a conflict when a pin has no wheel."""
    for pattern, failure in _OF_THE_MACHINE.items():
        if re.search(pattern, output, re.M):
            return failure
    if found := re.search(r"No matching distribution found for ([^\s;]+)", output):
        return _no_wheel(found[1])
    if "ResolutionImpossible" in output:
        for pin in re.findall(r"requested \(constraint\) ([^\s;]+)", output):
            if alone := failure_alone(pin):
                return diagnose(alone)
        return Failure(
            "The required versions conflict, as listed above.",
            "After a change to pyproject.toml, run scripts/update_pins.py. "
            "Otherwise, look for constraints of your own with: pip config list",
        )
    if re.search(r"Failed building wheel|subprocess-exited-with-error", output):
        built = re.findall(r"Failed building wheel for (\S+)", output)
        sources = re.findall(r"([\w.-]+)-\d[\w.]*\.tar\.gz", output)
        if names := built or sources[-1:]:
            return _no_wheel(", ".join(names), ", and compiling it failed")
    return Failure("The cause is not a known one.", "The last messages are above.")


def _no_wheel(name: str, more: str = "") -> Failure:
    here = f"Python {platform.python_version()} on {platform.system()} ({platform.machine()})"
    return Failure(
        f"The package index has no wheel of {name} for {here}{more}.",
        f"Run this with a 64-bit Python from {PYTHONS[0]} to {PYTHONS[-1]}, "
        "on one of the systems in docs/reference/installing.md.",
        lacks_wheel=True,
    )
