"""The learning, in the effort dialog."""

from learning_study import two_batches
from workbench.gui.dialogs.effort import EffortDialog


def test_the_window_compares_the_models_on_request(workspace, registry, open_window):
    with two_batches(workspace, registry):
        user = open_window(workspace.path)
    user.press("Ctrl+B")
    dialog = user.dialog(EffortDialog)
    user.wait(lambda: dialog.report)
    assert dialog.table.item(1, 5).text() == "50.0%" and not dialog.verdict.isVisible()
    user.push(dialog.compare)
    user.wait(dialog.model_table.isVisible)
    assert [dialog.model_table.item(row, 3).text() for row in (0, 1)] == ["62.5%", "37.5%"]
    assert "on batch 2: d, e." in dialog.verdict.text()
