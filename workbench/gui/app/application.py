"""Starting Qt, and keeping track of the open windows."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from hashlib import sha256
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import QDeadlineTimer, QEventLoop, QLockFile, Qt, QThread
from PySide6.QtWidgets import QApplication

from workbench.gui.app.window import MainWindow
from workbench.gui.widgets.controls import Dialog
from workbench.gui.widgets.preferences import preference, remember_project
from workbench.gui.widgets.theme import apply_theme
from workbench.model.errors import WorkbenchError
from workbench.model.job import import_lock
from workbench.project.workspace import Workspace
from workbench.system.error_log import message_for
from workbench.system.home import home

if TYPE_CHECKING:
    from workbench.gui.app.start_page import StartPage
    from workbench.project.maintenance.backups import Backup

_PICTURE_WAIT_MS = 20_000
# A frame lets go of Python hundreds of times, and waits this long for a busy thread each time.
_THREAD_TURN_S = 0.0002


def application() -> QApplication:
    app = QApplication.instance() or QApplication(["workbench"])
    assert isinstance(app, QApplication)
    sys.setswitchinterval(_THREAD_TURN_S)
    app.setApplicationName("annotation-workbench")
    app.setApplicationDisplayName("Annotation Workbench")
    app.setStyle("Fusion")
    apply_theme(preference("theme", "system"))
    return app


class OpenWindows:
    def __init__(self) -> None:
        self.open: dict[Path, MainWindow] = {}
        self.start_page: StartPage | None = None

    def show_start_page(self) -> StartPage:
        with import_lock:
            from workbench.gui.app.start_page import StartPage

        if self.start_page:
            self.start_page.close()
        self.start_page = StartPage()
        self.start_page.chosen.connect(self._open_chosen)
        self.start_page.chosen_to_record.connect(self._open_to_record)
        self.start_page.restored.connect(self._open_restored)
        self.start_page.show()
        return self.start_page

    def show_project(
        self,
        path: Path,
        recording: str | None = None,
        create: bool = False,
        independent: str | None = None,
    ) -> MainWindow:
        workspace = Workspace(path, create, preference("annotator"))
        window = self.open.get(workspace.path)
        if window and window.upkeep.health.in_place:
            workspace.close()
            window.session.said.emit("This project is open already, in this window.")
        else:
            try:
                outdated, window = window, self._new_window(workspace, recording, independent)
            except BaseException:
                workspace.close()
                raise
            window.show()  # first, since the program ends with its last window
            if outdated:
                outdated.close()
            self._keep(workspace.path, window)
        remember_project(workspace.path)
        window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
        window.raise_()
        window.activateWindow()
        return window

    def report(self, kind: type, error: BaseException, trace: TracebackType | None) -> None:
        """What nothing else has caught becomes a message, and the work goes on."""
        message = message_for(error)
        for window in self.open.values():
            window.session.warned.emit(message)
        if self.start_page and self.start_page.isVisible():
            self.start_page.warn(message)
        if isinstance(dialog := QApplication.activeModalWidget(), Dialog):  # it hides the window's
            dialog.show_problem(message)

    def _new_window(
        self, workspace: Workspace, recording: str | None, independent: str | None
    ) -> MainWindow:
        remembered = workspace.view_setting(f"independent/{workspace.annotator}")
        workspace.work_as(independent or (workspace.annotator if remembered else None))
        window = MainWindow(workspace, recording)
        window.start_page_wanted.connect(self.show_start_page)
        window.upkeep.restore_wanted.connect(partial(self._restore, window))
        window.upkeep.project_wanted.connect(partial(self._go_over, window))
        return window

    def _keep(self, path: Path, window: MainWindow) -> None:
        self.open[path], sign = window, _sign_of_use(path)
        window.closed.connect(lambda: sign.unlock())
        window.closed.connect(lambda: self.open.pop(path).deleteLater())
        if not sign.tryLock(0) and sign.error() == QLockFile.LockError.LockFailedError:
            window.session.warned.emit(
                "This project is open in another window too. You can work in both: "
                "each shows the other's edits."
            )

    def _go_over(self, window: MainWindow, path: Path) -> None:
        with window.session.guarded():
            if self.show_project(path) is not window:
                window.close()

    def _restore(self, window: MainWindow, backup: Backup) -> None:
        """With the window closed, since Windows cannot replace a file that is open."""
        page, project = self.show_start_page(), window.session.workspace.path
        window.upkeep.health.stop_backups()  # or `backup` might be thinned
        window.close()
        page.restore(project, backup)

    def _open_restored(self, path: Path, text: str) -> None:
        if window := self._open_chosen(path, ()):
            window.session.said.emit(text)

    def _open_to_record(self, path: Path) -> None:
        if window := self._open_chosen(path, ()):
            window.commands["record"].trigger()

    def _open_chosen(self, path: Path, files: Sequence[Path]) -> MainWindow | None:
        assert self.start_page is not None
        try:
            window = self.show_project(path)
        except Exception as error:  # there is no other window to show it in
            self.start_page.refuse(path, error)
            return None
        self.start_page.close()
        if files:
            window.files.preview_import(files)
        return window


def _sign_of_use(project: Path) -> QLockFile:
    """Only to tell a second window of the first. It bars nothing, and a crash clears it."""
    folder = home() / "open"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    sign = QLockFile(str(folder / sha256(os.fsencode(project)).hexdigest()[:16]))
    sign.setStaleLockTime(0)
    return sign


def run(
    project: Path | None = None, recording: str | None = None, independent: str | None = None
) -> None:
    app, windows = application(), OpenWindows()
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
