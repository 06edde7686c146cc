"""What holds for all open windows at once: the theme, and quitting."""

import pytest

from driver import pixels
from workbench.gui.app.start_page import StartPage
from workbench.gui.dialogs.scheme import SchemeDialog


@pytest.fixture
def other(user, open_window, tmp_path):
    return open_window(tmp_path / "other")


def test_a_theme_reaches_the_icons_of_every_window(user, other):
    def ink(window):
        return pixels(window.commands["undo"].icon().pixmap(24).toImage()).max()

    before = ink(user.window)
    other.window.commands["theme"].trigger()
    assert ink(user.window) == ink(other.window) != before


def test_quitting_from_the_start_page_closes_every_window(user, other, qtbot):
    qtbot.addWidget(page := StartPage())
    with qtbot.waitActive(page):
        page.show()
    user.press("Ctrl+Q")
    assert not any(window.isVisible() for window in (page, user.window, other.window))


@pytest.mark.parametrize("edited", [False, True])
def test_quitting_from_a_dialog_stops_only_for_its_edits(user, other, edited):
    other.press("Ctrl+L")
    dialog = other.dialog(SchemeDialog)
    if edited:
        other.push(dialog.remove_tier_button)
    other.press("Ctrl+Q")
    assert user.window.isVisible() == other.window.isVisible() == edited
