import codecs
import shutil

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication

from workbench.gui.app.application import OpenWindows, application
from workbench.gui.dialogs.export import ExportDialog
from workbench.gui.dialogs.help import AboutDialog, ManualDialog


def test_the_manual_opens_and_follows_links_to_their_heading(user):
    user.press("Shift+F1")
    dialog = user.dialog(ManualDialog)
    pages = dialog.pages
    assert pages.toPlainText().startswith("Annotation Workbench")
    for link in ("docs/tutorial.md", "guides/correcting.md#limits"):
        pages.anchorClicked.emit(QUrl(link))
    assert pages.toPlainText().startswith("Correct") and pages.verticalScrollBar().value() > 0
    picture = pages.document().resource(QTextDocument.ImageResource, "../../assets/overlay.png")
    assert 0 < picture.width() <= pages.viewport().width()
    user.push(dialog.back)
    assert pages.toPlainText().startswith("Tutorial")
    user.push(dialog.contents)
    assert pages.toPlainText().startswith("Annotation Workbench")
    assert pages.verticalScrollBar().value() > 0


def test_about_gives_versions_to_copy(user):
    user.window.commands["about"].trigger()
    user.push(user.dialog(AboutDialog).copy)
    assert "pyside6-essentials 6." in QApplication.clipboard().text().lower()


def test_an_unexpected_error_is_shown_wherever_the_user_is(qtbot, workspace):
    application()
    windows = OpenWindows()
    page, window = windows.show_start_page(), windows.show_project(workspace.path)
    windows.report(KeyError, KeyError("x"), None)
    shown = page.message.text(), window.hints.warning
    QApplication.closeAllWindows()
    assert all("unexpected error" in text and text.endswith(".log") for text in shown)


def test_advice_on_a_synced_folder_is_given_until_it_is_understood(
    open_window, workspace, tmp_path
):
    workspace.close()
    path = shutil.copytree(workspace.path, tmp_path / "OneDrive" / "study")
    user = open_window(path)
    assert "OneDrive copies" in user.window.upkeep.label.text()
    user.push(user.window.upkeep.button)
    assert not user.window.upkeep.isVisible() and not open_window(path).window.upkeep.isVisible()


def test_the_choice_for_excel_is_remembered(user, tmp_path):
    user.press("Ctrl+E")
    dialog = user.dialog(ExportDialog)
    user.push(dialog.excel)
    dialog.path.setText(str(tmp_path / "out.csv"))
    user.confirm(dialog)
    assert (tmp_path / "out.csv").read_bytes().startswith(codecs.BOM_UTF8)
    user.press("Ctrl+E")
    assert user.dialog(ExportDialog).excel.isChecked()
