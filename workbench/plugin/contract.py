"""The three kinds of plugin."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar, Literal

from workbench.model.exported import ExportedRecording
from workbench.model.files import FileContent, ReadOptions
from workbench.model.job import Job
from workbench.model.labels import Suggestion
from workbench.model.signal import Kind
from workbench.plugin.data import Model, RecordingData
from workbench.plugin.host import PanelHost

Need = Kind | Literal["sound", "motion"]  # motion is acceleration or angular rate


def unmet(needs: Iterable[Need], kinds: Collection[str]) -> list[Need]:
    """The needs that channels of these kinds leave open."""
    moves = "acceleration" in kinds or "angular_rate" in kinds
    return [need for need in needs if not (moves if need == "motion" else need in kinds)]


class Suggester(ABC):
    """Proposes labels. Subclass it as a frozen dataclass whose fields are `parameter`s."""

    title: ClassVar[str]
    version: ClassVar[str] = "1"
    needs: ClassVar[tuple[Need, ...]] = ()  # a recording must have a channel of each kind
    context_s: ClassVar[float] = 60.0  # data that a preview adds on both sides of the view
    # Another plugin that reads other sensors. Where the two disagree, confidence is lowered.
    second_opinion: ClassVar[str | None] = None
    partial: ClassVar[bool] = False  # if so, older runs still show where it suggests nothing
    completes: ClassVar[bool] = False  # if so, it is meant for partly labelled recordings too
    from_examples: ClassVar[bool] = False  # if so, a recording with labels still wants its run
    panel_title: ClassVar[str] = ""
    panel_key: ClassVar[str] = ""  # a shortcut, such as "Ctrl+M"

    @property
    def tiers(self) -> tuple[str, ...]:
        """The tiers it may fill. Set it on the class, or derive it from a parameter."""
        raise NotImplementedError("it does not declare its tiers")

    @abstractmethod
    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> Iterable[Suggestion]:
        """Runs in a worker process. `model` is the newest one trained, if any."""

    def train(self, data: Sequence[RecordingData], previous: Model | None, job: Job) -> Model:
        """Override to learn from the confirmed labels in `data`."""
        raise NotImplementedError

    def cache_features(self, data: RecordingData, job: Job) -> None:
        """Override to compute through `data.cached` what training and suggesting will ask for."""
        raise NotImplementedError

    @classmethod
    def trains(cls) -> bool:
        return cls.train is not Suggester.train

    @property
    def tolerance_s(self) -> float | None:
        """Override if its boundaries are not meant to be right to 50 ms."""
        return None

    @property
    def settle_s(self) -> float:
        """Live, a suggestion may still change until this long after its end."""
        return 0.0

    @classmethod
    def panel(cls, host: PanelHost) -> Any:
        """Override, and set `panel_title`, to bring a dock panel. Returns a `QWidget`."""
        raise NotImplementedError


class Reader(ABC):
    """Reads a file format. It is asked before the built-in readers."""

    @abstractmethod
    def accepts(self, path: Path) -> bool:
        """Whether this is the reader's format. Keep it quick."""

    @abstractmethod
    def read(self, path: Path, options: ReadOptions) -> FileContent: ...


class Writer(ABC):
    """Writes labels in a file format. Its entry point's name is the value for `--format`."""

    title: ClassVar[str]
    suffix: ClassVar[str]
    one_recording: ClassVar[bool] = False  # if so, each recording gets a file of its own

    @abstractmethod
    def write(self, path: Path, recordings: Sequence[ExportedRecording]) -> Iterable[str] | None:
        """Returns a warning for whatever the format cannot hold. Runs on a worker thread.

        `path` lies in a scratch folder, whose files are moved into place if all goes well.
        """
