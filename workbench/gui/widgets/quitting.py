"""Ending the program from whichever window has the keyboard."""

from __future__ import annotations

from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication

QUIT_KEY = "Ctrl+Q"


def quit_program() -> None:
    """A dialog with edits that would be lost stops it, and comes to the front."""
    QApplication.closeAllWindows()
    if dialog := QApplication.activeModalWidget():
        dialog.raise_()
        dialog.activateWindow()


def quits(event: QKeyEvent) -> bool:
    """For windows without a menu. Says whether it was the key that quits."""
    if is_quit := QKeySequence(event.keyCombination()) == QKeySequence(QUIT_KEY):
        quit_program()
    return is_quit
