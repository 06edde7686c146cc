"""What the Help menu shows: the manual, and what this program is."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextBlock, QTextCursor, QTextDocument
from PySide6.QtWidgets import QApplication, QLineEdit, QPlainTextEdit, QTextBrowser, QWidget

import workbench
from workbench.gui.widgets.controls import Dialog, button, text_label
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.model.errors import WorkbenchError
from workbench.system.error_log import DISTRIBUTION, log_folder, versions

_PICTURE_WIDTH = 820
_TERMS = (
    "Free under the MIT licence, from the Annotation Workbench contributors. The window is built "
    "on Qt through PySide6 (LGPL). Video is read by FFmpeg through PyAV, whose packages include "
    "GPL encoders."
)


def manual_index() -> Path:
    """The README of a checkout, or the copy that a wheel brings."""
    checkout = Path(workbench.__file__).parent.parent
    if (checkout / "docs" / "tutorial.md").is_file():
        return checkout / "README.md"
    for file in metadata.files(DISTRIBUTION) or ():
        if file.match("manual/README.md"):
            return Path(str(file.locate()))
    raise WorkbenchError("This installation has no manual. Install the program again.")


class _Pages(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.document().setDocumentMargin(16)
        self.anchorClicked.connect(self.follow)
        self.sourceChanged.connect(self._space_out)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        found = super().loadResource(kind, name)
        is_picture = kind == QTextDocument.ResourceType.ImageResource.value
        if not is_picture or not isinstance(found, QByteArray):
            return found
        picture = QImage.fromData(found)
        width = min(picture.width(), _PICTURE_WIDTH)
        return picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)

    def follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if not target.isLocalFile() or not target.path().endswith(".md"):
            QDesktopServices.openUrl(target)
            return
        self.setSource(target)
        # Qt gives Markdown's headings no anchors.
        for block in self._blocks():
            if block.blockFormat().headingLevel() and _anchor(block.text()) == target.fragment():
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))

    def _space_out(self) -> None:
        """Qt sets Markdown with hardly any room around headings and paragraphs."""
        whole = QTextCursor(self.document())
        whole.beginEditBlock()
        for block in self._blocks():
            cursor, look = QTextCursor(block), block.blockFormat()
            if not (cursor.currentTable() or block.textList() or look.nonBreakableLines()):
                look.setTopMargin(24 if look.headingLevel() else 10)
                look.setBottomMargin(10)
                cursor.setBlockFormat(look)
        whole.endEditBlock()

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()


def _anchor(heading: str) -> str:
    return "".join(c for c in heading.lower() if c.isalnum() or c in " -_").replace(" ", "-")


class ManualDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        index = manual_index()
        super().__init__(parent, "Manual")
        self.pages = _Pages()
        self.pages.setSource(QUrl.fromLocalFile(index))
        self.search = QLineEdit(placeholderText="Find on this page", clearButtonEnabled=True)
        self.search.returnPressed.connect(self._find)
        self.back = button("Back", self.pages.backward)
        self.back.setEnabled(False)
        self.pages.backwardAvailable.connect(self.back.setEnabled)
        contents = QUrl.fromLocalFile(index)
        contents.setFragment("the-manual")
        self.contents = button("Contents", lambda: self.pages.follow(contents))
        top = hbox(self.back, self.contents, self.search)
        vbox(top, self.pages, self.buttons, on=self)
        self.resize(_PICTURE_WIDTH + 80, 680)

    def _find(self) -> None:
        if not self.pages.find(self.search.text()):
            self.pages.moveCursor(self.pages.textCursor().MoveOperation.Start)
            self.pages.find(self.search.text())


class AboutDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "About")
        title, *libraries = found = versions()
        self.details = QPlainTextEdit("\n".join(libraries), readOnly=True)
        self.copy = button(
            "Copy the versions", lambda: QApplication.clipboard().setText("\n".join(found))
        )
        logs = text_label(f"Unexpected errors are logged in {log_folder()}", faint=True)
        logs.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        bottom = hbox(self.copy, self.buttons)
        vbox(text_label(title, scale=1.5), text_label(_TERMS), self.details, logs, bottom, on=self)
        self.resize(560, 420)
