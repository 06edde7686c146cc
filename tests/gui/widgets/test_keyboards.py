"""Keys as other systems and layouts send them."""

import sys
from collections import Counter

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QApplication

from builders import ACTIVITY
from workbench.gui.app.actions import ACTIONS
from workbench.gui.widgets import keyboards

PLAIN, Modifier = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier


def claims(widget, *key):
    """Whether the widget keeps a key from the window's shortcuts."""
    event = QKeyEvent(QEvent.Type.ShortcutOverride, *key)
    event.ignore()
    QApplication.sendEvent(widget, event)
    return event.isAccepted()


def test_the_digit_row_of_a_french_keyboard_labels_without_shift(user):
    user.click(ACTIVITY, 3)
    sixth = next(c.name for c in user.session.active_tier.classes if c.key == "6")
    scan_code = 7 if sys.platform == "win32" else 15
    minus = Qt.Key.Key_Minus, PLAIN, scan_code, 22, 0, "-"
    assert claims(user.window.timeline, *minus)
    assert not claims(user.window.timeline, Qt.Key.Key_Minus, PLAIN, 61, 44, 0, "-")
    # Sent through the application, a made-up key would meet the shortcuts without its scan code.
    user.window.label_keys.eventFilter(user.window, QKeyEvent(QEvent.Type.KeyPress, *minus))
    assert [label for *_, label in user.labels(ACTIVITY)] == [sixth], user.warning


def test_altgr_types_in_a_field_and_ctrl_stays_a_shortcut(user):
    user.press("Ctrl+F")
    field, alt_gr = user.window.labels.search, Modifier.ControlModifier | Modifier.AltModifier
    assert claims(field, Qt.Key.Key_BracketLeft, alt_gr, "[")
    assert not claims(field, Qt.Key.Key_R, Modifier.ControlModifier, "\x12")


def test_every_action_has_a_key_that_needs_no_altgr():
    needs_alt_gr = set("[]{}\\|@#~^`")  # on a German or a French keyboard
    keyed = [action for action in ACTIONS.values() if action.keys]
    assert [a.name for a in keyed if all(key[-1] in needs_alt_gr for key in a.keys.split())] == []
    assert not any("Ctrl+Alt" in action.keys for action in keyed)


def test_speed_changes_by_the_arrows(user):
    user.press("Shift+Up")
    assert user.window.player.speed > 1


@pytest.mark.parametrize("on_mac", [False, True])
def test_no_key_is_given_twice_or_belongs_to_macos(open_window, workspace, monkeypatch, on_mac):
    monkeypatch.setattr(keyboards, "ON_MAC", on_mac)
    (user := open_window(workspace.path)).settle()
    actions = user.window.findChildren(QAction)
    keys = Counter(key.toString() for action in actions for key in action.shortcuts())
    assert max(keys.values()) == 1
    assert ("Meta+M" in keys, "Ctrl+M" in keys) == (on_mac, not on_mac)


def test_messages_name_a_macs_keys(monkeypatch):
    monkeypatch.setattr(keyboards, "ON_MAC", True)
    said = keyboards.with_native_keys("Ctrl+Shift+Z, Ctrl+M, Alt+drag; Ctrl+C stops it")
    assert said == "⌘⇧Z, ⌃M, ⌥drag; Ctrl+C stops it"
