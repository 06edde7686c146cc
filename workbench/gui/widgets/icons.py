"""Material Design icons, from the font that QtAwesome brings.

Importing QtAwesome would load all its twelve fonts and most of Qt, which doubles the start.
"""

from __future__ import annotations

import atexit
import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPainterPath, QPixmap, QRawFont

_FONT = "materialdesignicons6-webfont"
_EM = 1000.0
_SIDES = (16, 20, 48)  # pixels. Qt scales the nearest down for any other size
_FILLED = 0.875  # of the side


@cache
def drawn_icon(name: str, colour: str, disabled_colour: str) -> QIcon:
    font, codes = _font()
    outline = font.pathForGlyph(font.glyphIndexesForString(chr(int(codes[name], 16)))[0])
    outline.translate(-QRectF(0, -font.ascent(), _EM, font.ascent() + font.descent()).center())
    result = QIcon()
    for side in _SIDES:
        result.addPixmap(_picture(outline, side, colour))
        result.addPixmap(_picture(outline, side, disabled_colour), QIcon.Mode.Disabled)
    return result


def _picture(outline: QPainterPath, side: int, colour: str) -> QPixmap:
    picture = QPixmap(side, side)
    picture.fill(QColor(0, 0, 0, 0))
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(side / 2, side / 2)
        painter.scale(_FILLED * side / _EM, _FILLED * side / _EM)
        painter.fillPath(outline, QColor(colour))
    return picture


@cache
def _font() -> tuple[QRawFont, dict[str, str]]:
    package = find_spec("qtawesome")
    assert package and package.origin
    folder = Path(package.origin).parent / "fonts"
    font, names = (max(folder.glob(f"{_FONT}*.{kind}")).read_bytes() for kind in ("ttf", "json"))
    atexit.register(_font.cache_clear)  # a font must not outlive the application
    return QRawFont(font, _EM, QFont.HintingPreference.PreferNoHinting), json.loads(names)
