"""Training beside the recording: a first model if there is none, and better ones later."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any

from workbench.model.errors import WorkbenchError
from workbench.model.recording import ModelRecord
from workbench.plugin.discovery import installed
from workbench.plugin.parameters import parameters_of
from workbench.project.learning.models import commit_model, models_of
from workbench.project.learning.plugin_setup import Setup
from workbench.project.learning.training import fit, training_sources
from workbench.project.live.asking.stage import Stage, Start
from workbench.project.workspace import Workspace
from workbench.system.error_log import message_for

_APART_S = 120.0  # between two trainings, since each leaves a model in the project
_HANG_S = 600.0


def newest_setup(workspace: Workspace, name: str, settings: Mapping[str, Any]) -> Setup:
    """Without a model it keeps to its own tier, whichever was labelled last."""
    if not models_of(workspace, name):
        specs = parameters_of(installed().suggester(name))
        settings = {"tier": next(s.default for s in specs if s.name == "tier"), **settings}
    return Setup.of(workspace, name, settings)


class Learner:
    def __init__(
        self, stage: Stage, setup: Setup, how_to_teach: str = "", start: Start | None = None
    ) -> None:
        self.setup, self._stage = setup, stage
        self._start = start or stage.worker(_HANG_S)
        self._training: Future[ModelRecord] | None = None
        self._due_s = -math.inf
        workspace, tiers = stage.workspace, [setup.parameters["tier"]]
        self.is_wanted = not setup.model and any(
            workspace.tables.has_labels(recording, tiers) for recording in workspace.recordings
        )
        if not setup.model and not self.is_wanted:
            stage.note(how_to_teach)

    @property
    def is_busy(self) -> bool:
        return self._training is not None

    @property
    def is_done(self) -> bool:
        return not (self.is_busy or self.is_wanted)

    @property
    def is_starting(self) -> bool:
        """Whether its first model is on the way."""
        return not self.setup.model and not self.is_done

    def poll(self) -> None:
        stage = self._stage
        try:
            if (
                self.is_wanted
                and not self._training
                and (stage.has_ended or stage.now_s >= self._due_s)
            ):
                self._begin()
            if self._training and self._training.done():
                training, self._training = self._training, None
                model = commit_model(stage.workspace, training.result())
                self.setup = replace(self.setup, model=model)
        except (WorkbenchError, OSError) as error:
            stage.note(f"'{self.setup.name}' could not learn. {message_for(error)}")

    def _begin(self) -> None:
        workspace, self.is_wanted = self._stage.workspace, False
        if self.setup.model:  # the first answer need not wait because of the first model
            self._due_s = self._stage.now_s + _APART_S
        sources = training_sources(workspace, self.setup, list(workspace.recordings.values()))
        self._training = self._start(
            self.setup, partial(fit, self.setup, [s.lean() for s in sources])
        )

    def teach(self) -> None:
        """There is a new label. A model from elsewhere would be lost to these few, so it stays."""
        model, recordings = self.setup.model, self._stage.workspace.recordings.values()
        if model and not set(model.recordings) <= {recording.name for recording in recordings}:
            self._stage.note(
                f"{model.title} learned from recordings that are not in this project, so it is not "
                "trained anew by itself. The answers are kept as labels."
            )
        else:
            self.is_wanted = True
