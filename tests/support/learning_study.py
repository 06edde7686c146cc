"""A study in which a made-up plugin has learned over two batches."""

from contextlib import contextmanager
from dataclasses import dataclass

from builders import add_recording
from workbench import Project
from workbench.plugin import Model, Suggester, Suggestion

TRUTH = [(second, second + 0.5) for second in (1, 3, 5, 7)]


@dataclass(frozen=True)
class Pupil(Suggester):
    """It finds one of the four labels for each recording that it has learned from."""

    title = "Pupil"
    tiers = ("notes",)

    def train(self, data, previous, job):
        return Model({}, {"knows": len(data)})

    def suggest(self, data, model, job):
        assert "notes" not in data.labels
        knows = model.info["knows"] + (data.name == "e")
        return [Suggestion("notes", *span, "x") for span in TRUTH[:knows]]


@contextmanager
def two_batches(workspace, registry):
    """`a` was drawn, batch 1 is `b`, and batch 2 is `d` and `e`. `c` has no labels."""
    registry.add("pupil", Pupil)
    for name in "abcde":
        add_recording(workspace, name, f"s{name}")
    with Project(workspace.path) as opened:
        complete(opened, "a")
        for batch in ("b", "de"):
            opened.train("pupil")
            for name in opened.suggest("pupil", list(batch)):
                opened.accept(name)
                complete(opened, name)
        yield opened


def complete(project, name):
    for span in TRUTH[len(project.labels(name)) :]:
        project.draw(name, "notes", *span, "x")
