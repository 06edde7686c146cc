"""A font for text, where Qt finds none."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

from PySide6.QtGui import QFont, QFontDatabase, QFontInfo
from PySide6.QtWidgets import QApplication

_FAMILY, _POINTS = "DejaVu Sans", 9
_FILES = "DejaVuSans.ttf", "DejaVuSans-Bold.ttf"


def ensure_text_font() -> None:
    """Without a display, Qt sees none of Windows' fonts, and a bare Linux has none.

    Matplotlib brings one.
    """
    if QFontInfo(QApplication.font()).family():
        return
    matplotlib = find_spec("matplotlib")  # importing it would take long
    assert matplotlib and matplotlib.origin
    folder = Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf"
    for name in _FILES:
        QFontDatabase.addApplicationFont(str(folder / name))
    QApplication.setFont(QFont(_FAMILY, _POINTS))
