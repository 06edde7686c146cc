"""The dialog that cross-validates a plugin."""

import threading
from dataclasses import dataclass

from window_signals import add_people
from workbench import Project
from workbench.gui.dialogs.evaluation import EvaluationDialog
from workbench.gui.dialogs.personalise import PersonaliseDialog
from workbench.plugin import Suggester


def opened(user, plugin):
    user.press("Ctrl+Shift+V")
    dialog = user.dialog(EvaluationDialog)
    dialog.plugin.setCurrentIndex(dialog.plugin.findData(plugin))
    return dialog


def test_two_settings_are_compared(open_window, workspace):
    add_people(workspace)
    user = open_window(workspace.path)
    dialog = opened(user, "classifier")
    dialog.forms[0].fields["method"].setCurrentText("lda")
    user.push(dialog.compare)
    user.push(dialog.forms[1].fields["smoothing"])
    user.push(dialog.start)
    user.wait(lambda: not dialog.chart.image.isNull())
    assert "With smoothing=False: macro F1" in dialog.headline.text()
    classes = dialog.tables.widget(0)
    assert [classes.item(row, 0).text() for row in range(3)] == ["rest", "run", "walk"]
    assert dialog.start.isEnabled() and dialog.savers[0].isEnabled()


def test_it_can_be_stopped(open_window, workspace, registry):
    ended = threading.Event()

    @dataclass(frozen=True)
    class Endless(Suggester):
        title, tiers = "Endless", ("activity",)

        def train(self, data, previous, job):
            try:
                while not ended.wait(0.01):
                    job.progress(0.5)
            finally:
                ended.set()

        def suggest(self, data, model, job):
            return []

    registry.add("endless", Endless)
    add_people(workspace)
    user = open_window(workspace.path)
    dialog = opened(user, "endless")
    user.push(dialog.start)
    user.wait(lambda: dialog.bar.value() > 0)
    user.push(dialog.stop)
    user.wait(ended.is_set)
    assert dialog.result_shown is None and dialog.start.isEnabled()


def test_without_labels_it_says_so(user):
    dialog = opened(user, "classifier")
    user.push(dialog.start)
    assert "learns from confirmed labels" in dialog.problem.text()


def test_it_starts_on_a_plugin_that_has_labels_and_enter_evaluates(user, labeler):
    labeler.draw("gesture", 1, 2, "flick")
    user.session.workspace.refresh()
    user.press("Ctrl+Shift+V")
    dialog = user.dialog(EvaluationDialog)
    assert dialog.plugin.currentData() == "gestures"
    user.press("Return")
    user.wait(dialog.problem.isVisible)


def test_day_by_day_leads_on_to_personalising(open_window, workspace):
    add_people(workspace, ("ann", "bob"))
    with Project(workspace.path) as project:
        project.train("classifier", "ann", parameters={"method": "online_bayes"})
    user = open_window(workspace.path)
    dialog = opened(user, "classifier")
    dialog.by.setCurrentText("person, day by day")
    user.push(dialog.start)
    user.wait(lambda: dialog.result_shown)
    assert "Updated from labels" in dialog.headline.text() and dialog.tables.count() == 3
    user.push(dialog.personalise)
    personal = dialog.findChild(PersonaliseDialog)
    personal.subject.setCurrentText("bob")
    assert not personal.forget.isEnabled()
    user.push(personal.start)
    user.wait(personal.forget.isEnabled)
    assert "model 2: Personal for bob" in personal.state.text()
    user.push(personal.forget)
    user.wait(lambda: "model 3: 3 classes" in personal.state.text())
