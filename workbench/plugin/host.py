"""What a plugin's panel may ask of the window."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Literal, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.job import Job

Result = TypeVar("Result")
Event = Literal["playhead", "selection", "recording", "edit", "theme", "close"]


class Background(Protocol):
    """Runs one job at a time on a thread. A new job cancels the one before it."""

    @property
    def busy(self) -> bool: ...

    def start(self, work: Callable[[Job], Result], then: Callable[[Result], object]) -> None:
        """`then` runs on the interface thread. An error in either becomes a message."""

    def cancel(self) -> None: ...


class PanelHost(Protocol):
    """For the interface thread only. Recordings go by name, and times are timeline seconds."""

    @property
    def project(self) -> Any:
        """The open `workbench.Project`."""

    @property
    def recording(self) -> str | None: ...

    @property
    def playhead_s(self) -> float: ...

    @property
    def selection(self) -> tuple[str | None, float, float] | None:
        """The tier, start and end of what is selected on the timeline."""

    @property
    def colours(self) -> Mapping[str, str]:
        """The theme: `window`, `canvas`, `text`, `faint`, `grid`, `accent`, `playhead`, `doubt`.

        `x`, `y` and `z` are the colours of a sensor's axes.
        """

    def on(self, event: Event, callback: Callable[[], object]) -> None: ...

    def go_to(self, recording: str, start_s: float, end_s: float | None = None) -> None:
        """Open a recording, put the playhead at the start, and bring the span into view."""

    def play(self, recording: str, start_s: float, end_s: float) -> None:
        """Go there, and play the span once."""

    def highlight(self, spans: Mapping[str, ArrayLike]) -> None:
        """Light up rows of (start, end) on the timeline, by recording. Empty clears them."""

    def frames(
        self,
        moments: Sequence[tuple[str, float]],
        then: Callable[[list[np.ndarray | None]], object],
    ) -> None:
        """Small RGB pictures from the first camera at each (recording, time), or None."""

    def background(
        self,
        failed: Callable[[str], object] | None = None,
        progressed: Callable[[float], object] | None = None,
    ) -> Background:
        """A worker. `failed` gets its messages instead of the window, `progressed` fractions."""

    def run(
        self, plugin: str, parameters: Mapping[str, Any], recordings: Sequence[str], train: bool
    ) -> None:
        """Let a plugin suggest in the background, first training it on all labels if asked."""

    def say(self, text: str) -> None: ...

    def guarded(self) -> AbstractContextManager[None]:
        """Turns a `WorkbenchError` into a line of text in the window."""
