from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from driver import LEFT
from workbench.project.editing.scheme import change_scheme


def chips(user):
    return {chip.label.name: chip for chip in user.window.label_palette.chips}


def right_click(user, name):
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(5, 5), QPoint())
    QApplication.sendEvent(chips(user)[name], event)
    return QApplication.activePopupWidget()


def test_a_click_does_what_the_key_does_and_the_open_label_shows(coder):
    assert {name: chip.label.key for name, chip in chips(coder).items()} == dict(
        zip(("sit", "stand", "lie", "talk", "cough"), "12345", strict=True)
    )
    for time_s, name in enumerate(("sit", "talk", "stand", "cough"), 1):
        coder.play_to(time_s)
        coder.push(chips(coder)[name])
    assert [name for name, chip in chips(coder).items() if chip.is_open] == ["stand", "talk"]
    assert (coder.labels("posture"), coder.labels("event")) == ([(1, 3, "sit")], [(4, 4, "cough")])
    assert coder.window.timeline.hasFocus()


def test_a_new_label_gets_a_free_key_that_works_at_once(coder):
    coder.press("Ctrl+Shift+L")
    popup = QApplication.activePopupWidget()
    coder.type("sit")
    coder.press("Return")
    assert "already" in popup.keys.note.text()
    coder.type("ting <b>up</b> 1")
    coder.press("Return")
    coder.come_back()
    assert not coder.window.keying.open
    coder.press("6")
    assert chips(coder)["sitting <b>up</b> 1"].is_open
    assert "&lt;b&gt;" in chips(coder)["sitting <b>up</b> 1"].toolTip()


def test_a_clash_shows_as_the_key_is_typed(coder):
    popup = right_click(coder, "stand")
    assert [offer.text() for offer in popup.keys.offers] == list("67890QW")
    for key, named, bars in (("s", "Split", True), ("1", "'sit'", True), ("4", "'talk'", False)):
        coder.type(key)
        assert named in popup.keys.note.text() and popup.button.isEnabled() != bars
    coder.push(popup.keys.offers[-1])
    coder.come_back()
    coder.type("w")
    assert chips(coder)["stand"].is_open


def test_many_labels_take_two_rows_and_the_active_tier_is_among_them(coder):
    workspace, palette = coder.session.workspace, coder.window.label_palette
    slim = palette.height()
    many = [(t, f"{t} number {n}", False) for t in ("posture", "speech") for n in range(30)]
    change_scheme(workspace, workspace.scheme.including(many))
    height = palette.height()
    coder.press("Down")
    coder.wait(lambda: "talk" in chips(coder))
    assert palette.height() == height < 2 * slim
    parts = [*palette.chips, *palette.captions, palette.add, palette.reaction, palette.more]
    boxes = [part.geometry() for part in parts]
    assert all(palette.rect().contains(box) for box in boxes) and coder.window.width() == 1366
    assert not any(a.intersects(b) for i, a in enumerate(boxes) for b in boxes[:i])
    coder.push(palette.more)
    menus = QApplication.activePopupWidget().actions()
    assert len(palette.chips) + sum(len(action.menu().actions()) for action in menus) == 65
    (menu := next(a.menu() for a in menus if a.text() == "posture")).show()
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[0]).center())
    assert coder.window.keying.open["posture"].label == "sit"


def test_one_foot_stands_for_both_and_hidden_tiers_are_left_out(user):
    def tiers():
        return list(dict.fromkeys(chip.tier.name for chip in user.window.label_palette.chips))

    user.session.set_shown({"tier/activity_right": True, "tier/phase_right": True})
    assert tiers() == ["activity_left", "phase_left"]
    user.press("Down")
    user.wait(lambda: tiers() == ["activity_right", "phase_right"])
    user.session.set_shown({f"tier/{name}": False for name in user.session.layout.tiers})
    assert tiers() == []


def test_a_label_is_renamed_where_it_is_shown_even_while_it_is_open(coder):
    coder.press("1")
    coder.play_to(2)
    popup = right_click(coder, "sit")
    for name in ("stand", "seated"):
        popup.name.setFocus()
        popup.name.selectAll()
        coder.type(name)
        coder.press("Return")
        assert name == "seated" or "two labels" in popup.keys.note.text()
    coder.come_back()
    assert coder.labels("posture") == [(0, 2, "seated")]
    assert "sit" not in chips(coder) and chips(coder)["seated"].label.key == "1"


def test_a_new_key_is_not_typed_into_the_search(coder):
    coder.press("Ctrl+F")
    coder.wait(coder.window.labels.search.hasFocus)
    coder.push(coder.window.label_palette.add)
    coder.type("stairs")
    coder.press("Return")
    coder.come_back()
    coder.press("6")
    assert chips(coder)["stairs"].is_open and not coder.window.labels.search.text()


def test_the_hint_says_how_to_end_a_label_while_it_is_open(coder):
    hint = coder.window.hints.label
    coder.press("1")
    coder.play_to(1)
    coder.press("2")
    assert "'stand'" in hint.text() and "Esc ends it" in hint.text()
    coder.press("Esc")
    assert "Space plays" in hint.text()
