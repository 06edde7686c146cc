"""Colours for light and dark, and icons."""

from __future__ import annotations

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from workbench.gui.widgets.fonts import ensure_text_font
from workbench.gui.widgets.icons import drawn_icon


@dataclass(frozen=True)
class Theme:
    window: str
    canvas: str
    text: str
    faint: str
    grid: str
    accent: str
    playhead: str
    doubt: str
    left: str
    right: str
    neutral: str
    minor_traces: tuple[str, ...]
    # The same in both themes. They stay apart in each common kind of colour blindness.
    x: str = "#BE8A00"
    y: str = "#00A08F"
    z: str = "#9B6FFF"

    def trace(self, axis: str, place: int | None = None, side: str = "none") -> QColor:
        """An axis has its own colour. Other curves go by their place, or alone by their side."""
        if axis:
            return QColor(getattr(self, axis))
        if place is None:
            return self.side(side)
        return QColor(self.minor_traces[place % len(self.minor_traces)])

    def side(self, side: str) -> QColor:
        return QColor({"left": self.left, "right": self.right}.get(side, self.neutral))


# Blue against orange survives every common kind of colour blindness.
LIGHT = Theme(
    *("#F1F2F4", "#FFFFFF", "#1D2126", "#646C76", "#DDE0E5", "#2563C9", "#D1244F", "#B35C00"),
    *("#1769B0", "#C4600A", "#2B3440", ("#2B3440", "#C2569B", "#3E9BD1", "#8A9099")),
)
DARK = Theme(
    *("#25282D", "#17191C", "#E6E8EB", "#9AA2AC", "#363A41", "#6CA4FF", "#FF6188", "#FFC04D"),
    *("#5DB1F5", "#F5A04D", "#DDE3EA", ("#DDE3EA", "#C2569B", "#3E9BD1", "#8A9099")),
)
_current = LIGHT


def theme() -> Theme:
    return _current


def apply_theme(name: str) -> None:
    global _current
    ensure_text_font()
    schemes = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
    QGuiApplication.styleHints().setColorScheme(schemes.get(name, Qt.ColorScheme.Unknown))
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = DARK if name == "dark" or (name == "system" and system_dark) else LIGHT
    role, palette = QPalette.ColorRole, QPalette(QColor(_current.window))
    for roles, colour in (
        ((role.Window, role.Button, role.AlternateBase), _current.window),
        ((role.Base, role.ToolTipBase, role.HighlightedText), _current.canvas),
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), _current.text),
        ((role.Highlight, role.Accent, role.Link), _current.accent),
        ((role.PlaceholderText,), _current.faint),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    if _current is DARK:  # Fusion outlines a tick box with a shade of the window's colour
        palette.setColor(role.Base, QColor("#383C43"))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, tinted(_current.text, 0.4))
    QApplication.setPalette(palette)


def tinted(colour: str | QColor, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def ink_on(colour: str | QColor) -> QColor:
    """For text on a label's colour."""
    ground = QColor(colour)
    red, green, blue = (part**2.2 for part in (ground.redF(), ground.greenF(), ground.blueF()))
    luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    return QColor("#15181C" if luminance > 0.2 else "#FFFFFF")  # there, both contrast alike


def icon(name: str) -> QIcon:
    return drawn_icon(name, _current.text, _current.grid)
