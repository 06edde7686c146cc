import pytest
from PySide6.QtWidgets import QDoubleSpinBox

from workbench.gui.widgets.number_boxes import name_lowest


@pytest.mark.parametrize("prefix", ["", "Tolerance "])
@pytest.mark.parametrize("number", [50, 0.25])
def test_a_typed_number_replaces_the_word(qtbot, prefix, number):
    qtbot.addWidget(box := QDoubleSpinBox(prefix=prefix, suffix=" s"))
    name_lowest(box, "automatic")
    qtbot.keyClicks(box, box.locale().toString(number))
    assert box.value() == number
