"""Makes .venv and installs the project into it. Needs nothing but Python."""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from install_failures import Failure, diagnose

ROOT = Path(__file__).resolve().parent.parent
PINS = ROOT / "constraints.txt"
VENV = ROOT / (os.environ.get("WORKBENCH_VENV") or ".venv")
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
_PIP = ("-m", "pip", "install", "--disable-pip-version-check", "--progress-bar", "off")
_WHEELS_ONLY = ("--only-binary", ":all:")


def prepare(dev: bool = False) -> None:
    """Does nothing if this Python installed the same requirements from this place before.

    WORKBENCH_EXTRAS names further extras, such as "voice,lstm". Those once installed are kept.
    """
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Annotation Workbench needs Python 3.11 or later, not {sys.version.split()[0]}.")
    inputs = [(ROOT / "pyproject.toml").read_bytes(), PINS.read_bytes(), ROOT, sys.version]
    wanted = hashlib.sha256(ascii(inputs).encode()).hexdigest()
    stamp = VENV / "installed.txt"
    installed = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    asked = os.environ.get("WORKBENCH_EXTRAS", "").replace(",", " ").split()
    extras = sorted({*installed[1:], *asked, *["dev"] * dev})
    if installed == [wanted, *extras]:
        return
    print(f"Setting up {VENV.name}; the first time takes a minute or two.", file=sys.stderr)
    try:
        stamp.unlink(missing_ok=True)  # an interrupted install must not pass for the old one
        _make_environment()
        _install(f".[{','.join(extras)}]" if extras else ".")
        for path_file in VENV.glob("[Ll]ib/**/site-packages/*annotation_workbench.pth"):
            spell_in_ascii(path_file)
        stamp.write_text(" ".join([wanted, *extras]))
    except OSError as error:
        sys.exit(f"Could not set up {VENV}: {error.strerror or error}.")


def spell_in_ascii(path_file: Path) -> None:
    """A path file is written as UTF-8, but older Pythons read it in the system's code page."""
    lines = path_file.read_text("utf-8").splitlines()
    if not all(line.isascii() for line in lines):
        folders = [os.fsencode(line) for line in lines]
        path_file.write_text(f"import os, sys; sys.path += map(os.fsdecode, {folders})\n", "ascii")


def _make_environment() -> None:
    """Keeps one that this Python made, with whatever else its user has installed there."""
    probe = "import pip, sys; sys.exit(sys.version != sys.argv[1])"
    if PYTHON.exists() and _failure_of(PYTHON, "-c", probe, sys.version) is None:
        return
    if VENV.is_dir() and any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
        sys.exit(f"{VENV} is not a Python environment. Move or delete it, and try again.")
    output = _failure_of(sys.executable, "-m", "venv", "--clear", VENV)
    if output is not None:
        _give_up(output, diagnose(output))


def _install(project: str) -> None:
    output = _failure_of(PYTHON, *_PIP, *_WHEELS_ONLY, "--constraint", PINS, "--editable", project)
    if output is None:
        return
    failure = diagnose(output, _failure_alone)
    if failure.lacks_wheel:
        print(f"{failure.cause} Trying other versions, which are untested.", file=sys.stderr)
        output = _failure_of(PYTHON, *_PIP, "--prefer-binary", "--editable", project)
        if output is None:
            return
        failure = diagnose(output)
    _give_up(output, failure)


def _failure_alone(requirement: str) -> str | None:
    return _failure_of(PYTHON, *_PIP, *_WHEELS_ONLY, "--dry-run", "--no-deps", requirement)


def _failure_of(*command: str | Path) -> str | None:
    """What it printed, if it failed."""
    variables = {**os.environ, "PYTHONIOENCODING": "utf-8"}
    try:
        done = subprocess.run(
            command, cwd=ROOT, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    except OSError as error:
        return str(error)
    return done.stdout.decode(errors="replace") if done.returncode else None


def _give_up(output: str, failure: Failure) -> None:
    ending = "\n".join(output.splitlines()[-30:])
    sys.exit(
        f"{ending}\n\nCould not install Annotation Workbench. {failure.cause} {failure.remedy}"
    )
