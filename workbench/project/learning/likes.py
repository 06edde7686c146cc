"""Finding more like one example, which need not be a stored label yet."""

from __future__ import annotations

from dataclasses import dataclass, replace

from workbench.model import correcting, gait
from workbench.model.draft import Draft
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.labels import Label
from workbench.model.recording import ModelRecord, Recording
from workbench.model.sheet import Sheet, Tracks
from workbench.model.track import Track
from workbench.plugin.data import Model
from workbench.plugin.discovery import blamed_on, installed
from workbench.plugin.parameters import Parameter, parameters_of, parse_settings
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.training import fit_apart
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder

PLUGIN = "similar"


def parameter_named(name: str) -> Parameter:
    return next(p for p in parameters_of(installed().suggester(PLUGIN)) if p.name == name)


@dataclass(frozen=True)
class LikesOf(Setup):
    """The plugin with one example and no other. It can be tried before a model is stored."""

    example: Source  # with no label but that one

    @classmethod
    def label(
        cls, workspace: Workspace, recording: Recording, example: Label, likeness: float
    ) -> LikesOf:
        plugin = installed().suggester(PLUGIN)
        settings = {"tier": example.tier, "likeness": likeness, "own_labels": False}
        sheet = Sheet(workspace.scheme, Tracks({example.tier: Track([example])}))
        source = replace(Source.of(workspace, recording), sheet=sheet)
        return cls(PLUGIN, plugin, parse_settings(plugin, settings), None, source)

    @property
    def keeps_older(self) -> bool:
        """Looking for one thing says nothing about the suggestions of others."""
        return True

    def load_model(self, folder: Folder) -> Model | None:
        if self.model:
            return super().load_model(folder)
        with blamed_on(self.name):
            return self.instance().train([self.example.data()], None, Job())

    def fit(self, job: Job) -> ModelRecord:
        """Later runs take their parameters from a model, and should use every label again."""
        usual = replace(self, parameters={**self.parameters, "own_labels": True})
        return fit_apart(usual, [self.example], job)


def with_example(source: Source, example: Label) -> Source:
    """As if the example had been drawn, so that it is not found as its own like."""
    draft = Draft(source.sheet, "")
    correcting.draw(draft, *example[:4])
    return replace(source, sheet=draft.sheet)


def check_example(workspace: Workspace, example: Label) -> None:
    """Before a span is stored under a name that was typed."""
    if not example.label:
        raise WorkbenchError("The example needs a name, which its matches will get too. Type one.")
    tier = workspace.scheme.find(example.tier)
    if gait.is_foot_tier(example.tier) and not (tier and tier.find(example.label)):
        raise WorkbenchError(
            f"{example.tier} has no label '{example.label}'. Choose another tier, or type one."
        )
