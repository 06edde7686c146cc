"""Whether Qt can start here, found out before it would abort the program."""

from __future__ import annotations

import ctypes
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

from workbench.model.errors import WorkbenchError

# Debian names a package after its library and version, but for these.
_DEBIAN_PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return False
    if not sys.platform.startswith("linux"):
        return True
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def prepare_qt(headless: bool = False) -> None:
    """Raises a `WorkbenchError` that says what to install, or that there is no display."""
    if headless:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")  # it has no windows
    elif not has_display() and not os.environ.get("QT_QPA_PLATFORM"):
        raise WorkbenchError(
            "There is no display to open the window on. Run this on a desktop, or try "
            "'workbench demo --no-gui' and the commands in 'workbench --help'."
        )
    if not sys.platform.startswith("linux"):
        return
    session = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    platform = os.environ.get("QT_QPA_PLATFORM") or session
    if missing := _missing_libraries("libqxcb.so" if platform == "xcb" else "libqoffscreen.so"):
        raise WorkbenchError(advice(missing))


def advice(libraries: list[str]) -> str:
    packages = " ".join(dict.fromkeys(map(_debian_package, libraries)))
    wanted = " ".join(f"'{library}()(64bit)'" for library in libraries)
    return (
        f"Qt needs system libraries that are missing: {', '.join(libraries)}.\n"
        f"On Debian or Ubuntu: sudo apt install {packages}\n"
        f"On Fedora: sudo dnf install {wanted}"
    )


def _debian_package(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    return _DEBIAN_PACKAGES.get(library, name + ("-" if name[-1].isdigit() else "") + version)


def _missing_libraries(platform_plugin: str) -> list[str]:
    spec = find_spec("PySide6")
    if spec is None or spec.origin is None:
        raise WorkbenchError("PySide6 is not installed. Run: pip install PySide6-Essentials")
    plugin = Path(spec.origin).parent / "Qt" / "plugins" / "platforms" / platform_plugin
    if not plugin.exists():  # a Qt from the system brings its own dependencies
        return []
    try:
        ctypes.CDLL(str(plugin))
    except OSError as error:
        first = re.findall(r"^(\S+\.so\.\d+):", str(error))
    else:
        return []
    import subprocess

    try:  # the loader names only the first, and users want to install once
        listing = subprocess.run(["ldd", plugin], capture_output=True, text=True).stdout
    except OSError:
        return first
    return list(dict.fromkeys(re.findall(r"(\S+) => not found", listing))) or first


if __name__ == "__main__":
    try:
        prepare_qt(headless=True)
    except WorkbenchError as problem:
        sys.exit(str(problem))
