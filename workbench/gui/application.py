"""Starting Qt, and keeping track of the open windows."""

from __future__ import annotations

import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QDeadlineTimer, QEventLoop, QThread
from PySide6.QtWidgets import QApplication

from workbench.gui.background import message_for
from workbench.gui.preferences import preference, remember_project
from workbench.gui.start_page import StartPage
from workbench.gui.theme import apply_theme
from workbench.gui.window import MainWindow
from workbench.model.errors import WorkbenchError
from workbench.project.workspace import Workspace

_PICTURE_WAIT_MS = 20_000


def application() -> QApplication:
    app = QApplication.instance() or QApplication(["workbench"])
    assert isinstance(app, QApplication)
    app.setApplicationName("annotation-workbench")
    app.setApplicationDisplayName("Annotation Workbench")
    app.setStyle("Fusion")
    apply_theme(preference("theme", "system"))
    return app


class Windows:
    def __init__(self) -> None:
        self.open: dict[Path, MainWindow] = {}
        self.start_page: StartPage | None = None

    def show_start_page(self) -> None:
        if self.start_page:
            self.start_page.close()
        self.start_page = StartPage()
        self.start_page.chosen.connect(self._open_chosen)
        self.start_page.show()

    def show_project(
        self,
        path: Path,
        recording: str | None = None,
        create: bool = False,
        independent: str | None = None,
    ) -> MainWindow:
        workspace = Workspace(path, create, preference("annotator"))
        remembered = workspace.tables.setting(f"window/independent/{workspace.annotator}")
        workspace.work_as(independent or (workspace.annotator if remembered else None))
        if window := self.open.get(workspace.path):
            workspace.close()
        else:
            window = self.open[workspace.path] = MainWindow(workspace, recording)
            window.start_page_wanted.connect(self.show_start_page)
            window.closed.connect(lambda: self.open.pop(workspace.path).deleteLater())
        remember_project(workspace.path)
        window.show()
        window.activateWindow()
        return window

    def report(self, kind: type, error: BaseException, trace: TracebackType | None) -> None:
        """What nothing else has caught becomes a message, and the work goes on."""
        message = message_for(error)
        for window in self.open.values():
            window.session.warned.emit(message)

    def _open_chosen(self, path: Path, create: bool, files: Sequence[Path]) -> None:
        assert self.start_page is not None
        try:
            window = self.show_project(path, create=create)
        except (WorkbenchError, OSError) as error:
            self.start_page.warn(message_for(error))
            return
        self.start_page.close()
        if files:
            window.files.preview_import(files)


def run(
    project: Path | None = None, recording: str | None = None, independent: str | None = None
) -> None:
    app, windows = application(), Windows()
    if project is None:
        windows.show_start_page()
    else:
        windows.show_project(project, recording, independent=independent)
    sys.excepthook = windows.report
    signal.signal(signal.SIGINT, lambda *_: app.closeAllWindows())
    app.exec()


def save_picture(
    project: Path, recording: str | None, picture: Path, independent: str | None = None
) -> None:
    app, workspace = application(), Workspace(project)
    workspace.work_as(independent)
    window = MainWindow(workspace, recording)
    try:
        window.show()
        deadline = QDeadlineTimer(_PICTURE_WAIT_MS)
        app.processEvents()
        while not window.settled and not deadline.hasExpired():
            QThread.msleep(5)
            app.processEvents(QEventLoop.ProcessEventsFlag.AllEvents)
        app.processEvents()
        if not window.grab().save(str(picture), None if picture.suffix else "PNG"):
            raise WorkbenchError(
                f"{picture} could not be written. Name a .png in a folder that exists."
            )
    finally:
        window.shut_down()
