"""Makes .venv and installs the project into it. Needs nothing but Python."""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")


def prepare(dev: bool = False) -> None:
    """Does nothing if the same requirements were installed from this place before."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Annotation Workbench needs Python 3.11 or later, not {sys.version.split()[0]}.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / "installed.txt"
    installed = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if installed[:1] == [wanted] and ("dev" in installed or not dev):
        return
    print("Setting up .venv; the first time takes a minute or two.", file=sys.stderr)
    usable = PYTHON.exists() and _succeeds(PYTHON, "-c", "import pip")
    if not usable and not _succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        sys.exit("Could not make .venv. On Debian or Ubuntu: sudo apt install python3-venv")
    install = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable")
    if not _succeeds(PYTHON, *install, ".[dev]" if dev else "."):
        sys.exit("Could not install the project. Check the network, and pip's message above.")
    stamp.write_text(f"{wanted} {'dev' if dev else ''}")


def _succeeds(*command: str | Path) -> bool:
    # Standard output stays free for what the user asked for, such as --json.
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0
